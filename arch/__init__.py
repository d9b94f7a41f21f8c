"""Configurations and presets, the SimPy model, and the area and device models."""
