"""The arrays that the compiled exact matcher works on."""

from typing import Any, NamedTuple, Protocol, Self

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
#: No workspace grows beyond the larger of these, which take about 250 bytes each.
_AMPLE_ROOM, _AMPLE_ROOM_A_NODE = 1 << 22, 256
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
        # A further word has the bit of the far side of a gap, which is never read.
        granted_events = np.append(as_words(graph.granted_events), np.uint64(0))
        flips = np.array(graph.flips, np.uint8).ravel()
        fired = np.zeros(len(kept_words), WORD)
        model = ExactModel(kept_words, granted_events, graph.granted_flips, flips, edges, edges, fired, sizes)
        return cls(ArcGraph.of(graph.detectors, graph.u, graph.v, weights), model)


class Results(Protocol):
    """Columns with an entry for each shot."""

    def rows(self, part: slice) -> Self: ...


class ExactWorkspace:
    """One thread's copy of a problem, and room for a shot, which grows when a shot finds it too small."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._most_room = max(_AMPLE_ROOM, _AMPLE_ROOM_A_NODE * problem.graph.boundary)
        self._room = _FIRST_ROOM
        # A kernel that runs out of room leaves its shot half done, and Ctrl-C can come before that is put right.
        self._is_clean = False

    def _start_afresh(self) -> None:
        """A shot changes weights in place, so whatever goes with those is copied."""
        graph, model = self._problem
        self.work = ExactWork.empty(graph._replace(arcs=_copy(graph.arcs)), self._room)
        changing = "granted_events", "granted_flips", "edges", "fired", "sizes"
        self.model = model._replace(**{name: _copy(getattr(model, name)) for name in changing})

    def _finishes(self, kernel: Any, shots: Bits, changes: Changes, results: Results) -> bool:
        """Call a kernel, and say whether it had room for all the shots."""
        if not self._is_clean:
            self._start_afresh()
        arguments = self.work, self.model, shots, changes, results
        if kernel not in _entries:
            _entries[kernel] = unchecked_entry(kernel, arguments)
        self._is_clean = False
        try:
            _entries[kernel](*arguments)
        except WorkspaceFull:
            return False
        self._is_clean = True
        return True

    def run(self, kernel: Any, shots: Bits, changes: Changes, results: Results) -> list[int]:
        """Have a kernel fill in the results. Returns the shots that it has given up, as no room is enough for them."""
        given_up = []
        done = 0
        rest = shots, changes, results
        while not self._finishes(kernel, *rest):
            done += int(self.work.state[0].shot)
            if 4 * self._room <= self._most_room:
                self._room *= 4
            else:
                given_up.append(done)
                done += 1
                self._room = _FIRST_ROOM
            rest = shots[done:], changes.after(done), results.rows(slice(done, None))
        return given_up
