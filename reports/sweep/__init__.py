"""What-if studies over a grid of a user's own."""
