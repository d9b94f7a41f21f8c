"""The graph that the exact matcher searches, for its reference and its kernels alike."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from detmatch.decoder.graph import NO_PATH, Distances

ARC = np.dtype((np.record, [("node", np.int32), ("weight", np.int32), ("edge", np.int32)]), align=True)
#: The kernels read so many arcs at once, so as many spare ones follow the last.
ARC_WINDOW = 12
Indices = NDArray[np.int64]


class ArcGraph(NamedTuple):
    """Each edge as an arc from either end. The last node is the boundary, from which no arc leads.

    Attributes:
        first_arc, arcs: Node a's arcs are `arcs[first_arc[a] : first_arc[a + 1]]`, lightest first, and of equally
            light ones the lowest edge first. Each has the node at its other end, its weight and its edge.
    """

    first_arc: Indices
    arcs: NDArray[np.void]

    @classmethod
    def of(cls, boundary: int, u: Indices, v: Indices, weights: Indices) -> Self:
        """From each edge's ends and weight. Only `v` may be the boundary."""
        # To sort numbers that carry their own places is much quicker than to ask for the order.
        by_weight = np.sort(weights << 32 | np.arange(len(weights))) & 0xFFFFFFFF
        # Each edge has two places here, so the other end of an arc is at its place with the lowest bit flipped.
        ends = np.column_stack([u[by_weight], v[by_weight]]).ravel()
        counts = np.bincount(ends, minlength=boundary + 1)
        counts[boundary] = 0
        places = np.sort(ends << 32 | np.arange(len(ends)))[: counts.sum()] & 0xFFFFFFFF
        edges = by_weight[places >> 1]
        arcs = np.zeros(len(places) + ARC_WINDOW, ARC)
        arcs["node"][: len(places)] = ends[places ^ 1]
        arcs["weight"][: len(places)] = weights[edges]
        arcs["edge"][: len(places)] = edges
        return cls(np.concatenate([[0], np.cumsum(counts)]), arcs)

    @property
    def boundary(self) -> int:
        return len(self.first_arc) - 2

    def arcs_from(self, node: int) -> list[tuple[int, int, int]]:
        return self.arcs[self.first_arc[node] : self.first_arc[node + 1]].tolist()


class PathArcs(NamedTuple):
    """The same view of a table of distances: each event is a node, and each path that is no detour is an arc."""

    distances: Distances

    @property
    def boundary(self) -> int:
        return len(self.distances)

    def arcs_from(self, node: int) -> list[tuple[int, int, int]]:
        """An arc's edge is named by the node that it leads to."""
        row = self.distances[node]
        arcs = [(self.boundary, row[node], self.boundary)] if row[node] < NO_PATH else []
        for other, distance in enumerate(row):
            if other != node and distance < min(row[node] + self.distances[other][other], NO_PATH):
                arcs.append((other, distance, other))
        return sorted(arcs, key=lambda arc: arc[1:])
