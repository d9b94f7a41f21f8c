"""The model of the `stream` core."""
