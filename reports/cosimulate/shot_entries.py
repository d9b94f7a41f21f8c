"""The entries of a co-simulation's `per_shot`."""

import collections
from collections.abc import Iterator
from typing import Any

import numpy as np

from detmatch.cosim.harness import Comparison
from detmatch.cosim.rig import Rig
from detmatch.cosim.trials import Trial, matching_of
from detmatch.fpga.hardware import Hardware
from detmatch.software.oracle import Baseline
from detmatch.workloads.shot_files import Bits
from detmatch.workloads.workload import Shots, Workload


class ShotRun:
    """A workload's trials, and how the RTL's predictions compare with PyMatching's and with the truth."""

    def __init__(self, workload: Workload, rig: Rig, chunks: Iterator[Shots]) -> None:
        self.workload, self.rig, self._chunks = workload, rig, chunks
        self._baseline = Baseline(workload.model) if workload.unrolled else None
        self._expected: collections.deque[tuple[int | None, int | None]] = collections.deque()
        self.counts: collections.Counter[str] = collections.Counter()
        #: Those of the shot that was described last, if they are known.
        self.true_flips: int | None = None

    def trials(self) -> Iterator[Trial]:
        for shots in self._chunks:
            flips, decoded = shots.events, np.zeros(len(shots.events), np.bool_)
            if self._baseline:
                flips, decoded = self._baseline.predict(self.workload.detection_events(shots.events))
            for row, events in enumerate(shots.events):
                actual = None if shots.flips is None else int.from_bytes(shots.flips[row].tobytes(), "little")
                self._expected.append(
                    (int.from_bytes(flips[row].tobytes(), "little") if decoded[row] else None, actual)
                )
                yield self.rig.trial(events.tobytes())

    def events_of(self, comparison: Comparison) -> Bits:
        return self.workload.detection_events(np.frombuffer(comparison.trial.shot or b"", np.uint8)[None])[0]

    def describe(self, comparison: Comparison) -> dict[str, Any]:
        """Count a shot, and give its entry. Its matching is numbered over all its events, dropped ones too."""
        (theirs, actual), result, graph = self._expected.popleft(), comparison.rtl, self.rig.graph
        self.true_flips = actual
        ours = result.flips if result and result.status == "ok" else None
        if self._baseline:
            self.counts["pymatching_agreements"] += ours is not None and ours == theirs
        if actual is not None:
            self.counts["logical_errors"] += ours != actual
        if actual is not None and self._baseline:
            self.counts["pymatching_logical_errors"] += theirs != actual
        shot = self.events_of(comparison)
        detectors = np.flatnonzero(np.unpackbits(shot ^ graph.granted_events, bitorder="little"))
        kept = np.flatnonzero(np.isin(detectors, self.rig.software.kept)).tolist()
        vertex = kept + [len(detectors) + event for event in kept]
        pairs = result and matching_of(result, comparison.trial.vertices)
        return {
            "events": len(detectors),
            "detectors": detectors.tolist(),
            "matching": pairs and [[vertex[v] if v < len(vertex) else v for v in pair] for pair in pairs],
            "prediction": result and "".join(str((result.flips or 0) >> b & 1) for b in range(graph.observables)),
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
    return entry | ({"proved": bool(result and result.proved)} if "proved" in hardware.result.widths else {})
