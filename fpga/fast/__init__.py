"""The `fast` core as the host and the tools see it."""
