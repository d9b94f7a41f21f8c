"""A core for a vendor project, with the figures of its data sheet."""
