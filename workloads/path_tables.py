"""Shortest paths between detectors, and the path graph of a shot."""

import threading
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from detmatch.decoder.graph import FARTHEST, HOP_BITS, NO_PATH, Distances, Edge, PathGraph, Solution
from detmatch.workloads.detector_graph import DetectorGraph

UNREACHABLE = -1
CACHE_BYTES = 512 << 20
_BATCH_ENTRIES = 1 << 20
_EAGER_NODES = 1024


class ShortestPaths:
    """Dijkstra's algorithm over one set of edge weights. No path crosses the boundary.

    `node` numbers the detectors that take part, with -1 for the rest, and the boundary after them.
    """

    def __init__(self, graph: DetectorGraph, weights: NDArray[np.int64], node: NDArray[np.int32]) -> None:
        self._size = int(node[-1]) + 1
        u, v = node[graph.u], node[graph.v]
        # Every edge is an arc from v to u. Only an inner one is also an arc back, so none leads into the boundary.
        kept = u >= 0
        inner = kept & (graph.v != graph.detectors)
        tails = np.concatenate([v[kept], u[inner]])
        heads = np.concatenate([u[kept], v[inner]])
        edges = np.concatenate([np.flatnonzero(kept), np.flatnonzero(inner)])
        ends = tails.astype(np.int32), heads.astype(np.int32)
        shape = self._size, self._size
        # An edge of weight 0 is a stored zero, which arithmetic on this array or a dense copy would lose.
        self._lengths = csr_array((weights[edges].astype(float), ends), shape=shape)
        # Edges are numbered from 1, so that no edge reads as 0, whose row of flips is empty.
        self._edge_number = csr_array((edges + 1, ends), shape=shape)
        self._flips = np.concatenate([np.zeros((1, graph.flips.shape[1]), np.uint8), graph.flips])

    @staticmethod
    def _integers(distances: NDArray[np.float64]) -> NDArray[np.int32]:
        return np.where(np.isinf(distances), UNREACHABLE, np.minimum(distances, FARTHEST)).astype(np.int32)

    def distances(self, sources: NDArray[np.int64]) -> NDArray[np.int32]:
        """The distance from each source to each detector."""
        return self._integers(dijkstra(self._lengths, indices=sources))[:, :-1]

    def _canonical_tree(self, sources: NDArray[np.int64]) -> tuple[NDArray[np.float64], NDArray[np.int32]]:
        """Of equally light paths, one of fewest edges, and of those the one that comes from the lowest node."""
        arcs = self._lengths.copy()
        arcs.data = arcs.data * 2**HOP_BITS + 1
        lengths, parents = dijkstra(arcs, indices=sources, return_predecessors=True)
        tails = np.repeat(np.arange(self._size, dtype=np.int32), np.diff(arcs.indptr))
        for length, parent in zip(lengths, parents, strict=True):
            tight = np.flatnonzero(length[tails] + arcs.data == length[arcs.indices])
            np.minimum.at(parent, arcs.indices[tight], tails[tight])
        return np.floor(lengths / 2**HOP_BITS), parents

    def paths(self, sources: NDArray[np.int64], canonical: bool = False) -> tuple[NDArray[np.int32], NDArray[np.uint8]]:
        """The distances, and the observables that each path flips."""
        if canonical:
            distances, parents = self._canonical_tree(sources)
        else:
            distances, parents = dijkstra(self._lengths, indices=sources, return_predecessors=True)
        vertices = np.broadcast_to(np.arange(self._size), parents.shape)
        parents = np.where(parents < 0, vertices, parents)
        flips = self._flips[np.asarray(self._edge_number[parents.ravel(), vertices.ravel()]).ravel()]
        # Pointer jumping: each round doubles the stretch of path whose flips a vertex holds.
        above = (parents + self._size * np.arange(len(sources))[:, None]).ravel()
        while not np.array_equal(higher := above[above], above):
            flips ^= flips[above]
            above = higher
        return self._integers(distances)[:, :-1], flips.reshape(*parents.shape, flips.shape[1])[:, :-1]


