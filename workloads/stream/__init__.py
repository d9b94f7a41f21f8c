"""The `stream` decoder on an error model: its rounds, its band of paths, and its wiring."""
