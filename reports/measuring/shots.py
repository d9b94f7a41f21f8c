"""The tasks that put sampled shots through a design, and the totals of their results."""

import collections
import functools
import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import stim
from numpy.typing import NDArray

from detmatch.arch.config import Config
from detmatch.cosim.rig import Rig
from detmatch.cosim.spot_check import check_shots
from detmatch.decoder.graph import Status
from detmatch.registry.cores import architecture_of, core_of, rig_of
from detmatch.reports.measuring.failure_rate import rate_columns
from detmatch.reports.measuring.percentiles import mean, percentile
from detmatch.reports.measuring.workers import WorkItem
from detmatch.software.oracle import Baseline, LeastWeight
from detmatch.software.tally import Tally, interval, is_mistake
from detmatch.workloads.stim_files import exact_text, model_of
from detmatch.workloads.workload import CHUNK_SHOTS, Workload

Portable = dict[str, Any]
ROUND_MICROSECONDS = 1
#: Above this share of failed shots, a design's latency describes only its easy shots, and is not ranked.
TOLERATED_FAILURES = 1e-3
_SPOT_SHOTS, _SPOT_CYCLES = 100, 300_000


def portable(workload: Workload) -> Portable:
    """A workload as a task's argument. A file travels as its content."""
    if "distance" in workload.source:
        return workload.source
    if workload.circuit is None:
        return {"model_text": exact_text(workload.model)}
    return {"circuit_text": exact_text(workload.circuit)}


@functools.lru_cache(maxsize=4)
def _workload(text: str) -> Workload:
    source = json.loads(text)
    if "circuit_text" in source:
        circuit = stim.Circuit(source["circuit_text"])
        return Workload("the circuit", source, model_of(circuit), circuit)
    if "model_text" in source:
        return Workload("the model", source, stim.DetectorErrorModel(source["model_text"]))
    return Workload.from_source(source)


def restored(source: Portable) -> Workload:
    return _workload(json.dumps(source, sort_keys=True))


@functools.lru_cache(maxsize=4)
def baseline_of(workload: Workload) -> Baseline:
    return Baseline(workload.model)


@functools.lru_cache(maxsize=2)
def _rig(workload: Workload, config: Config) -> tuple[Rig, LeastWeight]:
    rig = rig_of(workload.graph, config)
    return rig, LeastWeight(rig.software)


def queue_summary(cycles: NDArray[np.int64], period: float) -> list[float]:
    """Lindley's recursion over a stretch of shots, in a form that can be chained.

    Returns the net and the highest running excess of work over time, and the final and the highest
    backlog from an empty start.
    """
    excess = np.cumsum(cycles - period)
    backlog = excess - np.minimum(0, np.minimum.accumulate(excess))
    return [float(value) for value in (excess[-1], excess.max(), backlog[-1], backlog.max())]


def measure_chunk(source: Portable, keys: dict[str, Any], seed: int, start: int, count: int, timed: bool) -> Any:
    workload, config = restored(source), Config(**keys)
    (rig, oracle), chunks = _rig(workload, config), list(workload.sample(count, seed, start=start))
    shots, actual = (np.concatenate(column) for column in zip(*chunks, strict=True))
    decoded, (theirs, they_decoded) = rig.software.decode(shots), baseline_of(workload).predict(shots)
    runs = list(rig.runs(shots, decoded)) if timed else []
    ok = decoded.status == Status.OK
    result: dict[str, Any] = {"statuses": Tally.of(decoded.status).counts}
    result["counts"] = {
        "logical_errors": int(is_mistake(decoded.status, decoded.flips, actual).sum()),
        "pymatching_errors": int(is_mistake(~they_decoded, theirs, actual).sum()),
        "missed_least_weight": int(np.count_nonzero(decoded.weight[ok] != oracle.weights(shots[ok]))),
        "proved": int(decoded.proved.sum()),
    }
    result["statistics"] = {
        name: list(collections.Counter(values.tolist()).items())
        for name, values in rig.software.statistics_of(decoded).items()
    }
    if timed:
        cycles, phases = np.zeros(count, np.int64), collections.Counter[tuple[str, str]]()
        for row, run in enumerate(runs):
            cycles[row] = run.cycles
            phases.update(run.ledger.cycles if ok[row] else ())
        result["cycles"] = list(collections.Counter(cycles[ok].tolist()).items())
        result["phases"] = [(*key, spent) for key, spent in phases.items()]
        # The core takes its next frame in the cycle after it hands over a result.
        result["counts"]["busy_cycles"] = int(cycles.sum()) + count
        if "rounds" in source:
            result["queue"] = queue_summary(cycles + 1, source["rounds"] * ROUND_MICROSECONDS * config.clock_mhz)
    return result


def chunk_tasks(source: Portable, config: Config, shots: int, seed: int, *, timed: bool = True) -> list[WorkItem]:
    """Tasks for `Totals`. Whole chunks are the same tasks however many shots are asked for."""
    step = CHUNK_SHOTS * (1 if timed else 16)
    shared = {"source": source, "keys": config.as_dict(), "seed": seed, "timed": timed}
    return [
        WorkItem(measure_chunk, shared | {"start": at, "count": min(step, shots - at)}) for at in range(0, shots, step)
    ]


