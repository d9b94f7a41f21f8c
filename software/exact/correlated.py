"""`fast` with `correlated = true`: a first matching, and then a second on the weights that it implies."""

import functools
import warnings

import numpy as np
from numpy.typing import NDArray

from detmatch.decoder.errors import InputError, InputWarning
from detmatch.decoder.exact.compiled.correlated import (
    BELIEF,
    IMPLICATION,
    NO_PLACE,
    ChangesFull,
    Evidence,
    Handover,
    imply_changes,
)
from detmatch.decoder.exact.compiled.model import CHANGE, NO_CHANGES, Changes
from detmatch.decoder.exact.correlated import Implication, lowered_weights, trusted_edges
from detmatch.decoder.exact.graph import ArcGraph
from detmatch.decoder.exact.reference import Matched, match_nodes
from detmatch.decoder.kernels.batch import Decoded
from detmatch.decoder.settings import Settings
from detmatch.software.exact.software import ExactSoftware
from detmatch.software.exact.workspace import ExactWorkspace, Problem
from detmatch.workloads.correlations import Correlations, correlations_of, informants
from detmatch.workloads.detector_graph import DetectorGraph, log_odds
from detmatch.workloads.shot_files import Bits, as_words, pack

_FIRST_CHANGES = 1 << 14


class TwoPassWorkspace(ExactWorkspace):
    """One thread's workspace for the second pass, with what it needs for the first."""

    def __init__(self, first: Problem, second: Problem, evidence: Evidence) -> None:
        super().__init__(second)
        self._first_pass = ExactWorkspace(first)
        self._evidence = evidence
        self._buffer = np.empty(len(evidence.beliefs) + _FIRST_CHANGES, CHANGE)

    def first_pass(self, shots: Bits, given: Changes, *, always: bool) -> tuple[Changes, list[int]]:
        """The changes for the second pass, which are good until the next call, and the shots that were given up.

        A shot that leaves the second pass no event needs none for its prediction, and gets them only with `always`.
        """
        evidence = self._evidence
        if always:
            evidence = evidence._replace(answer_mask=~np.zeros_like(evidence.answer_mask))
        while True:
            found = Changes(np.zeros(len(shots) + 1, np.int64), self._buffer)
            try:
                return found, self._first_pass.run(imply_changes, shots, given, Handover(evidence, found))
            except ChangesFull:
                self._buffer = np.empty(4 * len(self._buffer), CHANGE)


class CorrelatedSoftware(ExactSoftware):
    """`edge_weights` are those of the second pass, before any is lowered."""

    def __init__(self, graph: DetectorGraph, settings: Settings, correlations: Correlations, event_limit: int) -> None:
        self._correlations = correlations
        super().__init__(graph, settings, event_limit=event_limit)
        # The first pass matches just the parts that have something to say to the second.
        self._informants = informants(graph, correlations, self._keep)
        first_weights = self._weights_of(correlations.joined, self.scale)
        self._first_problem = Problem.of(graph, first_weights, pack(self._informants[None])[0], graph.detectors)

    def _weights_of(self, chances: NDArray[np.float64], scale: float) -> NDArray[np.int64]:
        return np.rint(scale * log_odds(chances)).astype(np.int64)

    def _weigh(self) -> tuple[NDArray[np.int64], float]:
        scale = self.graph.odds_scale(self.settings.high_precision)
        return self._weights_of(self._correlations.unconfirmed, scale), scale

    @functools.cached_property
    def _evidence(self) -> Evidence:
        graph, implied = self.graph, self._correlations.implied
        implications = np.empty(implied.nnz, IMPLICATION)
        implications["edge"] = implied.indices
        implications["u"] = graph.u[implied.indices]
        implications["v"] = graph.v[implied.indices]
        implications["gain"] = implied.data
        beliefs = np.zeros(len(graph.p), BELIEF)
        beliefs["unconfirmed"] = self._correlations.unconfirmed
        beliefs["place"] = NO_PLACE
        answer_mask = as_words(self.kept_mask)
        fired = np.zeros(len(answer_mask) + 1, np.uint64)
        first = implied.indptr.astype(np.int64)
        return Evidence(first, implications, beliefs, answer_mask, fired, np.array([self.scale]))

    def _new_workspace(self) -> TwoPassWorkspace:
        shared = self._evidence
        own = shared._replace(beliefs=shared.beliefs.copy(), fired=shared.fired.copy())
        return TwoPassWorkspace(self._first_problem, self._problem, own)

    def _run(self, shots: Bits, workspace: ExactWorkspace, decoded: Decoded, changes: Changes = NO_CHANGES) -> None:
        assert isinstance(workspace, TwoPassWorkspace)
        implied, given_up = workspace.first_pass(shots, changes, always=False)
        super()._run(shots, workspace, decoded, implied)
        self._give_up(decoded, given_up)

    def _changes_for_gaps(self, shots: Bits, changes: Changes, threads: int) -> Changes:
        """Those of the second pass, for the whole batch."""
        counts = np.zeros(len(shots) + 1, np.int64)
        # The changes of each part, by its first shot. The empty entry serves a batch with no shots.
        parts = {-1: np.empty(0, CHANGE)}

        def find(part: slice, workspace: TwoPassWorkspace) -> None:
            found, _ = workspace.first_pass(shots[part], changes.after(part.start), always=True)
            counts[1:][part] = np.diff(found.first)
            parts[part.start] = found.changes[: found.first[-1]].copy()

        self._crew.share_out(find, 0, len(shots), threads)
        return Changes(np.cumsum(counts), np.concatenate([parts[start] for start in sorted(parts)]).view(CHANGE))

    @functools.cached_property
    def _implications(self) -> list[list[Implication]]:
        first, implications = self._evidence.first, self._evidence.implications
        return [[Implication(*row) for row in rows.tolist()] for rows in np.split(implications, first[1:-1])]

    def _reference_matching(self, shot: Bits, nodes: list[int]) -> Matched:
        bits = np.unpackbits(shot ^ self.graph.granted_events, count=self.graph.detectors, bitorder="little")
        fired = set(np.flatnonzero(bits).tolist())
        first = match_nodes(self._first_problem.graph, np.flatnonzero(bits & self._informants).tolist())
        witnesses = trusted_edges(self._first_problem.graph, first, self.scale)
        lowered = lowered_weights(
            witnesses, self._implications, fired, self._correlations.unconfirmed.tolist(), self.scale
        )
        weights = self.edge_weights.copy()
        weights[list(lowered)] = list(lowered.values())
        return match_nodes(ArcGraph.of(self.graph.detectors, self.graph.u, self.graph.v, weights), nodes)


def correlated_software(graph: DetectorGraph, settings: Settings, event_limit: int) -> ExactSoftware:
    """Or the plain one, with a warning, for a graph that has no correlations."""
    if graph.model is None and graph.lengths is None:
        raise InputError(
            "this decoder's pickle does not hold its correlations. Make the decoder again from its model, with "
            "enable_correlations=True."
        )
    correlations = correlations_of(graph)
    if correlations is not None:
        return CorrelatedSoftware(graph, settings, correlations, event_limit)
    warnings.warn(
        "no error here has more than one edge, so there are no correlations, and the matching is the plain one. "
        "Correlations come from the ^ in an error model that was made with decompose_errors=True.",
        InputWarning,
        stacklevel=2,
    )
    return ExactSoftware(graph, settings, event_limit=event_limit)
