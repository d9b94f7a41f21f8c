"""The model of the two log-depth schedules."""
