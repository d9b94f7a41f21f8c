"""The study of cycles against processors."""
