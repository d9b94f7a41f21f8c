"""Stim circuits, models and shot files in; path tables and path graphs out."""
