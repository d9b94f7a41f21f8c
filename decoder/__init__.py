"""The algorithms on graphs: a folder for each core, the kernels that they share, and here their common terms."""
