"""`fast` with `finish = exact`."""

import functools
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from detmatch.decoder.errors import InputError
from detmatch.decoder.exact.compiled.model import NO_CHANGES, Changes
from detmatch.decoder.exact.compiled.proof import Proof, read_proof
from detmatch.decoder.exact.compiled.shots import decode_shots
from detmatch.decoder.exact.compiled.work import BOUNDARY
from detmatch.decoder.exact.reference import Matched, match_nodes
from detmatch.decoder.graph import Solution, Status
from detmatch.decoder.kernels.batch import Decoded
from detmatch.decoder.settings import Settings
from detmatch.software.base import Software
from detmatch.software.batch_decoder import writable
from detmatch.software.exact.gaps import GapFinder
from detmatch.software.exact.reweights import Reweighter
from detmatch.software.exact.workspace import ExactWorkspace, Problem
from detmatch.software.reduced import ReducedDecoder, warn_of_idle_steps
from detmatch.workloads.detector_graph import DetectorGraph
from detmatch.workloads.shot_files import Bits


class ExactSoftware(ReducedDecoder):
    proves = True

    def __init__(self, graph: DetectorGraph, settings: Settings, *, event_limit: int) -> None:
        super().__init__(graph, settings)
        warn_of_idle_steps(settings)
        self.event_limit = event_limit
        self._problem = Problem.of(graph, self.edge_weights, self.kept_mask, event_limit)

    @property
    def units(self) -> float:
        """The integer weight of one unit of the user's."""
        return self.scale * self.graph.unit

    def _new_workspace(self) -> ExactWorkspace:
        return ExactWorkspace(self._problem)

    def _run(self, shots: Bits, workspace: ExactWorkspace, decoded: Decoded, changes: Changes = NO_CHANGES) -> None:
        if given_up := workspace.run(decode_shots, shots, changes, decoded):
            self._give_up(decoded, given_up)

    def _give_up(self, decoded: Decoded, shots: list[int]) -> None:
        """These shots needed more room than a workspace may have."""
        for shot in shots:
            decoded.flips[shot] = self.graph.granted_flips
            decoded.status[shot] = Status.TOO_LARGE
            decoded.weight[shot] = -1
            decoded.proved[shot] = False

    def _reference_matching(self, shot: Bits, nodes: list[int]) -> Matched:
        """The matching of a shot's kept `nodes`."""
        return match_nodes(self._problem.graph, nodes)

    def reference(self, shot: Bits) -> tuple[Solution, int]:
        nodes = self.kept[self.events(shot)].tolist()
        too_many = len(nodes) > self.event_limit
        matched = Matched(Solution(Status.TOO_LARGE), [], {}) if too_many else self._reference_matching(shot, nodes)
        flips = self.graph.granted_flips ^ np.bitwise_xor.reduce(self.graph.flips[matched.edges], axis=0)
        return matched.solution, int.from_bytes(flips.tobytes(), "little")

    def solve(self, shot: Bits) -> Solution:
        with self._lock:
            decoded = self._decode(shot[None], threads=1)
            # With one thread, the shot was matched in the caller's own workspace.
            work = self._workspace.work
            links = work.matched[: work.state[0].matched]
            ends = zip(work.links["event"][links].tolist(), work.links["event"][links ^ 1].tolist(), strict=True)
        if decoded.status[0] != Status.OK:
            return Solution(Status(decoded.status[0]))
        # The kernels number the events from 1.
        count = len(self.events(shot))
        pairs = ((near, count + near if far == BOUNDARY else far) for near, far in ends)
        matching = tuple(sorted((min(pair) - 1, max(pair) - 1) for pair in pairs))
        return Solution(Status.OK, int(decoded.weight[0]), matching, proved=bool(decoded.proved[0]))

    def correction(self, shot: Bits) -> NDArray[np.int64]:
        with self._lock:
            self._run(writable(shot[None]), self._workspace, self._latest)
            work = self._workspace.work
            return work.edges[: work.state[0].edges].astype(np.int64)

    def proof(self, shot: Bits) -> tuple[NDArray[np.int64], Proof]:
        """The `correction` of a shot that is `ok`, and the duals that show that none is lighter."""
        with self._lock:
            return self.correction(shot), read_proof(self._workspace.work)

    @functools.cached_property
    def _reweighter(self) -> Reweighter:
        return Reweighter(self.graph, self.units)

    def changes(self, reweights: Iterable[Any] | None, shots: int) -> Changes:
        """From a user's `edge_reweights`, which has an entry for each of so many shots."""
        return NO_CHANGES if reweights is None else self._reweighter.changes(reweights, shots)

    def decode_changed(self, shots: Bits, changes: Changes, *, threads: int = 1) -> Decoded:
        """As `decode`. A weight is less by as much as the changes have added to that of the granted edges."""
        shots = writable(shots)
        decoded = self._blank(len(shots))

        def decode(part: slice, workspace: ExactWorkspace) -> None:
            self._run(shots[part], workspace, decoded.rows(part), changes.after(part.start))

        with self._lock:
            self._crew.share_out(decode, 0, len(shots), threads)
        return decoded

    @functools.cached_property
    def _gap_finder(self) -> GapFinder:
        return GapFinder(self.graph, self._problem)

    def require_gaps(self) -> None:
        """Refuse a model that has an observable with no gap."""
        _ = self._gap_finder

    def _changes_for_gaps(self, shots: Bits, changes: Changes, threads: int) -> Changes:
        """The changes under which these shots were matched, given the user's."""
        return changes

    def gaps(
        self, shots: Bits, decoded: Decoded, changes: Changes = NO_CHANGES, *, threads: int = 1
    ) -> NDArray[np.float64]:
        """The gap of each decoded shot and observable, in the user's units. A shot that failed has NaN."""
        shots = writable(shots)
        with self._lock:
            gaps = self._gap_finder.gaps(shots, self._changes_for_gaps(shots, changes, threads), threads)
        gaps[decoded.status != Status.OK] = np.nan
        return gaps / self.units


def exact_software(software: Software, option: str) -> ExactSoftware:
    """This software, if it is the exact matcher that an option needs."""
    if not isinstance(software, ExactSoftware):
        raise InputError(
            f"{option} needs the exact matcher, on whole shots. Use the preset fast, and leave finish at auto or exact."
        )
    return software
