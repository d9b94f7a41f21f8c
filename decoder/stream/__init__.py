"""The `stream` decoder: the engine of `fast` in a sliding window of rounds."""
