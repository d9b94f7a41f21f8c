"""The `stream` core: a shell round the engine of `fast` that takes a round at a time."""
