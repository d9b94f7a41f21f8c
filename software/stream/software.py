"""The `stream` decoder on an error model. A shot is a whole run."""

import functools
from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from detmatch.decoder.graph import Solution, Status
from detmatch.decoder.kernels.batch import Decoded
from detmatch.decoder.kernels.parameters import Parameters
from detmatch.decoder.kernels.words import unchecked_entry
from detmatch.decoder.settings import Settings
from detmatch.decoder.stream.compiled import Arrays, RunState, decode_rounds
from detmatch.decoder.stream.reference import SlidingWindow
from detmatch.software.batch_decoder import BatchDecoder
from detmatch.software.fast.software import FastSoftware
from detmatch.software.stream.open_run import WindowRun
from detmatch.workloads.detector_graph import DetectorGraph
from detmatch.workloads.shot_files import Bits
from detmatch.workloads.stream.plan import prepared, shortfalls
from detmatch.workloads.stream.workload import StreamWorkload, converted


class StreamSoftware(BatchDecoder):
    statistics = FastSoftware.statistics
    workloads = StreamWorkload
    streams = True
    _kernel: ClassVar[Any] = None

    def __init__(self, graph: DetectorGraph, settings: Settings) -> None:
        self.prepared = prepared(graph, settings)
        self.plan = self.prepared.plan(settings)
        self._arrays = Arrays.of(self.plan, settings)
        self._parameters = Parameters.of(settings, self.plan.slots)
        super().__init__(graph, settings)

    @classmethod
    def keeps(cls, graph: DetectorGraph, settings: Settings) -> NDArray[np.bool_]:
        return prepared(graph, settings).model.arrivals() >= 0

    @classmethod
    def cautions(cls, graph: DetectorGraph, settings: Settings) -> list[str]:
        return shortfalls(graph, settings)

    @functools.cached_property
    def _arrivals(self) -> NDArray[np.int64]:
        return self.prepared.model.arrivals()[self.kept]

    def events(self, shot: Bits) -> list[int]:
        circuit = self.graph.measured_by
        if circuit is not None:
            (shot,) = converted(circuit, shot[None]).events
        return super().events(shot)

    def open_run(self) -> WindowRun:
        return WindowRun(self.plan, self._advance, self._blank(1))

    def _weigh(self) -> tuple[NDArray[np.int64], float]:
        scale = self.prepared.model.scale
        return np.rint(scale * self.graph.odds()).astype(np.int64), scale

    def _new_workspace(self) -> RunState:
        return RunState.empty(self.plan)

    def _advance(self, state: RunState, records: Bits, decoded: Decoded, rounds: int, ends: bool) -> None:
        """The kernel, on a writable array of bytes in C's order."""
        arguments = state, self._arrays, self._parameters, records, decoded, rounds, ends
        if StreamSoftware._kernel is None:
            StreamSoftware._kernel = unchecked_entry(decode_rounds, arguments)
        StreamSoftware._kernel(*arguments)

    def _run(self, shots: Bits, workspace: RunState, decoded: Decoded) -> None:
        records = np.ascontiguousarray(self.prepared.arriving(shots))
        self._advance(workspace, records, decoded, self.prepared.rounds, ends=True)

    def _solution(self, shot: Bits, status: int, weight: int, mates: Mapping[int, int]) -> Solution:
        """The window numbers events by round and node, and a solution by detector."""
        if status != Status.OK:
            return Solution(Status(status))
        fired = np.argsort(self._arrivals[self.events(shot)]).tolist()
        matching = []
        for event, mate in mates.items():
            i, j = sorted((fired[event], fired[mate]))
            # An event that is its own mate goes to its boundary copy.
            matching.append((i, j if i < j else len(fired) + i))
        return Solution(Status.OK, weight, tuple(sorted(matching)), proved=None)

    def reference(self, shot: Bits) -> tuple[Solution, int]:
        window = SlidingWindow(self.plan, self.settings)
        pairs: dict[int, int] = {}
        for number, bits in enumerate(self.prepared.split(shot.tobytes()), 1):
            committed = window.push(bits, number == self.prepared.rounds)
            pairs.update((pair.earlier.number, pair.later.number) for pair in committed)
        flips = self.plan.wiring.granted_flips ^ (0 if window.status else window.flips)
        return self._solution(shot, window.status, window.weight, pairs), flips

    def solve(self, shot: Bits) -> Solution:
        decoded = self._blank(1)
        mates = np.zeros(len(self.events(shot)), np.int64)
        self._run(np.array(shot[None]), self._new_workspace()._replace(mates=mates), decoded)
        pairs = {i: j for i, j in enumerate(mates.tolist()) if i <= j}
        return self._solution(shot, decoded.status.item(), decoded.weight.item(), pairs)

    @classmethod
    def columns(cls, histograms: Mapping[str, Mapping[int, int]], shots: int) -> dict[str, Any]:
        return FastSoftware.columns(histograms, shots)
