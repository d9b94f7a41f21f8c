"""The model of the paper's core."""
