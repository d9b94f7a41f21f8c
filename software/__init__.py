"""The decoders on whole error models and batches of shots, with the counts and the peer that judge them."""
