"""Pfaffians, and the search for one cluster's matching."""
