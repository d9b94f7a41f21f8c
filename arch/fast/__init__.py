"""The model of the `fast` core."""
