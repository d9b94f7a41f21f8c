"""The paper's core: a graph in and a matching out, around the array of one schedule."""
