"""The `stream` decoder on an error model."""
