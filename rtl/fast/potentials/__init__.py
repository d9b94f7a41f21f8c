"""The blocks that set potentials: greedily as events arrive, and for each augmenting path."""
