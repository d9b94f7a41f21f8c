"""The paper's decoder: readable, and compiled."""
