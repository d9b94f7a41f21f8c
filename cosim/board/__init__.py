"""A board in place of a simulator: the host's side of its serial link, and the board itself in Verilator."""
