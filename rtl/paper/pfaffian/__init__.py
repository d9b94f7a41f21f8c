"""The array of the `pfaffian` schedule: a solver for each set in hand, and a prover that ends the sets early."""
