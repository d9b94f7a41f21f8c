"""From matched pairs of detectors to the edges of a correction."""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from detmatch.decoder.errors import InputError
from detmatch.workloads.detector_graph import DetectorGraph, odd_rows
from detmatch.workloads.shot_files import Bits, unpack

Indices = NDArray[np.int64]


class Corrections:
    """Shortest paths over a decoder's edge weights. One may start at the boundary, and none crosses it."""

    def __init__(self, graph: DetectorGraph, weights: Indices) -> None:
        self._graph, self._weights = graph, weights
        # Every edge is an arc from v to u. Only an inner one is also an arc back, so none leads into the boundary.
        inner = np.flatnonzero(graph.v != graph.detectors)
        self._edge = np.concatenate([np.arange(len(weights)), inner])
        self._tails = np.concatenate([graph.v, graph.u[inner]])
        self._heads = np.concatenate([graph.u, graph.v[inner]])
        arcs = self._tails.astype(np.int32), self._heads.astype(np.int32)
        shape = (graph.detectors + 1,) * 2
        # An edge of weight 0 is a stored zero, which arithmetic on this array or a dense copy would lose.
        self._lengths = sparse.csr_array((weights[self._edge].astype(float), arcs), shape=shape)
        self._number = sparse.csr_array((self._edge + 1, arcs), shape=shape)

    def _path(self, start: int, end: int, limit: int) -> list[int]:
        """The edges of one shortest path."""
        _, parent = dijkstra(self._lengths, indices=start, limit=limit, return_predecessors=True)
        edges = []
        while end != start:
            edges.append(self._number[parent[end], end] - 1)
            end = parent[end]
        return edges

    def _on_any_path(self, start: int, end: int, limit: int) -> Indices:
        """The edges of all the shortest paths."""
        before = dijkstra(self._lengths, indices=start, limit=limit)
        after = dijkstra(self._lengths.T, indices=end, limit=limit)
        return self._edge[before[self._tails] + self._weights[self._edge] + after[self._heads] == before[end]]

    def _parity_rows(self, edges: Indices) -> sparse.csr_array:
        """A row for each detector and then each observable, with a 1 for each of these edges that flips it."""
        graph = self._graph
        vertices = np.concatenate([graph.u[edges], graph.v[edges]])
        columns = np.tile(np.arange(len(edges)), 2)
        shape = graph.detectors + 1, len(edges)
        touches = sparse.csr_array((np.ones(len(vertices)), (vertices, columns)), shape=shape)
        flipped = sparse.csr_array(unpack(graph.flips[edges], graph.observables).T)
        return sparse.vstack([touches[: graph.detectors], flipped], "csr")

    def _break_ties(self, routes: list[tuple[int, int]], flips: Bits, limit: int) -> Indices:
        """Among equally short paths, find those with these flips, by an integer program.

        Its unknowns are a 0 or 1 for each edge, and then an integer for each parity: the parity is a sum of edges
        less twice that integer.
        """
        from scipy.optimize import Bounds, LinearConstraint, milp

        graph = self._graph
        edges = np.unique(np.concatenate([self._on_any_path(start, end, limit) for start, end in routes]))
        rows = self._parity_rows(edges)
        fired = np.bincount(np.ravel(routes), minlength=graph.detectors + 1)[: graph.detectors]
        parities = np.concatenate([fired, np.unpackbits(flips, count=graph.observables, bitorder="little")])
        sizes = rows.sum(axis=1)
        used = np.flatnonzero(sizes + parities)
        sums = sparse.hstack([rows[used], -2 * sparse.eye_array(len(used))])
        found = milp(
            np.concatenate([self._weights[edges], np.zeros(len(used))]),
            integrality=1,
            bounds=Bounds(0, np.concatenate([np.ones(len(edges)), sizes[used] // 2])),
            constraints=LinearConstraint(sums, parities[used], parities[used]),
            options={"mip_rel_gap": 0},
        )
        if not found.success:
            raise RuntimeError(f"no shortest paths between the matched detectors give the prediction: {found.message}")
        return edges[found.x[: len(edges)] > 0.5]

    def edges(self, pairs: Indices, prediction: Bits, weight: int) -> Indices:
        """The edges that join `pairs` and give the bit-packed `prediction`, by their numbers.

        `weight` is that of the matching. In `pairs`, -1 is the boundary.
        """
        graph = self._graph
        flips = prediction ^ graph.granted_flips
        routes = [(graph.detectors, a) if b < 0 else (a, b) for a, b in pairs.tolist()]
        edges = np.array([edge for start, end in routes for edge in self._path(start, end, weight)], np.int64)
        if np.any(np.bitwise_xor.reduce(graph.flips[edges], axis=0) != flips):
            edges = self._break_ties(routes, flips, weight)
        return edges


def ends_of(graph: DetectorGraph, edges: Indices) -> Indices:
    """A whole correction, with the edges that are taken for granted, as pairs of detectors with -1 for the boundary."""
    if graph.lost_granted_edges:
        raise InputError(
            "this decoder's pickle does not say which errors are likelier than not, and they belong among the "
            "edges. Make the decoder again from its model."
        )
    ends = np.column_stack([graph.u[edges], graph.v[edges]])
    ends = odd_rows(ends if graph.granted_edges is None else np.concatenate([ends, graph.granted_edges]))
    return np.where(ends == graph.detectors, -1, ends)
