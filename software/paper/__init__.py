"""The paper's decoder on an error model."""
