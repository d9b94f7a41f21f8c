"""The `fast` decoder on an error model."""
