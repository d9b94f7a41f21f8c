"""The compiled twin of the reference, file for file. Its distances are local: see `near`."""
