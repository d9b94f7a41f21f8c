"""Trials for the `fast` core."""
