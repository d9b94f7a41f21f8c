"""The blocks that set potentials: greedily as events arrive, and after each augmenting search."""
