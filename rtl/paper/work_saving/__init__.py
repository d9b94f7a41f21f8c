"""The array of the work-saving schedule."""
