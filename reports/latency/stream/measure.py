"""The figures of a stream's report."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from detmatch.arch.config import Config
from detmatch.arch.stream.model import response_bound
from detmatch.cosim.simulators import why_unavailable
from detmatch.cosim.stream.rig import StreamRig
from detmatch.registry.cores import architecture_of
from detmatch.reports.latency.peers import MICRO_BLOSSOM, MICRO_BLOSSOM_STREAM_NS
from detmatch.reports.latency.stream import tasks
from detmatch.reports.latency.stream.clocks import StreamClock, stream_clock
from detmatch.reports.measuring import shots as sampled
from detmatch.reports.measuring.excess_errors import Excess
from detmatch.reports.measuring.percentiles import mean, percentile
from detmatch.reports.measuring.sizing import area_columns
from detmatch.reports.measuring.workers import TaskError, Workers, WorkItem
from detmatch.workloads.stim_files import MAX_DETECTORS
from detmatch.workloads.workload import CHUNK_SHOTS, Workload

Row = dict[str, Any]
#: The history is judged at this noise, over this many times d rounds, where there are errors enough to count.
HISTORY_P, HISTORY_ROUNDS = 0.003, 4
#: A noise level that was not asked for, and a run longer than d rounds, get this share of the shots.
SIDE_SHARE = 10
_LONG_ROUNDS = (200, 10_000)
#: The shots of a task that only decodes in software.
_SOFTWARE_SHOTS = 16 * CHUNK_SHOTS


@dataclass(frozen=True)
class Responses:
    """`rows` and `totals` have an entry for each distance at the noise that was asked for, and `points` for all.

    Attributes:
        backlogs: For each point, the highest backlog in each stretch of its long run.
        histories: A row for each distance and history.
    """

    config: Config
    rows: list[Row]
    totals: list[sampled.Totals]
    points: list[Row]
    backlogs: list[list[int]]
    histories: list[Row]


@dataclass
class _DesignPoint:
    """One distance at one noise level, with the core that is built for it."""

    workload: Workload
    rig: StreamRig
    clock: StreamClock
    shots: int
    asked: bool
    totals: sampled.Totals = field(default_factory=sampled.Totals)
    excess: Excess = field(default_factory=Excess)

    @property
    def config(self) -> Config:
        return self.rig.config.replace(clock_mhz=float(self.clock.mhz))

    @property
    def long_rounds(self) -> int:
        return min(max(self.shots, _LONG_ROUNDS[0]), _LONG_ROUNDS[1])

    @property
    def excess_rounds(self) -> int:
        """Enough for the window to slide, as far as `fast` can take the whole run."""
        distance = self.workload.source["distance"]
        return min(HISTORY_ROUNDS * distance, MAX_DETECTORS // (distance**2 - 1))

    def nanoseconds(self, cycles: float | None) -> float | None:
        return cycles and 1000 * cycles / self.clock.mhz

    def work(self, seed: int, check: bool) -> Iterator[WorkItem]:
        source, keys = self.workload.source, self.config.as_dict()
        shared = {"distance": source["distance"], "p": source["p"], "keys": keys, "seed": seed}
        yield WorkItem(tasks.long_run, shared | {"rounds": self.long_rounds})
        yield WorkItem(tasks.steady_response, shared | {"shots": -(-self.shots // SIDE_SHARE)})
        yield from sampled.chunk_tasks(source, self.config, self.shots, seed)
        longer = {"source": source | {"rounds": self.excess_rounds}, "keys": keys, "seed": seed}
        for start in range(0, self.shots, _SOFTWARE_SHOTS):
            count = min(_SOFTWARE_SHOTS, self.shots - start)
            yield WorkItem(tasks.excess_errors, longer | {"start": start, "count": count})
        if check and self.asked:
            sample = {"source": source, "keys": keys, "shots": min(self.shots, CHUNK_SHOTS), "seed": seed}
            yield WorkItem(sampled.spot_check, sample, remembered=False)

    def row(self, long: Row, steady: Row, spot: Row, note: str | None) -> Row:
        source, config, common = self.workload.source, self.config, self.totals.row(self.config)
        counts, shortest = dict(steady["cycles"]), self.nanoseconds(long["cycles_a_round"])
        peer, quoted = MICRO_BLOSSOM.get(source["distance"]), MICRO_BLOSSOM_STREAM_NS.get(source["p"], {})
        verification = self.rig.architecture.verification(checked=bool(spot["shots"]))
        return {
            **source, **common, "routed_on": self.clock.part,
            "p99_ns": self.nanoseconds(common["p99_cycles"]), "p99_99_ns": self.nanoseconds(common["p99_99_cycles"]),
            "bound_cycles": response_bound(self.rig.room, config),
            "history": config.history, "stride": config.stride, "max_events": config.max_events,
            "steady_shots": sum(counts.values()) + steady["failures"], "steady_failures": steady["failures"],
            "steady_mean_ns": self.nanoseconds(mean(counts)),
            "steady_p99_ns": self.nanoseconds(percentile(counts, "99", steady["failures"])),
            "long_rounds": self.long_rounds, "long_status": long["status"],
            "worst_backlog_rounds": max(long["backlog"]), "shortest_round_ns": shortest,
            "load": shortest and shortest / config.round_ns,
            **area_columns(self.rig.config, self.workload.graph, look_for_synthesis=True),
            "rtl": "mismatch" if spot["mismatches"] else verification,
            "rtl_shots": spot["shots"], "rtl_mismatches": spot["mismatches"], "rtl_note": note or "",
            "micro_blossom_mean_ns": quoted.get(source["distance"]), "micro_blossom_luts": peer and peer.luts,
            "excess_rounds": self.excess_rounds, **self.excess.columns(),
        }  # fmt: skip


def _point(config: Config, distance: int, p: float, shots: int, asked: bool) -> _DesignPoint:
    workload = Workload.generated(distance, p=p)
    shots = shots if asked else -(-shots // SIDE_SHARE)
    return _DesignPoint(workload, StreamRig(workload.graph, config), stream_clock(config, workload.graph), shots, asked)


def _history_work(config: Config, point: _DesignPoint, seed: int) -> tuple[list[int], list[WorkItem]]:
    """Up to five histories, among them the core's own. PyMatching needs the run unrolled."""
    distance, own, step = point.workload.source["distance"], point.rig.plan.history, _SOFTWARE_SHOTS
    if HISTORY_ROUNDS * distance**3 > MAX_DETECTORS:
        return [], []
    histories = sorted({1, -(-own // 3), -(-2 * own // 3), own, own + max(1, own // 3)})
    source = {"distance": distance, "rounds": HISTORY_ROUNDS * distance, "p": HISTORY_P}
    shared = {"source": source, "keys": config.as_dict(), "histories": histories, "seed": seed}
    starts = range(0, point.shots, step)
    return histories, [
        WorkItem(tasks.history_errors, shared | {"start": at, "count": min(step, point.shots - at)}) for at in starts
    ]


def measure_latencies(
    config: Config, distances: Sequence[int], p: float, shots: int, seed: int, workers: Workers,
    advance: Callable[..., None], *, check: bool = True,
) -> Responses:  # fmt: skip
    architecture_of(config).require_model()
    config = architecture_of(config).on_hardware().config
    why_unchecked = architecture_of(config).why_no_rtl() or (
        why_unavailable("verilator") if check else "the spot check was switched off."
    )
    points = [
        _point(config, distance, noise, shots, noise == p)
        for noise in sorted({p, *MICRO_BLOSSOM_STREAM_NS})
        for distance in distances
        if noise == p or distance in MICRO_BLOSSOM
    ]
    asked, work = (
        [point for point in points if point.asked],
        [list(each.work(seed, not why_unchecked)) for each in points],
    )
    studies = [_history_work(config, point, seed) for point in asked]
    everything = [*itertools.chain(*work), *itertools.chain(*(own for _, own in studies))]
    results = workers.run(everything)

    def take(task: WorkItem) -> Any:
        result = next(results)
        advance(1, len(everything))
        if isinstance(result, TaskError) and task.function is not sampled.spot_check:
            raise result
        return result

    rows, backlogs, histories = [], [], []
    for point, own in zip(points, work, strict=True):
        long, steady, spot = take(own[0]), take(own[1]), {"shots": 0, "mismatches": 0}
        note = why_unchecked or (None if point.asked else "only the noise that was asked for is checked.")
        for task in own[2:]:
            if task.function is sampled.measure_chunk:
                point.totals.add(take(task))
            elif task.function is tasks.excess_errors:
                point.excess = point.excess.plus(Excess(*take(task)))
            elif isinstance(outcome := take(task), TaskError):
                note = str(outcome)
            else:
                spot = outcome
        rows.append(point.row(long, steady, spot, note))
        backlogs.append(long["backlog"])
    for point, (listed, own) in zip(asked, studies, strict=True):
        counts = [take(task) for task in own]
        histories += [
            {
                "distance": point.workload.source["distance"],
                "history": history,
                "shots": point.shots,
                "is_the_cores": history == point.rig.plan.history,
                "logical_errors": sum(each["errors"][column] for each in counts),
                "pymatching_errors": sum(each["pymatching"] for each in counts),
                "max_events": counts[0]["slots"][column],
            }
            for column, history in enumerate(listed)
        ]
    main = [row for row, point in zip(rows, points, strict=True) if point.asked]
    return Responses(config, main, [point.totals for point in asked], rows, backlogs, histories)
