"""The exact matcher of `finish = exact`: Edmonds's blossom algorithm, on regions that grow over the detector graph."""
