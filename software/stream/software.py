"""The `stream` decoder on an error model. A shot is a whole run."""

import functools
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from detmatch.decoder.graph import Solution, Status
from detmatch.decoder.kernels.batch import Decoded
from detmatch.decoder.kernels.parameters import Parameters
from detmatch.decoder.settings import Settings
from detmatch.decoder.stream.compiled.state import Arrays
from detmatch.decoder.stream.reference import SlidingWindow
from detmatch.software.reduced import ReducedDecoder, warn_of_idle_steps
from detmatch.software.stream.open_run import WindowRun
from detmatch.software.stream.runner import Runner
from detmatch.workloads.detector_graph import DetectorGraph
from detmatch.workloads.shot_files import Bits
from detmatch.workloads.stream.plan import prepared, shortfalls
from detmatch.workloads.stream.workload import StreamWorkload, converted


class StreamSoftware(ReducedDecoder):
    workloads = StreamWorkload
    streams = True

    def __init__(self, graph: DetectorGraph, settings: Settings) -> None:
        warn_of_idle_steps(settings)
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
        return WindowRun(self.plan, self._new_workspace(), self._blank(1))

    def _weigh(self) -> tuple[NDArray[np.int64], float]:
        scale = self.prepared.model.scale
        return self.graph.scaled_odds(scale), scale

    def _new_workspace(self, events: int = 0) -> Runner:
        return Runner(self.plan, self._arrays, self._parameters, exact=self.settings.exact, events=events)

    def _run(self, shots: Bits, workspace: Runner, decoded: Decoded) -> None:
        records = np.ascontiguousarray(self.prepared.arriving(shots))
        workspace.advance(records, decoded, self.prepared.rounds, ends=True)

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
        runner = self._new_workspace(len(self.events(shot)))
        self._run(np.array(shot[None]), runner, decoded)
        pairs = {i: j for i, j in enumerate(runner.state.mates.tolist()) if i <= j}
        return self._solution(shot, decoded.status.item(), decoded.weight.item(), pairs)
