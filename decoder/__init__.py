"""The algorithm on a path graph: ring, Berkowitz, isolation, selection and compiled kernels."""
