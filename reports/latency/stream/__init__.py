"""The report of the `stream` core."""
