"""The sliding window as a kernel. `reference.py` is its readable twin."""
