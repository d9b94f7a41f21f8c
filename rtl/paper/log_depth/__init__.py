"""The feed-forward circuit of the log-depth schedule."""
