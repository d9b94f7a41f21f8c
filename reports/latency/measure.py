"""The figures of a latency report."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from detmatch.arch.config import Config
from detmatch.cosim.simulators import why_unavailable
from detmatch.registry.cores import architecture_of
from detmatch.reports.latency.peers import MICRO_BLOSSOM, MICRO_BLOSSOM_P
from detmatch.reports.measuring import shots as sampled
from detmatch.reports.measuring.clocks import RoutedClock, routed_clock
from detmatch.reports.measuring.sizing import area_columns
from detmatch.reports.measuring.workers import TaskError, Workers, WorkItem
from detmatch.workloads.workload import Workload


@dataclass(frozen=True)
class Latencies:
    """`rows`, `totals` and `clocks` have an entry for each distance. `timeline` is one shot's, if any used an array."""

    config: Config
    rows: list[dict[str, Any]]
    totals: list[sampled.Totals]
    timeline: dict[str, Any] | None
    clocks: list[RoutedClock | None]


class SpotCheck(NamedTuple):
    """The shots that went through the RTL, and those of them that differed. `note` says why there were none."""

    shots: int = 0
    mismatches: int = 0
    note: str = ""

    @classmethod
    def of(cls, result: dict[str, int] | TaskError) -> "SpotCheck":
        """From the result of a `spot_check` task. A check that cannot run does not end the report."""
        if isinstance(result, TaskError):
            return cls(note=str(result))
        return cls(result["shots"], result["mismatches"])

    def columns(self, verification: str) -> dict[str, Any]:
        return {
            "rtl": "mismatch" if self.mismatches else verification,
            "rtl_shots": self.shots,
            "rtl_mismatches": self.mismatches,
            "rtl_note": self.note,
        }


class TaskResults:
    """Hands out the results of some tasks in their order, and advances the progress bar for each."""

    def __init__(self, tasks: list[WorkItem], workers: Workers, advance: Callable[..., None]) -> None:
        self._results = workers.run(tasks)
        self._total = len(tasks)
        self._advance = advance

    def _next(self) -> Any:
        result = next(self._results)
        self._advance(1, self._total)
        return result

    def take(self) -> Any:
        result = self._next()
        if isinstance(result, TaskError):
            raise result
        return result

    def take_totals(self, chunks: int) -> sampled.Totals:
        totals = sampled.Totals()
        for _ in range(chunks):
            totals.add(self.take())
        return totals

    def take_spot_check(self) -> SpotCheck:
        return SpotCheck.of(self._next())


def cycle_counts(rows: list[dict[str, Any]], totals: list[sampled.Totals]) -> dict[int, list[tuple[int, int]]]:
    """For each distance, every latency that was seen, with its number of shots."""
    return {row["distance"]: sorted(own.cycles.items()) for row, own in zip(rows, totals, strict=True)}


def why_no_spot_check(config: Config, check: bool) -> str | None:
    if reason := architecture_of(config).why_no_rtl():
        return reason
    return why_unavailable("verilator") if check else "the spot check was switched off."


def _why_unchecked(config: Config, workload: Workload, check: bool) -> str | None:
    most = architecture_of(config).max_detectors
    if workload.graph.detectors > most:
        return f"the RTL's tables hold at most {most:,} detectors."
    return why_no_spot_check(config, check)


def _throughput(totals: sampled.Totals, config: Config, rounds: int) -> dict[str, Any]:
    """A refused shot leaves quickly, so load and backlog are given only where next to none is refused."""
    shots = totals.tally.shots
    busy_us = totals.counts["busy_cycles"] / config.clock_mhz
    fair = totals.representative
    return {
        "ok_shots_per_second": 1e6 * (shots - totals.failures) / busy_us,
        "load": busy_us / (shots * rounds * sampled.ROUND_MICROSECONDS) if fair else None,
        "worst_backlog_us": totals.worst_backlog / config.clock_mhz if fair else None,
        "final_backlog_us": totals.backlog / config.clock_mhz if fair else None,
    }


