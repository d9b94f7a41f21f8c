"""The study of one design's cost on a graph of a given size."""
