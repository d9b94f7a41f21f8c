"""The study of latency, accuracy and area by code distance."""
