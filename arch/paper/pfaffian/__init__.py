"""The model of the Pfaffian schedule."""
