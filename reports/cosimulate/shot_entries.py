"""The entries of a co-simulation's `per_shot`."""

import collections
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from detmatch.cosim.harness import Comparison
from detmatch.cosim.rig import Rig
from detmatch.cosim.trials import Trial, matching_of
from detmatch.fpga.hardware import Hardware
from detmatch.reports.measuring.flips import flips_number, flips_text
from detmatch.software.oracle import Baseline
from detmatch.workloads.shot_files import Bits
from detmatch.workloads.workload import Shots, Workload


class _Expected(NamedTuple):
    """A shot's flips by PyMatching, and in truth. Each is None if it is not known."""

    pymatching: int | None
    actual: int | None


class ShotRun:
    """A workload's trials, and how the RTL's predictions compare with PyMatching's and with the truth."""

    def __init__(self, workload: Workload, rig: Rig, chunks: Iterator[Shots]) -> None:
        self.workload = workload
        self.rig = rig
        self._chunks = chunks
        self._baseline = Baseline(workload.model) if workload.unrolled else None
        #: For the shots that have gone to the simulator, and have not been described yet.
        self._expected: collections.deque[_Expected] = collections.deque()
        self.counts: collections.Counter[str] = collections.Counter()
        #: Those of the shot that was described last, if they are known.
        self.true_flips: int | None = None

    def _pymatching_flips(self, shots: Shots) -> list[int | None]:
        if not self._baseline:
            return [None] * len(shots.events)
        flips, decoded = self._baseline.predict(self.workload.detection_events(shots.events))
        return [flips_number(row) if ok else None for row, ok in zip(flips, decoded, strict=True)]

    def trials(self) -> Iterator[Trial]:
        for shots in self._chunks:
            for row, theirs in enumerate(self._pymatching_flips(shots)):
                actual = None if shots.flips is None else flips_number(shots.flips[row])
                self._expected.append(_Expected(theirs, actual))
                yield self.rig.trial(shots.events[row].tobytes())

    def events_of(self, comparison: Comparison) -> Bits:
        return self.workload.detection_events(np.frombuffer(comparison.trial.shot or b"", np.uint8)[None])[0]

    def _count(self, ours: int | None, expected: _Expected) -> None:
        if self._baseline:
            self.counts["pymatching_agreements"] += ours is not None and ours == expected.pymatching
        if expected.actual is not None:
            self.counts["logical_errors"] += ours != expected.actual
            if self._baseline:
                self.counts["pymatching_logical_errors"] += expected.pymatching != expected.actual

    def describe(self, comparison: Comparison) -> dict[str, Any]:
        """Count a shot, and give its entry. Its matching is numbered over all its events, dropped ones too."""
        expected = self._expected.popleft()
        self.true_flips = expected.actual
        result = comparison.rtl
        self._count(result.flips if result and result.status == "ok" else None, expected)

        graph = self.rig.graph
        detectors = np.flatnonzero(np.unpackbits(self.events_of(comparison) ^ graph.granted_events, bitorder="little"))
        kept = np.flatnonzero(np.isin(detectors, self.rig.software.kept)).tolist()
        # The core numbers only the events that it keeps, and then their boundary copies.
        renumbered = dict(enumerate(kept + [len(detectors) + event for event in kept]))
        pairs = result and matching_of(result, comparison.trial.vertices)
        return {
            "events": len(detectors),
            "detectors": detectors.tolist(),
            "matching": pairs and [[renumbered.get(vertex, vertex) for vertex in pair] for pair in pairs],
            "prediction": result and flips_text(result.flips or 0, graph.observables),
        }


def entry_of(comparison: Comparison, hardware: Hardware, with_determinant: bool) -> dict[str, Any]:
    result, trial = comparison.rtl, comparison.trial
    entry = {
        "events": trial.vertices // 2,
        "status": result.status if result else "no_answer",
        "weight": result.weight if result and result.status == "ok" else None,
        "matching": result and matching_of(result, trial.vertices),
        "model_cycles": trial.cycles,
        "rtl_cycles": comparison.rtl_cycles,
    }
    if result and with_determinant:
        entry["determinant"] = hex(result.determinant or 0)
    if "proved" in hardware.result.widths:
        entry["proved"] = bool(result and result.proved)
    return entry
