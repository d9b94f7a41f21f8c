"""The `fast` decoder: readable, and compiled."""
