"""One group of the Pfaffian array, which takes a set from its exponents to its candidate."""
