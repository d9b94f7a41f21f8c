"""The compiled path: Numba kernels whose results equal the readable decoders', bit for bit."""
