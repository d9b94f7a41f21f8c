"""Measurements that several studies make, and the workers that run them. Nothing here draws."""
