"""Stim circuits, models and shot files in; detector graphs and tables of their paths out."""
