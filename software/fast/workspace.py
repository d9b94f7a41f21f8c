"""The arrays that the compiled `fast` decoder works on. It needs no table of all pairs."""

from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from detmatch.decoder.fast.compiled.events import Work
from detmatch.decoder.fast.compiled.near import ARC, Graph, Near, OutOfEntries
from detmatch.decoder.fast.compiled.shots import FIRST_BOUNDARY_ROW, Model, decode_shots
from detmatch.decoder.graph import NO_PATH
from detmatch.decoder.kernels.batch import Decoded
from detmatch.decoder.kernels.heap import WorkspaceFull
from detmatch.decoder.kernels.parameters import Parameters
from detmatch.decoder.kernels.words import unchecked_entry
from detmatch.workloads.model_parts import distinct_rows
from detmatch.workloads.path_tables import UNREACHABLE, PathTables
from detmatch.workloads.shot_files import Bits, as_words

_FIRST_ROOM = 1 << 12


def _flip_table(tables: PathTables, edges: NDArray[np.int64]) -> tuple[Bits, NDArray[np.int64]]:
    """The sets of flips that the kernels name by row, and the row of each of these edges.

    The rows are: no flip, those taken for granted, each node's path to the boundary, and the edges' distinct sets.
    """
    graph = tables.graph
    flipping = np.flatnonzero(graph.flips[edges].any(axis=1))
    edge_sets, set_numbers = distinct_rows(graph.flips[edges[flipping]])
    rows = np.zeros(len(edges), np.int64)
    rows[flipping] = FIRST_BOUNDARY_ROW + len(tables.kept) + set_numbers
    granted = graph.granted_flips[None]
    return np.concatenate([np.zeros_like(granted), granted, tables.boundary_flips, edge_sets]), rows


def _arc_graph(
    tables: PathTables, edges: NDArray[np.int64], weights: NDArray[np.int64], flip_rows: NDArray[np.int64]
) -> Graph:
    """Each of these edges as an arc in either direction, sorted by the node that it leaves."""
    u = tables.node[tables.graph.u[edges]]
    v = tables.node[tables.graph.v[edges]]
    tails = np.concatenate([u, v])
    heads = np.concatenate([v, u])
    order = np.argsort(tails, kind="stable")
    edge_of_arc = order % len(edges)
    arcs = np.empty(len(tails), ARC)
    arcs["node"] = heads[order]
    arcs["weight"] = weights[edges][edge_of_arc]
    arcs["flips"] = flip_rows[edge_of_arc]
    first_arc = np.concatenate([[0], np.cumsum(np.bincount(tails, minlength=len(tables.kept)))])
    boundary = np.where(tables.boundary_high == UNREACHABLE, NO_PATH, tables.boundary_high.astype(np.int64))
    return Graph(first_arc, arcs, boundary)


def local_model(tables: PathTables, weights: NDArray[np.int64]) -> tuple[Model, Graph]:
    """The kept part of the detector graph, as the kernels read it."""
    graph = tables.graph
    inner_edges = np.flatnonzero((tables.node[graph.u] >= 0) & (graph.v != graph.detectors))
    flips, flip_rows = _flip_table(tables, inner_edges)
    # For each 64-bit word of a shot, the nodes that come before it.
    first_node = np.searchsorted(tables.kept, np.arange(0, graph.detectors, 64))
    model = Model(as_words(graph.granted_events), as_words(tables.kept_mask), first_node, tables.closed_part, flips)
    return model, _arc_graph(tables, inner_edges, weights, flip_rows)


class Workspace:
    """One thread's events and near lists, which grow when a shot finds them too small.

    The lists are forgotten once they fill `cache_bytes`, unless one shot needs them all.
    """

    _kernel: ClassVar[Any] = None

    def __init__(self, model: Model, graph: Graph, parameters: Parameters, cache_bytes: int) -> None:
        self._model, self._parameters, self._cache_bytes = model, parameters, cache_bytes
        self.work = Work.empty(len(graph.boundary), _FIRST_ROOM)
        self.near = Near.empty(graph, _FIRST_ROOM)

    @property
    def mate(self) -> NDArray[np.int32]:
        """The partners in the latest shot."""
        return self.work.events["partner"]

    def decode(self, shots: Bits, decoded: Decoded) -> None:
        """`shots` is a writable array of bytes in C's order. A shot that runs out of room is started again."""
        # Whether the lists were forgotten for the shot at hand. If it fills them again, it needs them all.
        emptied = False
        while True:
            arguments = self.work, self.near, self._model, self._parameters, shots, decoded
            if Workspace._kernel is None:
                Workspace._kernel = unchecked_entry(decode_shots, arguments)
            try:
                return Workspace._kernel(*arguments)
            except WorkspaceFull:
                done = self.work.state[0].shot
                emptied = emptied and not done
                self.work = Work.empty(len(self.work.slot), 4 * len(self.work.paths))
            except OutOfEntries:
                done = self.work.state[0].shot
                emptied = emptied and not done
                room = len(self.near.entries)
                doubled_bytes = 2 * (self.near.entries.nbytes + self.near.trails.nbytes)
                if emptied or doubled_bytes <= self._cache_bytes:
                    self.near = self.near.enlarged(2 * room)
                else:
                    self.near = Near.empty(self.near.graph, room)
                    emptied = True
            shots = shots[done:]
            decoded = decoded.rows(slice(done, None))