def _at_routed_clock(row: dict[str, Any], clock: RoutedClock | None) -> dict[str, Any]:
    """The row's other times stay at the assumed `clock_mhz`."""
    if clock is None:
        return {}
    columns = {"ecp5_fmax_mhz": clock.fmax_mhz, "ecp5_part": clock.part}
    if clock.mhz is None:
        return columns
    return columns | {
        "routed_clock_mhz": clock.mhz,
        "routed_mean_ns": sampled.nanoseconds(row["mean_cycles"], clock.mhz),
        "routed_p99_ns": sampled.nanoseconds(row["p99_cycles"], clock.mhz),
        "routed_load": row["load"] and row["load"] * row["clock_mhz"] / clock.mhz,
    }


def _spot_check(results: TaskResults, why_unchecked: str | None) -> SpotCheck:
    if why_unchecked:
        return SpotCheck(note=why_unchecked)
    spot = results.take_spot_check()
    if not spot.shots and not spot.note:
        return spot._replace(note="no shot was short enough to simulate.")
    return spot


def _row(
    config: Config, workload: Workload, p: float, totals: sampled.Totals, bound: int, spot: SpotCheck
) -> dict[str, Any]:
    architecture = architecture_of(config)
    distance = workload.source["distance"]
    fits_tables = workload.graph.detectors <= architecture.max_detectors
    verification = architecture.verification(checked=bool(spot.shots)) if fits_tables else "model_only"
    peer = MICRO_BLOSSOM.get(distance) if p == MICRO_BLOSSOM_P else None
    return {
        "distance": distance,
        "rounds": distance,
        "p": p,
        **totals.row(config),
        "bound_cycles": bound,
        "latency_covers_all_shots": totals.failures == 0,
        **_throughput(totals, config, distance),
        **area_columns(config, workload.graph, look_for_synthesis=True),
        **spot.columns(verification),
        "micro_blossom_mean_ns": peer and peer.batch_mean_ns,
        "micro_blossom_luts": peer and peer.luts,
    }


def measure_latencies(
    config: Config,
    distances: Sequence[int],
    p: float,
    shots: int,
    seed: int,
    workers: Workers,
    advance: Callable[..., None],
    *,
    check: bool = True,
) -> Latencies:
    architecture_of(config).require_model()
    config = architecture_of(config).on_hardware().config
    workloads = [Workload.generated(distance, p=p) for distance in distances]
    reasons = [_why_unchecked(config, workload, check) for workload in workloads]

    chunk_tasks = [sampled.chunk_tasks(workload.source, config, shots, seed) for workload in workloads]
    bound_tasks = [
        WorkItem(sampled.cycle_bound, {"keys": config.as_dict(), "detectors": workload.graph.detectors})
        for workload in workloads
    ]
    timeline_task = WorkItem(
        sampled.shot_timeline, sampled.first_chunk_arguments(workloads[0].source, config, shots, seed)
    )
    check_tasks = [
        sampled.spot_check_task(workload.source, config, shots, seed)
        for workload, reason in zip(workloads, reasons, strict=True)
        if not reason
    ]
    results = TaskResults([*itertools.chain(*chunk_tasks), *bound_tasks, timeline_task, *check_tasks], workers, advance)

    # The results must be taken in the order of the tasks.
    all_totals = [results.take_totals(len(own)) for own in chunk_tasks]
    bounds = [results.take() for _ in bound_tasks]
    timeline = results.take()
    rows = [
        _row(config, workload, p, totals, bound, _spot_check(results, reason))
        for workload, totals, bound, reason in zip(workloads, all_totals, bounds, reasons, strict=True)
    ]

    clocks = [routed_clock(config, workload.graph) for workload in workloads]
    rows = [row | _at_routed_clock(row, clock) for row, clock in zip(rows, clocks, strict=True)]
    if timeline:
        timeline = timeline | {"distance": distances[0]}
    return Latencies(config, rows, all_totals, timeline, clocks)
