"""The `fast` decoder on an error model: its weights, the detectors that it drops, and its statistics."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from detmatch.decoder.errors import InputError
from detmatch.decoder.fast.batch import decode_fast
from detmatch.decoder.fast.kernel import Events
from detmatch.decoder.fast.limits import event_limit
from detmatch.decoder.fast.reference import solve_reduced
from detmatch.decoder.graph import PathGraph, Solution, Status
from detmatch.decoder.kernels.batch import Decoded
from detmatch.decoder.settings import Settings
from detmatch.workloads.detector_graph import DetectorGraph
from detmatch.workloads.path_tables import CACHE_BYTES
from detmatch.workloads.shot_files import Bits
from detmatch.workloads.table_decoder import TableDecoder

NO_PLAIN_PASS = "--no_perturb is one pass of the paper's decoder. Use it with --config paper."


class FastSoftware(TableDecoder):
    proves = True
    #: The vertices of a shot's largest cluster graph, 0 if potentials settled every event; and its Pfaffians.
    statistics = ("largest", "pfaffians")

    def __init__(self, graph: DetectorGraph, settings: Settings, *, cache_bytes: int = CACHE_BYTES) -> None:
        super().__init__(
            graph, settings, event_limit=event_limit(settings), near=settings.first_potential, cache_bytes=cache_bytes
        )

    @classmethod
    def keeps(cls, graph: DetectorGraph, settings: Settings) -> NDArray[np.bool_]:
        return graph.kept(settings.drop)

    def _weigh(self) -> tuple[NDArray[np.int64], float]:
        precision = self.settings.high_precision
        return self.graph.odds_weights(precision), self.graph.odds_scale(precision)

    def _new_workspace(self) -> Events:
        return Events.empty(2 * self.event_limit)

    def _run(self, shots: Bits, workspace: Events, decoded: Decoded) -> None:
        decode_fast(self._paths, self._parameters, shots, workspace, decoded)

    def solve(self, shot: Bits) -> Solution:
        return self._solve_with(shot, 1)

    def _match(self, events: list[int]) -> Solution:
        solution = solve_reduced(self.tables.distances(events), self.settings)
        # One graph that spans several parts cannot tell an odd part from an overflow.
        whole = not self.settings.split and solution.status != Status.TOO_LARGE
        return Solution(Status.UNMATCHABLE) if whole and self.tables.is_unmatchable(events) else solution

    @classmethod
    def solve_graph(cls, graph: PathGraph, settings: Settings, *, perturb: bool = True) -> Solution:
        if not perturb:
            raise InputError(NO_PLAIN_PASS)
        if graph.vertices > event_limit(settings):
            return Solution(Status.TOO_LARGE)
        return solve_reduced(graph.distances(), settings)

    @classmethod
    def columns(cls, histograms: Mapping[str, Mapping[int, int]], shots: int) -> dict[str, Any]:
        pfaffians = sum(taken * count for taken, count in histograms["pfaffians"].items())
        return {"pfaffians_per_shot": pfaffians / shots, "largest_cluster": max(histograms["largest"])}
