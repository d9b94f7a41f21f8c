"""The tasks that put sampled shots through a design, and the totals of their results."""

import collections
import functools
import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import stim
from numpy.typing import NDArray

from detmatch.arch.config import Config
from detmatch.arch.simulation import Run
from detmatch.cosim.rig import Rig
from detmatch.cosim.spot_check import check_shots
from detmatch.decoder.graph import Status
from detmatch.registry.cores import architecture_of, core_of, rig_of
from detmatch.reports.measuring.failure_rate import rate_columns
from detmatch.reports.measuring.percentiles import mean, percentile
from detmatch.reports.measuring.workers import WorkItem, split_work
from detmatch.software.oracle import Baseline, LeastWeight
from detmatch.software.tally import Tally, interval, is_mistake
from detmatch.workloads.shot_files import Bits
from detmatch.workloads.stim_files import exact_text, model_of
from detmatch.workloads.workload import CHUNK_SHOTS, Workload

#: A workload in a form that JSON can hold.
Portable = dict[str, Any]
ROUND_MICROSECONDS = 1
#: Above this share of failed shots, a design's latency describes only its easy shots, and is not ranked.
TOLERATED_FAILURES = 1e-3
#: The shots of a task that only decodes in software, which is far quicker than the model.
SOFTWARE_SHOTS = 16 * CHUNK_SHOTS
#: The budget of a spot check against the RTL.
_SPOT_SHOTS = 100
_SPOT_CYCLES = 300_000
_PERCENTILES = {"p50_cycles": "50", "p99_cycles": "99", "p99_99_cycles": "99.99"}


class _TimedShot(NamedTuple):
    events: bytes
    cycles: int
    status: str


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
    """The inverse of `portable`."""
    return _workload(json.dumps(source, sort_keys=True))


def sampled_at_once(workload: Workload, seed: int, start: int, count: int) -> tuple[Bits, Bits]:
    """The events and the true flips of `count` shots, from number `start` on."""
    events, flips = zip(*workload.sample(count, seed, start=start), strict=True)
    return np.concatenate(events), np.concatenate(flips)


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


def _histogram(values: NDArray[Any]) -> list[tuple[int, int]]:
    """Each value with its count. These are pairs because the keys of JSON cannot be numbers."""
    return list(collections.Counter(values.tolist()).items())


def _cycles_by_phase(runs: Sequence[Run], ok: NDArray[np.bool_]) -> list[tuple[str, str, int]]:
    """The cycles that the `ok` shots spent, after each phase and cause."""
    phases = collections.Counter[tuple[str, str]]()
    for run, counted in zip(runs, ok, strict=True):
        if counted:
            phases.update(run.ledger.cycles)
    return [(phase, cause, spent) for (phase, cause), spent in phases.items()]


def measure_chunk(source: Portable, keys: dict[str, Any], seed: int, start: int, count: int, timed: bool) -> Any:
    """Decode some shots beside PyMatching, and if `timed` run them on the model too. `Totals.add` takes the result."""
    workload = restored(source)
    config = Config(**keys)
    rig, oracle = _rig(workload, config)
    shots, actual = sampled_at_once(workload, seed, start, count)
    decoded = rig.software.decode(shots)
    theirs, they_decoded = baseline_of(workload).predict(shots)
    runs = list(rig.runs(shots, decoded)) if timed else []
    ok = decoded.status == Status.OK
    counts = {
        "logical_errors": int(is_mistake(decoded.status, decoded.flips, actual).sum()),
        "pymatching_errors": int(is_mistake(~they_decoded, theirs, actual).sum()),
        "missed_least_weight": int(np.count_nonzero(decoded.weight[ok] != oracle.weights(shots[ok]))),
        "proved": int(decoded.proved.sum()),
    }
    result: dict[str, Any] = {
        "statuses": Tally.of(decoded.status).counts,
        "counts": counts,
        "statistics": {name: _histogram(values) for name, values in rig.software.statistics_of(decoded).items()},
    }
    if not timed:
        return result

    cycles = np.array([run.cycles for run in runs], np.int64)
    result["cycles"] = _histogram(cycles[ok])
    result["phases"] = _cycles_by_phase(runs, ok)
    # The core takes its next frame in the cycle after it hands over a result.
    busy = cycles + 1
    counts["busy_cycles"] = int(busy.sum())
    if "rounds" in source:
        cycles_between_shots = source["rounds"] * ROUND_MICROSECONDS * config.clock_mhz
        result["queue"] = queue_summary(busy, cycles_between_shots)
    return result


def chunk_tasks(source: Portable, config: Config, shots: int, seed: int, *, timed: bool = True) -> list[WorkItem]:
    """Tasks for `Totals`. Whole chunks are the same tasks however many shots are asked for."""
    arguments = {"source": source, "keys": config.as_dict(), "seed": seed, "timed": timed}
    return split_work(measure_chunk, arguments, shots, CHUNK_SHOTS if timed else SOFTWARE_SHOTS)


