"""The `fast` decoder on an error model: its weights, the detectors that it drops, and its statistics."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from detmatch.decoder.errors import InputError
from detmatch.decoder.fast.limits import event_limit
from detmatch.decoder.fast.reference import solve_distances
from detmatch.decoder.graph import PathGraph, Solution, Status
from detmatch.decoder.kernels.batch import Decoded
from detmatch.decoder.settings import Settings
from detmatch.software.base import Mark
from detmatch.software.fast.marks import marks_of
from detmatch.software.fast.workspace import Workspace, local_model
from detmatch.software.table_decoder import TableDecoder
from detmatch.workloads.detector_graph import DetectorGraph
from detmatch.workloads.path_tables import CACHE_BYTES
from detmatch.workloads.shot_files import Bits

NO_PLAIN_PASS = "--no_perturb is one pass of the paper's decoder. Use it with --config paper."
#: A graph file is solved by the readable reference, on a full table. Only `max_events` lets a larger one in.
_GRAPH_VERTICES = 2048


class FastSoftware(TableDecoder):
    proves = True
    #: The vertices of a shot's largest cluster graph, or 0 if it needed none; its Pfaffians; and its odd sets.
    statistics = ("largest", "pfaffians", "cycles")

    def __init__(self, graph: DetectorGraph, settings: Settings, *, cache_bytes: int = CACHE_BYTES) -> None:
        super().__init__(
            graph,
            settings,
            event_limit=event_limit(settings),
            near=settings.first_potential,
            canonical=True,
            cache_bytes=cache_bytes,
        )
        self._model, self._kept_graph = local_model(self.tables, self.edge_weights)
        self._cache_bytes = cache_bytes

    @classmethod
    def keeps(cls, graph: DetectorGraph, settings: Settings) -> NDArray[np.bool_]:
        return graph.kept(settings.drop)

    def _weigh(self) -> tuple[NDArray[np.int64], float]:
        precision = self.settings.high_precision
        return self.graph.odds_weights(precision), self.graph.odds_scale(precision)

    def _new_workspace(self) -> Workspace:
        return Workspace(self._model, self._kept_graph, self._parameters, self._cache_bytes)

    def _run(self, shots: Bits, workspace: Workspace, decoded: Decoded) -> None:
        workspace.decode(shots, decoded)

    def solve(self, shot: Bits) -> Solution:
        return self._solve_with(shot, vertices_an_event=1)

    def _match(self, events: list[int]) -> Solution:
        settings = self.settings
        solution = solve_distances(self.tables.distances(events), settings)
        # One graph that spans several parts cannot tell an odd part from an overflow.
        split = settings.potentials and settings.assignment and settings.walks and settings.split
        whole = not split and solution.status != Status.TOO_LARGE
        return Solution(Status.UNMATCHABLE) if whole and self.tables.is_unmatchable(events) else solution

    def marks(self, shot: Bits) -> list[Mark]:
        events = self.events(shot)
        return marks_of(self.tables.distances(events), self.settings) if len(events) <= self.event_limit else []

    @classmethod
    def solve_graph(cls, graph: PathGraph, settings: Settings, *, perturb: bool = True) -> Solution:
        if not perturb:
            raise InputError(NO_PLAIN_PASS)
        most_vertices = _GRAPH_VERTICES if settings.max_events == "auto" else settings.max_events
        if graph.vertices > most_vertices:
            return Solution(Status.TOO_LARGE)
        return solve_distances(graph.distances(), settings)

    @classmethod
    def columns(cls, histograms: Mapping[str, Mapping[int, int]], shots: int) -> dict[str, Any]:
        def mean(statistic: str) -> float:
            return sum(value * count for value, count in histograms[statistic].items()) / shots

        return {
            "pfaffians_per_shot": mean("pfaffians"),
            "largest_cluster": max(histograms["largest"]),
            "shots_with_pfaffians": shots - histograms["pfaffians"].get(0, 0),
            "odd_cycles_per_shot": mean("cycles"),
        }
