"""The figures of a latency report."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from detmatch.arch.config import Config
from detmatch.cosim.simulators import why_unavailable
from detmatch.registry.cores import architecture_of
from detmatch.reports.latency.peers import MICRO_BLOSSOM, MICRO_BLOSSOM_P
from detmatch.reports.measuring import shots as sampled
from detmatch.reports.measuring.clocks import RoutedClock, routed_clock
from detmatch.reports.measuring.sizing import area_columns
from detmatch.reports.measuring.workers import TaskError, Workers, WorkItem
from detmatch.workloads.workload import CHUNK_SHOTS, Workload


@dataclass(frozen=True)
class Latencies:
    """`rows`, `totals` and `clocks` have an entry for each distance. `timeline` is one shot's, if any used an array."""

    config: Config
    rows: list[dict[str, Any]]
    totals: list[sampled.Totals]
    timeline: dict[str, Any] | None
    clocks: list[RoutedClock | None]


def _why_unchecked(config: Config, workload: Workload, check: bool) -> str | None:
    if workload.graph.detectors > (most := architecture_of(config).max_detectors):
        return f"the RTL's tables hold at most {most:,} detectors."
    return architecture_of(config).why_no_rtl() or (
        why_unavailable("verilator") if check else "the spot check was switched off."
    )


def _throughput(totals: sampled.Totals, config: Config, rounds: int) -> dict[str, Any]:
    """A refused shot leaves quickly, so load and backlog are given only where next to none is refused."""
    shots, busy = totals.tally.shots, totals.counts["busy_cycles"] / config.clock_mhz
    fair = totals.representative
    return {
        "ok_shots_per_second": 1e6 * (shots - totals.failures) / busy,
        "load": busy / (shots * rounds * sampled.ROUND_MICROSECONDS) if fair else None,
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
        **{f"routed_{k}_ns": row[f"{k}_cycles"] and 1000 * row[f"{k}_cycles"] / clock.mhz for k in ("mean", "p99")},
        "routed_load": row["load"] and row["load"] * row["clock_mhz"] / clock.mhz,
    }


def measure_latencies(
    config: Config, distances: Sequence[int], p: float, shots: int, seed: int, workers: Workers,
    advance: Callable[..., None], *, check: bool = True,
) -> Latencies:  # fmt: skip
    architecture_of(config).require_model()
    config = architecture_of(config).on_hardware().config
    workloads, keys = [Workload.generated(distance, p=p) for distance in distances], config.as_dict()
    samples = [{"source": w.source, "keys": keys, "shots": min(shots, CHUNK_SHOTS), "seed": seed} for w in workloads]
    chunks = [sampled.chunk_tasks(workload.source, config, shots, seed) for workload in workloads]
    bounds = [WorkItem(sampled.cycle_bound, {"keys": keys, "detectors": w.graph.detectors}) for w in workloads]
    reasons = [_why_unchecked(config, workload, check) for workload in workloads]
    checks = [
        WorkItem(sampled.spot_check, sample, remembered=False)
        for sample, why in zip(samples, reasons, strict=True)
        if not why
    ]
    tasks = [*itertools.chain(*chunks), *bounds, WorkItem(sampled.shot_timeline, samples[0]), *checks]
    stream = workers.run(tasks)

    def take(*, optional: bool = False) -> Any:
        result = next(stream)
        advance(1, len(tasks))
        if isinstance(result, TaskError) and not optional:
            raise result
        return result

    all_totals = [sampled.Totals() for _ in workloads]
    for totals, own in zip(all_totals, chunks, strict=True):
        for _ in own:
            totals.add(take())
    bound_cycles, timeline, rows = [take() for _ in bounds], take(), []
    for workload, totals, bound, reason in zip(workloads, all_totals, bound_cycles, reasons, strict=True):
        distance, spot = workload.source["distance"], {"shots": 0, "mismatches": 0}
        if not reason:
            outcome = take(optional=True)
            spot, reason = (spot, str(outcome)) if isinstance(outcome, TaskError) else (outcome, None)
            if not reason and not spot["shots"]:
                reason = "no shot was short enough to simulate."
        status = (
            architecture_of(config).verification(checked=bool(spot["shots"]))
            if workload.graph.detectors <= architecture_of(config).max_detectors
            else "model_only"
        )
        peer = MICRO_BLOSSOM.get(distance) if p == MICRO_BLOSSOM_P else None
        rows.append({
            "distance": distance, "rounds": distance, "p": p, **totals.row(config), "bound_cycles": bound,
            "latency_covers_all_shots": totals.failures == 0, **_throughput(totals, config, distance),
            **area_columns(config, workload.graph, look_for_synthesis=True),
            "rtl": "mismatch" if spot["mismatches"] else status, "rtl_shots": spot["shots"],
            "rtl_mismatches": spot["mismatches"], "rtl_note": reason or "",
            "micro_blossom_mean_ns": peer and peer.batch_mean_ns, "micro_blossom_luts": peer and peer.luts,
        })  # fmt: skip
    clocks = [routed_clock(config, workload.graph) for workload in workloads]
    rows = [row | _at_routed_clock(row, clock) for row, clock in zip(rows, clocks, strict=True)]
    return Latencies(config, rows, all_totals, timeline and timeline | {"distance": distances[0]}, clocks)
