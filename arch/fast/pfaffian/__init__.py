"""The model of the Pfaffian array."""
