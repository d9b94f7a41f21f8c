"""The arrays that the compiled `fast` decoder works on. It needs no table of all pairs."""

from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from detmatch.decoder.fast.compiled.events import Work
from detmatch.decoder.fast.compiled.heap import WorkspaceFull
from detmatch.decoder.fast.compiled.near import ARC, Graph, Near, OutOfEntries
from detmatch.decoder.fast.compiled.shots import FIRST_BOUNDARY_ROW, Model, decode_shots
from detmatch.decoder.graph import NO_PATH
from detmatch.decoder.kernels.batch import Decoded
from detmatch.decoder.kernels.parameters import Parameters
from detmatch.decoder.kernels.words import unchecked_entry
from detmatch.workloads.model_parts import distinct_rows
from detmatch.workloads.path_tables import UNREACHABLE, PathTables
from detmatch.workloads.shot_files import Bits

_FIRST_ROOM = 1 << 12


def _words(bits: Bits) -> NDArray[np.uint64]:
    return np.frombuffer(bytearray(bits.tobytes() + bytes(-len(bits) % 8)), "<u8").astype(np.uint64)


def local_model(tables: PathTables, weights: NDArray[np.int64]) -> tuple[Model, Graph]:
    """The kept part of the detector graph, as the kernels read it."""
    graph, nodes = tables.graph, len(tables.kept)
    edges = np.flatnonzero((tables.node[graph.u] >= 0) & (graph.v != graph.detectors))
    u, v = tables.node[graph.u[edges]], tables.node[graph.v[edges]]
    flipping, rows = np.flatnonzero(graph.flips[edges].any(axis=1)), np.zeros(len(edges), np.int64)
    flip_sets, number = distinct_rows(graph.flips[edges[flipping]])
    tails, rows[flipping] = np.concatenate([u, v]), FIRST_BOUNDARY_ROW + nodes + number
    order, arcs = np.argsort(tails, kind="stable"), np.empty(len(tails), ARC)
    arcs["node"] = np.concatenate([v, u])[order]
    arcs["weight"], arcs["flips"] = weights[edges][order % len(edges)], rows[order % len(edges)]
    first_arc = np.concatenate([[0], np.cumsum(np.bincount(tails, minlength=nodes))])
    boundary = np.where(tables.boundary_high == UNREACHABLE, NO_PATH, tables.boundary_high.astype(np.int64))
    granted = graph.granted_flips[None]
    flips = np.concatenate([np.zeros_like(granted), granted, tables.boundary_flips, flip_sets])
    first_node = np.searchsorted(tables.kept, np.arange(0, graph.detectors, 64))
    model = Model(_words(graph.granted_events), _words(tables.kept_mask), first_node, tables.closed_part, flips)
    return model, Graph(first_arc, arcs, boundary)


class Workspace:
    """One thread's events and near lists, which grow when a shot finds them too small.

    The lists are forgotten once they fill `cache_bytes`, unless one shot needs them all.
    """

    _kernel: ClassVar[Any] = None

    def __init__(self, model: Model, graph: Graph, parameters: Parameters, cache_bytes: int) -> None:
        self._model, self._parameters, self._cache_bytes = model, parameters, cache_bytes
        self.work, self.near = Work.empty(len(graph.boundary), _FIRST_ROOM), Near.empty(graph, _FIRST_ROOM)

    @property
    def mate(self) -> NDArray[np.int32]:
        """The partners in the latest shot."""
        return self.work.events["partner"]

    def decode(self, shots: Bits, decoded: Decoded) -> None:
        """`shots` is a writable array of bytes in C's order."""
        emptied = False
        while True:
            arguments = self.work, self.near, self._model, self._parameters, shots, decoded
            if Workspace._kernel is None:
                Workspace._kernel = unchecked_entry(decode_shots, arguments)
            try:
                return Workspace._kernel(*arguments)
            except WorkspaceFull:
                done, self.work = self.work.state[0].shot, Work.empty(len(self.work.slot), 4 * len(self.work.paths))
                emptied &= not done
            except OutOfEntries:
                done, room = self.work.state[0].shot, len(self.near.entries)
                emptied &= not done
                if emptied or 2 * (self.near.entries.nbytes + self.near.trails.nbytes) <= self._cache_bytes:
                    self.near = self.near.enlarged(2 * room)
                else:
                    self.near, emptied = Near.empty(self.near.graph, room), True
            shots, decoded = shots[done:], Decoded(*(column[done:] for column in decoded))
