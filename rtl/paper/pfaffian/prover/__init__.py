"""The proof that no matching is lighter than the best candidate."""
