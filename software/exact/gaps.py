"""Complementary gaps: how much heavier the best correction is that gives an observable the other value."""

import functools
import warnings

import numpy as np
from numpy.typing import NDArray

from detmatch.decoder.errors import InputError, InputWarning
from detmatch.decoder.exact.compiled.gaps import FAILED, Gaps, measure_gaps
from detmatch.decoder.exact.compiled.model import Changes
from detmatch.decoder.exact.graph import ArcGraph
from detmatch.decoder.graph import NO_PATH
from detmatch.software.crew import Crew
from detmatch.software.exact.workspace import ExactWorkspace, Problem
from detmatch.workloads.detector_graph import DetectorGraph, connected_parts, in_parts_of
from detmatch.workloads.shot_files import Bits, as_words, pack

#: Each observable has a graph of its own. Those of so many edges together are kept from call to call.
_KEPT_EDGES = 1 << 22


def _flipping(graph: DetectorGraph, observable: int) -> NDArray[np.uint8]:
    return (graph.flips[:, observable // 8] >> observable % 8 & 1).astype(np.uint8)


def far_side_edges(graph: DetectorGraph, observable: int) -> NDArray[np.int64]:
    """The boundary edges that flip an observable, once it has been moved off all other edges.

    To add a detector to an observable moves it across that detector. Which to add is read from a graph with two copies
    of each detector, where the edges that flip the observable cross from one copy to the other.
    """
    flips = _flipping(graph, observable)
    inner = graph.v != graph.detectors
    u, v, crossing = graph.u[inner], graph.v[inner], flips[inner]
    tails = np.concatenate([2 * u, 2 * u + 1])
    heads = np.concatenate([2 * v + crossing, 2 * v + 1 - crossing])
    part = connected_parts(2 * graph.detectors, tails, heads)
    even, odd = part[::2], part[1::2]
    if np.any(even == odd):
        raise InputError(
            f"observable {observable} does not lie on a boundary: a loop of errors that touches no boundary flips it, "
            f"near detector {np.argmax(even == odd)}, as on a torus. So no matching can be made to give it the other "
            "value, and it has no complementary gap. Decode without gaps, or leave that observable out of the model."
        )
    added = even > odd
    return np.flatnonzero(~inner & (flips != added[graph.u]))


def _require_whole(graph: DetectorGraph) -> None:
    """Refuse a graph that lacks some way to flip an observable, as its gaps would claim too much."""
    if graph.hidden_flips is None:
        warnings.warn(
            "this decoder's pickle does not say whether its model can flip an observable unseen, by one error or by "
            "two on the same detectors. If so, its gaps are too large. Make the decoder again from its model.",
            InputWarning,
            stacklevel=2,
        )
    elif graph.hidden_flips.any():
        observable = np.argmax(np.unpackbits(graph.hidden_flips, bitorder="little"))
        raise InputError(
            f"observable {observable} can be flipped unseen by one error, or by two on the same detectors, as at "
            "distance 1 or 2. A matching graph keeps no such errors apart, so its gap would be too large. Decode "
            "without gaps, or take those errors out of the model."
        )


class GapFinder:
    """It refuses at once a model that has an observable with no gap."""

    def __init__(self, graph: DetectorGraph, problem: Problem) -> None:
        _require_whole(graph)
        self._graph = graph
        self._problem = problem
        self._far_sides = [far_side_edges(graph, observable) for observable in range(graph.observables)]
        self._part, _ = graph.parts()
        self._crew = functools.lru_cache(1 + _KEPT_EDGES // (1 + len(graph.u)))(self._new_crew)

    def _new_crew(self, observable: int) -> Crew:
        """The far side takes the boundary's number, and the rest of the boundary the next."""
        graph, model = self._graph, self._problem.model
        boundary = graph.detectors + 1
        v = np.where(graph.v == graph.detectors, boundary, graph.v)
        v[self._far_sides[observable]] = graph.detectors
        edges = model.unchanged.copy()
        edges["v"] = v
        # The other parts of the graph are matched alike whichever way the observable comes out.
        kept = in_parts_of(self._part, graph.u[self._far_sides[observable]])
        problem = Problem(
            ArcGraph.of(boundary, graph.u, v, edges["weight"].astype(np.int64)),
            model._replace(kept_mask=as_words(pack(kept[None])), edges=edges, unchanged=edges),
        )
        return Crew(functools.partial(ExactWorkspace, problem))

    def _of_observable(self, observable: int, shots: Bits, changes: Changes, threads: int) -> NDArray[np.float64]:
        gaps = np.empty(len(shots), np.int64)

        def measure(part: slice, workspace: ExactWorkspace) -> None:
            given_up = workspace.run(measure_gaps, shots[part], changes.after(part.start), Gaps(gaps[part]))
            gaps[part][given_up] = FAILED

        self._crew(observable).share_out(measure, 0, len(shots), threads)
        return np.select([gaps == FAILED, gaps == NO_PATH], [np.nan, np.inf], gaps)

    def gaps(self, shots: Bits, changes: Changes, threads: int) -> NDArray[np.float64]:
        """A row for each shot and a column for each observable, in the units of the integer weights."""
        gaps = np.empty((len(shots), self._graph.observables))
        for observable in range(self._graph.observables):
            gaps[:, observable] = self._of_observable(observable, shots, changes, threads)
        return gaps