def first_chunk_arguments(source: Portable, config: Config, shots: int, seed: int) -> dict[str, Any]:
    """Those of `spot_check` and `shot_timeline`, which choose among the first chunk of a study's shots."""
    return {"source": source, "keys": config.as_dict(), "shots": min(shots, CHUNK_SHOTS), "seed": seed}


def spot_check_task(source: Portable, config: Config, shots: int, seed: int) -> WorkItem:
    return WorkItem(spot_check, first_chunk_arguments(source, config, shots, seed), remembered=False)


def _first_chunk(source: Portable, config: Config, shots: int, seed: int) -> list[_TimedShot]:
    """The distinct shots of the first chunk, quickest first."""
    workload = restored(source)
    rig, _ = _rig(workload, config)
    events = np.unique(next(workload.sample(shots, seed)).events, axis=0)
    decoded = rig.software.decode(events)
    runs = list(rig.runs(events, decoded))
    timed = [
        _TimedShot(shot.tobytes(), run.cycles, str(Status(status)))
        for shot, run, status in zip(events, runs, decoded.status, strict=True)
    ]
    return sorted(timed, key=lambda shot: shot.cycles)


def _spread_sample(ranked: list[_TimedShot]) -> list[_TimedShot]:
    """The quickest `ok` shot, and then shots of evenly spread latency, as far as the budget of cycles goes."""
    ranks = np.linspace(0, len(ranked) - 1, _SPOT_SHOTS).astype(int).tolist()
    sample = [shot for shot in ranked if shot.status == "ok"][:1]
    seen = collections.Counter[int]()
    spent = 0
    for rank in sorted(set(ranks)):
        shot = ranked[rank]
        seen[shot.cycles] += 1
        # Many shots of the paper's decoder share a latency, and two of each are enough.
        if seen[shot.cycles] <= 2 and spent + shot.cycles <= _SPOT_CYCLES and shot not in sample:
            sample.append(shot)
            spent += shot.cycles
    return sample


def spot_check(source: Portable, keys: dict[str, Any], shots: int, seed: int) -> Any:
    """Run the RTL on a few of the shots, and count those on which it differs."""
    config = Config(**keys)
    sample = _spread_sample(_first_chunk(source, config, shots, seed))
    rig = rig_of(restored(source).graph, config, roomy=True)
    return {"shots": len(sample), "mismatches": check_shots(rig, sample)}


def shot_timeline(source: Portable, keys: dict[str, Any], shots: int, seed: int) -> Any:
    """The timeline of the quickest shot that gives the array a graph of at least four vertices."""
    config = Config(**keys)
    rig, _ = _rig(restored(source), config)
    run = None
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
        # The chunk's queue started empty, so the backlog that it inherits is added here. See `queue_summary`.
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

    def _error_columns(self, count_name: str, rate_name: str) -> dict[str, float]:
        errors = self.counts[count_name]
        low, high = interval(errors, self.tally.shots)
        return {
            count_name: errors,
            rate_name: errors / self.tally.shots,
            f"{rate_name}_low": low,
            f"{rate_name}_high": high,
        }

    def _percentile_columns(self) -> dict[str, float | None]:
        timed = "busy_cycles" in self.counts
        if not timed:
            return dict.fromkeys(_PERCENTILES)
        return {name: percentile(self.cycles, percent, self.failures) for name, percent in _PERCENTILES.items()}

    def row(self, config: Config) -> dict[str, Any]:
        """The columns that reports and sweeps share."""
        shots = self.tally.shots
        average = mean(self.cycles)
        software = core_of(config).software
        return {
            "shots": shots,
            "mean_cycles": average,
            **self._percentile_columns(),
            "max_cycles": max(self.cycles, default=None),
            "clock_mhz": config.clock_mhz,
            "mean_ns": nanoseconds(average, config.clock_mhz),
            "failures": self.failures,
            **{str(status): self.tally.counts[status] for status in Status if status},
            **rate_columns(self.tally),
            **self._error_columns("logical_errors", "logical_error_rate"),
            **self._error_columns("pymatching_errors", "pymatching_error_rate"),
            "missed_least_weight": None
            if software.streams or config.correlated
            else self.counts["missed_least_weight"],
            "proved": self.counts["proved"] if software.proves else None,
            # Every core's rows have these.
            **dict.fromkeys(("pfaffians_per_shot", "largest_cluster", "shots_with_pfaffians", "odd_cycles_per_shot")),
            **software.columns(self.statistics, shots),
        }


def nanoseconds(cycles: float | None, clock_mhz: float) -> float | None:
    """None stays None, as for a percentile that the shots cannot support."""
    return cycles and 1000 * cycles / clock_mhz


def is_finite(value: object) -> bool:
    return isinstance(value, int | float) and math.isfinite(value)
