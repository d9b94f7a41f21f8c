"""What the host and the tools see of the `stream` core."""
