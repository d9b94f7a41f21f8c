"""The study of whether the reference, the model and the RTL agree."""
