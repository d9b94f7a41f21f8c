"""Shortest paths between detectors, and the path graph of a shot."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from detmatch.decoder.graph import Edge, PathGraph, Solution, Status
from detmatch.decoder.settings import Settings
from detmatch.workloads.detector_graph import DetectorGraph

UNREACHABLE = -1
_FARTHEST = 1 << 30
_CACHE_BYTES = 512 << 20
_BATCH_ENTRIES = 1 << 20


class ShortestPaths:
    """Dijkstra's algorithm over one set of edge weights. No path crosses the boundary."""

    def __init__(self, graph: DetectorGraph, weights: NDArray[np.int64]) -> None:
        self._size = graph.detectors + 1
        inner = graph.v != graph.detectors
        tails, heads = np.concatenate([graph.v, graph.u[inner]]), np.concatenate([graph.u, graph.v[inner]])
        edges = np.concatenate([np.arange(len(inner)), np.flatnonzero(inner)])
        ends, shape = (tails.astype(np.int32), heads.astype(np.int32)), (self._size, self._size)
        self._lengths = csr_array((weights[edges].astype(float), ends), shape=shape)
        self._edge_number = csr_array((edges + 1, ends), shape=shape)
        self._flips = np.concatenate([np.zeros((1, graph.flips.shape[1]), np.uint8), graph.flips])

    @staticmethod
    def _integers(distances: NDArray[np.float64]) -> NDArray[np.int32]:
        return np.where(np.isinf(distances), UNREACHABLE, np.minimum(distances, _FARTHEST)).astype(np.int32)

    def distances(self, sources: NDArray[np.int64]) -> NDArray[np.int32]:
        """The distance from each source to each detector."""
        return self._integers(dijkstra(self._lengths, indices=sources))[:, :-1]

    def paths(self, sources: NDArray[np.int64]) -> tuple[NDArray[np.int32], NDArray[np.uint8]]:
        """The distances, and the observables that each path flips."""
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
    """Distances at both precisions, and observable flips, between detectors and to the boundary.

    A whole table grows with the square of the detectors, so rows are computed when a shot first needs
    them and kept in a cache of bounded size.

    Attributes:
        slot: The row of `low`, `high` and `flips` that holds each detector's paths, or -1. The pair
            `a < b` is looked up in the row of `a`.
        closed_part: For a detector with no path to the boundary, the number of its connected part; or -1.
    """

    def __init__(self, graph: DetectorGraph, settings: Settings, *, cache_bytes: int = _CACHE_BYTES) -> None:
        self.graph = graph
        self.max_events = settings.max_vertices // 2
        self._low_paths = ShortestPaths(graph, graph.weights(settings.low_precision))
        self._high_paths = ShortestPaths(graph, graph.weights(settings.high_precision))

        detectors, flip_bytes = graph.detectors, graph.flips.shape[1]
        boundary = np.array([detectors])
        self.boundary_low = self._low_paths.distances(boundary)[0].copy()
        self.boundary_high, self.boundary_flips = (a[0].copy() for a in self._high_paths.paths(boundary))
        links = csr_array((np.ones(len(graph.u)), (graph.u, graph.v)), shape=(detectors + 1, detectors + 1))
        part = connected_components(links, directed=False)[1]
        self.closed_part = np.where(part == part[-1], -1, part)[:-1].astype(np.int32)

        row_bytes = max(1, detectors * (8 + flip_bytes))
        self.capacity = min(detectors, max(cache_bytes // row_bytes, self.max_events))
        self.slot = np.full(detectors, -1, np.int32)
        self.low = np.zeros((self.capacity, detectors), np.int32)
        self.high = np.zeros((self.capacity, detectors), np.int32)
        self.flips = np.zeros((self.capacity, detectors, flip_bytes), np.uint8)
        self._filled = 0

    @property
    def complete(self) -> bool:
        """Whether every row is in the cache, so that it will never change again."""
        return self._filled == self.graph.detectors

    def load(self, detectors: NDArray[np.int64]) -> None:
        """Put the rows of these distinct detectors, at most `capacity` of them, in the cache."""
        missing = detectors[self.slot[detectors] < 0]
        if self._filled + len(missing) > self.capacity:
            self.slot[:], self._filled, missing = -1, 0, detectors
        step = max(1, _BATCH_ENTRIES // max(1, self.graph.detectors))
        for start in range(0, len(missing), step):
            sources = missing[start : start + step]
            rows = slice(self._filled, self._filled + len(sources))
            self.low[rows] = self._low_paths.distances(sources)
            self.high[rows], self.flips[rows] = self._high_paths.paths(sources)
            self.slot[sources] = np.arange(rows.start, rows.stop)
            self._filled = rows.stop

    def path(self, a: int, b: int) -> tuple[int, int, int]:
        """Low weight, high weight and flips of the path from `a` to `b >= a`; `b == a` is the boundary."""
        if a == b:
            low, high, flips = self.boundary_low[a], self.boundary_high[a], self.boundary_flips[a]
        else:
            if self.slot[a] < 0:
                self.load(np.array([a]))
            low, high, flips = (table[self.slot[a], b] for table in (self.low, self.high, self.flips))
        return int(low), int(high), int.from_bytes(flips.tobytes(), "little")

    def events(self, shot: NDArray[np.uint8]) -> list[int]:
        """The detectors to match for one bit-packed shot."""
        return np.flatnonzero(np.unpackbits(shot ^ self.graph.granted_events, bitorder="little")).tolist()

    def path_graph(self, events: Sequence[int]) -> PathGraph:
        """Vertices 0 to k-1 are the k events, and vertex k+i is the boundary copy of event i."""
        k, edges = len(events), []
        if k > self.max_events:
            return PathGraph(2 * k)
        for j, second in enumerate(events):
            for i, first in enumerate(events[: j + 1]):
                low, high, _ = self.path(first, second)
                if high != UNREACHABLE:
                    edges.append(Edge(i, j if i < j else k + i, low, high))
                if i < j:
                    edges.append(Edge(k + i, k + j, 0, 0))
        return PathGraph(2 * k, tuple(edges))

    def conclude(self, events: Sequence[int], solution: Solution) -> tuple[Solution, int]:
        """A shot's solution and observable flips, from the solution of its path graph.

        A shot that is not `ok` predicts only the flips that are taken for granted.
        """
        flips = int.from_bytes(self.graph.granted_flips.tobytes(), "little")
        parts = self.closed_part[list(events)]
        if solution.status != Status.TOO_LARGE and np.any(np.bincount(parts[parts >= 0]) % 2):
            return Solution(Status.UNMATCHABLE), flips
        for i, j in solution.matching or ():
            if i < len(events):
                flips ^= self.path(events[i], events[j % len(events)])[2]
        return solution, flips
