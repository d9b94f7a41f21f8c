"""The levels of the `stream` core side by side."""
