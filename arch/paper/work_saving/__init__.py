"""The model of the work-saving schedule."""
