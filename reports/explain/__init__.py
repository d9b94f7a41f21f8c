"""The study of one shot."""
