"""The arrays that the compiled exact matcher works on."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from detmatch.decoder.exact.compiled.model import EDGE, SIZES, WORD, Changes, ExactModel
from detmatch.decoder.exact.compiled.work import ExactWork
from detmatch.decoder.exact.graph import ArcGraph
from detmatch.decoder.kernels.heap import WorkspaceFull
from detmatch.decoder.kernels.words import unchecked_entry
from detmatch.workloads.detector_graph import DetectorGraph
from detmatch.workloads.shot_files import Bits, as_words

_FIRST_ROOM = 1 << 10
_entries: dict[Any, Any] = {}


def _copy(array: NDArray[Any]) -> NDArray[Any]:
    """NumPy copies records field by field, and bytes many times sooner."""
    return array.view(np.uint8).copy().view(array.dtype)


class Problem(NamedTuple):
    """A graph and a model, which the threads share and none of them changes."""

    graph: ArcGraph
    model: ExactModel

    @classmethod
    def of(cls, graph: DetectorGraph, weights: NDArray[np.int64], kept_mask: Bits, event_limit: int) -> "Problem":
        """Node number `graph.detectors` is the boundary."""
        edges = np.empty(len(weights), EDGE)
        edges["u"] = graph.u
        edges["v"] = graph.v
        edges["weight"] = weights
        edges["granted"] = graph.is_granted()
        kept_words = as_words(kept_mask)
        sizes = np.array([(len(kept_words), len(graph.granted_flips), event_limit, 0)], SIZES)
        # A further word gives the boundary a bit, which is never read.
        granted_events = np.append(as_words(graph.granted_events), np.uint64(0))
        flips = np.array(graph.flips, np.uint8).ravel()
        fired = np.zeros(len(kept_words), WORD)
        model = ExactModel(kept_words, granted_events, graph.granted_flips, flips, edges, edges, fired, sizes)
        return cls(ArcGraph.of(graph.detectors, graph.u, graph.v, weights), model)


class ExactWorkspace:
    """One thread's copy of a problem, and room for a shot, which grows when a shot finds it too small."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._start(_FIRST_ROOM)

    def _start(self, room: int) -> None:
        """A shot changes weights in place, so whatever goes with those is copied."""
        graph, model = self._problem
        self.work = ExactWork.empty(graph._replace(arcs=_copy(graph.arcs)), room)
        changing = "granted_events", "granted_flips", "edges", "fired", "sizes"
        self.model = model._replace(**{name: _copy(getattr(model, name)) for name in changing})

    def run(self, kernel: Any, shots: Bits, changes: Changes, results: Any) -> None:
        """Call a kernel that fills a named tuple of columns. A shot that runs out of room is started again."""
        while True:
            arguments = self.work, self.model, shots, changes, results
            if kernel not in _entries:
                _entries[kernel] = unchecked_entry(kernel, arguments)
            try:
                return _entries[kernel](*arguments)
            except WorkspaceFull:
                state = self.work.state[0]
                rest = slice(state.shot, None)
                self._start(4 * int(state.room))
            shots = shots[rest]
            changes = changes.after(rest.start)
            results = type(results)(*(column[rest] for column in results))
