"""What the engine knows of each event, and the one pipeline through which it reads paths."""
