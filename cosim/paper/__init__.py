"""Trials for the paper's core."""
