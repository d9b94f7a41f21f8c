"""What every study's function shares: its arguments, its result and its progress bar."""
