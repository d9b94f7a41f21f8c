"""The paper's core as the host and the tools see it."""
