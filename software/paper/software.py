"""The paper's decoder on an error model: one path graph for each shot."""

from collections.abc import Iterable

import numpy as np

from detmatch.decoder.errors import InputError
from detmatch.decoder.graph import PathGraph, Solution, Status
from detmatch.decoder.kernels.batch import Decoded, mark_needed
from detmatch.decoder.kernels.paths import Paths
from detmatch.decoder.paper import reference
from detmatch.decoder.paper.batch import ShotEvents, decode_paper
from detmatch.decoder.paper.kernel import solve_compiled
from detmatch.decoder.settings import Settings
from detmatch.software.table_decoder import TableDecoder
from detmatch.workloads.detector_graph import DetectorGraph
from detmatch.workloads.path_tables import CACHE_BYTES
from detmatch.workloads.shot_files import Bits

#: Above this size the compiled twin is worth its loading time.
_READABLE_VERTICES = 12
_MAX_PLAIN_VERTICES = 128


class PaperSoftware(TableDecoder):
    def __init__(self, graph: DetectorGraph, settings: Settings, *, cache_bytes: int = CACHE_BYTES) -> None:
        low_weights = graph.weights(settings.low_precision)
        most = settings.max_vertices // 2
        super().__init__(graph, settings, event_limit=most, low_weights=low_weights, cache_bytes=cache_bytes)
        self._paths = self._arrays()

    def _arrays(self) -> Paths:
        return Paths(*(getattr(self.tables, name) for name in Paths._fields))

    def _prepare(self, shots: Bits) -> bool:
        fits = True
        if not self.tables.complete:
            needed = np.zeros(len(self.kept), np.bool_)
            mark_needed(self._paths, shots, self._workspace.node, self.event_limit, needed)
            fits = bool(np.count_nonzero(needed) <= self.tables.capacity or len(shots) == 1)
            if fits:
                self.tables.load(np.flatnonzero(needed))
        # Loading may have moved the tables to larger arrays.
        if self._paths.high is not self.tables.high:
            self._paths = self._arrays()
        return fits

    def _new_workspace(self) -> ShotEvents:
        node, mate = np.zeros((2, self.settings.max_vertices), np.int64)
        return ShotEvents(node, mate)

    def _run(self, shots: Bits, workspace: ShotEvents, decoded: Decoded) -> None:
        decode_paper(self._paths, self._parameters, shots, workspace, decoded)

    def solve(self, shot: Bits) -> Solution:
        return self._solve_with(shot, vertices_an_event=2)

    def _match(self, events: list[int]) -> Solution:
        # One graph that spans several parts cannot tell an odd part from an overflow.
        if self.tables.is_unmatchable(events):
            return Solution(Status.UNMATCHABLE)
        return reference.solve(self.tables.path_graph(events), self.settings)

    @classmethod
    def needed_word_bits(cls, graph: DetectorGraph, settings: Settings, chunks: Iterable[Bits]) -> int:
        # It asks PyMatching, which decoding never loads.
        from detmatch.software.paper.word_length import needed_word_bits

        return needed_word_bits(graph, settings, chunks)

    @classmethod
    def solve_graph(cls, graph: PathGraph, settings: Settings, *, perturb: bool = True) -> Solution:
        if not perturb and _MAX_PLAIN_VERTICES < graph.vertices <= settings.max_vertices:
            raise InputError(f"--no_perturb is limited to {_MAX_PLAIN_VERTICES} vertices. Leave it out.")
        if not perturb or graph.vertices <= _READABLE_VERTICES:
            return reference.solve(graph, settings, perturb=perturb)
        return solve_compiled(graph, settings)