def _first_chunk(source: Portable, config: Config, shots: int, seed: int) -> list[tuple[bytes, int, str]]:
    """The distinct shots of the first chunk, with cycles and status, quickest first."""
    workload = restored(source)
    (rig, _), events = _rig(workload, config), np.unique(next(workload.sample(shots, seed)).events, axis=0)
    decoded = rig.software.decode(events)
    rows = zip(events, list(rig.runs(events, decoded)), decoded.status, strict=True)
    return sorted(((shot.tobytes(), run.cycles, str(Status(status))) for shot, run, status in rows), key=lambda r: r[1])


def spot_check(source: Portable, keys: dict[str, Any], shots: int, seed: int) -> Any:
    """Run the RTL on shots of evenly spread latency, as far as a budget of cycles goes."""
    config = Config(**keys)
    ranked = _first_chunk(source, config, shots, seed)
    spread = [ranked[rank] for rank in sorted({*np.linspace(0, len(ranked) - 1, _SPOT_SHOTS).astype(int).tolist()})]
    # Many shots of the paper's decoder share a latency, and two of each are enough.
    seen: collections.Counter[int] = collections.Counter()
    sample, spent = [row for row in ranked if row[2] == "ok"][:1], 0
    for row in spread:
        seen[row[1]] += 1
        if seen[row[1]] <= 2 and spent + row[1] <= _SPOT_CYCLES and row not in sample:
            sample.append(row)
            spent += row[1]
    rig = rig_of(restored(source).graph, config, roomy=True)
    return {"shots": len(sample), "mismatches": check_shots(rig, sample)}


def shot_timeline(source: Portable, keys: dict[str, Any], shots: int, seed: int) -> Any:
    """The timeline of the quickest shot that gives the array a graph of at least four vertices."""
    config = Config(**keys)
    (rig, _), run = _rig(restored(source), config), None
    for shot, _, status in _first_chunk(source, config, shots, seed):
        events = len(rig.software.events(np.frombuffer(shot, np.uint8)))
        if status == "ok" and events >= 2:
            run = rig.model(shot, timeline=True)
            if run.ledger.work:
                break
    return run and {"events": events, "cycles": run.cycles, "spans": run.ledger.timeline}


def cycle_bound(keys: dict[str, Any], detectors: int) -> int:
    """Cycles that no shot can exceed, by construction."""
    return architecture_of(Config(**keys)).cycle_bound(detectors)


@dataclass
class Totals:
    """The results of `chunk_tasks`, added in order. `cycles` and `phases` cover the `ok` shots only."""

    tally: Tally = field(default_factory=Tally)
    counts: collections.Counter[str] = field(default_factory=collections.Counter)
    cycles: collections.Counter[int] = field(default_factory=collections.Counter)
    statistics: dict[str, collections.Counter[int]] = field(default_factory=dict)
    phases: collections.Counter[tuple[str, str]] = field(default_factory=collections.Counter)
    backlog: float = 0
    worst_backlog: float = 0

    def add(self, chunk: Mapping[str, Any]) -> None:
        self.tally.add(Tally(chunk["statuses"]))
        self.counts.update(chunk["counts"])
        for name, histogram in chunk["statistics"].items():
            self.statistics.setdefault(name, collections.Counter()).update(dict(histogram))
        self.cycles.update(dict(chunk.get("cycles", ())))
        self.phases.update({(phase, cause): spent for phase, cause, spent in chunk.get("phases", ())})
        net, highest, final, worst = chunk.get("queue", (0, 0, 0, 0))
        self.worst_backlog = max(self.worst_backlog, self.backlog + highest, worst)
        self.backlog = max(self.backlog + net, final)

    @property
    def failures(self) -> int:
        return sum(self.tally.failures.values())

    @property
    def representative(self) -> bool:
        """Whether the shots that were `ok` can speak for all."""
        return self.failures <= TOLERATED_FAILURES * self.tally.shots

    def row(self, config: Config) -> dict[str, Any]:
        """The columns that reports and sweeps share."""
        shots, average, software = self.tally.shots, mean(self.cycles), core_of(config).software
        marks = {"p50_cycles": "50", "p99_cycles": "99", "p99_99_cycles": "99.99"}
        timed, rates = "busy_cycles" in self.counts, dict[str, float]()
        for name, count in (("logical_error_rate", "logical_errors"), ("pymatching_error_rate", "pymatching_errors")):
            low, high = interval(self.counts[count], shots)
            rates |= {
                count: self.counts[count],
                name: self.counts[count] / shots,
                f"{name}_low": low,
                f"{name}_high": high,
            }
        return {
            "shots": shots,
            "mean_cycles": average,
            **{name: percentile(self.cycles, mark, self.failures) if timed else None for name, mark in marks.items()},
            "max_cycles": max(self.cycles, default=None),
            "clock_mhz": config.clock_mhz,
            "mean_ns": average and 1000 * average / config.clock_mhz,
            "failures": self.failures,
            **{str(status): self.tally.counts[status] for status in Status if status},
            **rate_columns(self.tally),
            **rates,
            "missed_least_weight": None if software.streams else self.counts["missed_least_weight"],
            "proved": self.counts["proved"] if software.proves else None,
            # Every core's rows have these.
            **dict.fromkeys(("pfaffians_per_shot", "largest_cluster", "shots_with_pfaffians", "odd_cycles_per_shot")),
            **software.columns(self.statistics, shots),
        }


def is_finite(value: object) -> bool:
    return isinstance(value, int | float) and math.isfinite(value)