class PathTables:
    """Distances at one precision or two, and observable flips, between nodes and to the boundary.

    The nodes are the detectors that are not dropped. A whole table grows with their square, so rows are
    computed when a shot first needs them and kept in a cache of bounded size. It grows past that only for a
    shot whose own rows do not fit. Then, and at the first load, `low`, `high` and `flips` are new arrays.

    With `canonical`, the choice among equally light paths between nodes follows a rule, and not SciPy's order.

    Attributes:
        kept, kept_mask: The nodes' detectors, listed and bit-packed.
        node: Each detector's node, or -1.
        slot: The row of `low`, `high` and `flips` that holds each node's paths, or -1. The flips of the
            pair `a < b` are those in the row of `a`.
        closed_part: For a node with no path to the boundary, the number of its part among such parts; or -1.
        reach: For a node whose row is loaded, the lowest node nearer than `near`.
        lock: Held while rows are loaded. Hold it to read rows that another thread could evict.
    """

    def __init__(
        self,
        graph: DetectorGraph,
        kept: NDArray[np.int64],
        high_weights: NDArray[np.int64],
        low_weights: NDArray[np.int64] | None = None,
        *,
        near: int = 0,
        canonical: bool = False,
        cache_bytes: int = CACHE_BYTES,
    ) -> None:
        self.graph, self._near, self._canonical = graph, near, canonical
        self.granted_events, self.granted_flips = graph.granted_events, graph.granted_flips
        keep = np.isin(np.arange(graph.detectors), kept)
        self.kept = kept
        self.kept_mask = np.packbits(keep, bitorder="little")
        nodes = len(kept)
        self.node = np.append(np.where(keep, np.cumsum(keep) - 1, -1), nodes).astype(np.int32)

        part, has_boundary = graph.parts()
        closed = ~has_boundary[keep]
        _, part_numbers = np.unique(part[keep][closed], return_inverse=True)
        self.closed_part = np.full(nodes, -1, np.int32)
        self.closed_part[closed] = part_numbers

        self._high_paths = ShortestPaths(graph, high_weights, self.node)
        self._low_paths = None if low_weights is None else ShortestPaths(graph, low_weights, self.node)
        boundary = np.array([nodes])
        self.boundary_high, self.boundary_flips = (a[0].copy() for a in self._high_paths.paths(boundary))
        self.boundary_low = self._low_paths.distances(boundary)[0].copy() if self._low_paths else self.boundary_high

        weight_bytes = 4 if low_weights is None else 8
        flip_bytes = graph.flips.shape[1]
        row_bytes = max(1, nodes * (weight_bytes + flip_bytes))
        self.slot = np.full(nodes, -1, np.int32)
        self.reach = np.zeros(nodes, np.int32)
        self.lock = threading.RLock()
        self.capacity = min(nodes, cache_bytes // row_bytes)
        self._allocate(0)

    def _allocate(self, rows: int) -> None:
        high = np.zeros((rows, len(self.kept)), np.int32)
        low = high if self._low_paths is None else np.zeros(high.shape, np.int32)
        flips = np.zeros((*high.shape, self.graph.flips.shape[1]), np.uint8)
        self.low, self.high, self.flips = low, high, flips
        self._evict_all()

    def _evict_all(self) -> None:
        self.slot[:] = -1
        self._filled = 0

    @property
    def complete(self) -> bool:
        """Whether every row is in the cache, so that it will never change again."""
        return self._filled == len(self.kept)

    def load(self, nodes: NDArray[np.int64]) -> None:
        """Put the rows of these distinct nodes in the cache."""
        with self.lock:
            self._load(nodes)

    def _load(self, nodes: NDArray[np.int64]) -> None:
        if len(self.kept) <= min(self.capacity, _EAGER_NODES):
            nodes = np.arange(len(self.kept))
        self.capacity = max(self.capacity, len(nodes))
        if self.capacity > len(self.high):
            self._allocate(self.capacity)
        missing = nodes[self.slot[nodes] < 0]
        if self._filled + len(missing) > self.capacity:
            self._evict_all()
            missing = nodes
        step = max(1, _BATCH_ENTRIES // max(1, len(self.kept)))
        for start in range(0, len(missing), step):
            sources = missing[start : start + step]
            rows = slice(self._filled, self._filled + len(sources))
            self.high[rows], self.flips[rows] = self._high_paths.paths(sources, self._canonical)
            if self._low_paths is not None:
                self.low[rows] = self._low_paths.distances(sources)
            near = (self.high[rows] != UNREACHABLE) & (self.high[rows] < self._near)
            self.reach[sources] = near.argmax(axis=1)
            self.slot[sources] = np.arange(rows.start, rows.stop)
            self._filled = rows.stop

    def path(self, a: int, b: int) -> tuple[int, int, int]:
        """Low weight, high weight and flips of the path from `a` to `b >= a`; `b == a` is the boundary."""
        if a == b:
            low, high, flips = self.boundary_low[a], self.boundary_high[a], self.boundary_flips[a]
        else:
            with self.lock:
                if self.slot[a] < 0:
                    self._load(np.array([a]))
                row = self.slot[a]
                low, high, flips = self.low[row, b], self.high[row, b], self.flips[row, b].copy()
        return int(low), int(high), int.from_bytes(flips.tobytes(), "little")

    def path_graph(self, events: Sequence[int]) -> PathGraph:
        """Vertices 0 to k-1 are the k events, and vertex k+i is the boundary copy of event i."""
        k, edges = len(events), []
        for j, second in enumerate(events):
            for i, first in enumerate(events[: j + 1]):
                low, high, _ = self.path(first, second)
                if high != UNREACHABLE:
                    edges.append(Edge(i, j if i < j else k + i, low, high))
                if i < j:
                    edges.append(Edge(k + i, k + j, 0, 0))
        return PathGraph(2 * k, tuple(edges))

    def distances(self, events: Sequence[int]) -> Distances:
        nodes = np.array(events, np.int64)
        with self.lock:
            self._load(nodes)
            table = self.high[np.ix_(self.slot[nodes], nodes)].astype(np.int64)
        np.fill_diagonal(table, self.boundary_high[nodes])
        return np.where(table == UNREACHABLE, NO_PATH, table).tolist()

    def is_unmatchable(self, events: Sequence[int]) -> bool:
        """Whether a part with no boundary holds an odd number of these events."""
        parts = self.closed_part[list(events)]
        return bool(np.any(np.bincount(parts[parts >= 0]) % 2))

    def prediction(self, events: Sequence[int], solution: Solution) -> int:
        """The observables flipped. A shot that is not `ok` predicts only what is taken for granted."""
        flips = int.from_bytes(self.granted_flips.tobytes(), "little")
        for i, j in solution.matching or ():
            if i < len(events):
                # An event's boundary copy stands for the event again, which is how `path` names the boundary.
                _, _, path_flips = self.path(events[i], events[j % len(events)])
                flips ^= path_flips
        return flips
