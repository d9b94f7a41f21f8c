"""The figures of a stream's report."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from detmatch.arch.config import Config
from detmatch.arch.stream.model import response_bound
from detmatch.cosim.stream.rig import StreamRig
from detmatch.registry.cores import architecture_of
from detmatch.reports.latency.measure import SpotCheck, TaskResults, why_no_spot_check
from detmatch.reports.latency.peers import MICRO_BLOSSOM, MICRO_BLOSSOM_STREAM_NS
from detmatch.reports.latency.stream import tasks
from detmatch.reports.latency.stream.clocks import StreamClock, stream_clock
from detmatch.reports.measuring import shots as sampled
from detmatch.reports.measuring.excess_errors import Excess
from detmatch.reports.measuring.percentiles import mean, percentile
from detmatch.reports.measuring.sizing import area_columns
from detmatch.reports.measuring.workers import Workers, WorkItem, split_work
from detmatch.workloads.stim_files import MAX_DETECTORS
from detmatch.workloads.workload import Workload

Row = dict[str, Any]
#: The history is judged at this noise, over this many times d rounds, where there are errors enough to count.
HISTORY_P = 0.003
HISTORY_ROUNDS = 4
#: A noise level that was not asked for, and a run longer than d rounds, get this share of the shots.
SIDE_SHARE = 10
#: The one long run has a round for each shot that was asked for, within these limits.
_FEWEST_LONG_ROUNDS = 200
_MOST_LONG_ROUNDS = 10_000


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


class _PointWork(NamedTuple):
    """The tasks of one point. `spot_check` is None if it is not checked against the RTL."""

    long_run: WorkItem
    steady: WorkItem
    chunks: list[WorkItem]
    excess: list[WorkItem]
    spot_check: WorkItem | None

    def in_order(self) -> list[WorkItem]:
        checks = [self.spot_check] if self.spot_check else []
        return [self.long_run, self.steady, *self.chunks, *self.excess, *checks]


class _HistoryWork(NamedTuple):
    """Each task tries all the `histories` on its share of the shots."""

    histories: list[int]
    tasks: list[WorkItem]


@dataclass
class _DesignPoint:
    """One distance at one noise level, with the core that is built for it.

    A point that was not `asked` for is there to be compared with Micro Blossom's published figures.
    """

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
    def distance(self) -> int:
        return self.workload.source["distance"]

    @property
    def long_rounds(self) -> int:
        return min(max(self.shots, _FEWEST_LONG_ROUNDS), _MOST_LONG_ROUNDS)

    @property
    def excess_rounds(self) -> int:
        """Enough for the window to slide, as far as `fast` can take the whole run."""
        detectors_a_round = self.distance**2 - 1
        return min(HISTORY_ROUNDS * self.distance, MAX_DETECTORS // detectors_a_round)

    def nanoseconds(self, cycles: float | None) -> float | None:
        return sampled.nanoseconds(cycles, self.clock.mhz)

    def work(self, seed: int, check: bool) -> _PointWork:
        source = self.workload.source
        keys = self.config.as_dict()
        code = {"distance": self.distance, "p": source["p"], "keys": keys, "seed": seed}
        longer = {"source": source | {"rounds": self.excess_rounds}, "keys": keys, "seed": seed}
        checked = check and self.asked
        return _PointWork(
            long_run=WorkItem(tasks.long_run, code | {"rounds": self.long_rounds}),
            steady=WorkItem(tasks.steady_response, code | {"shots": _side_share(self.shots)}),
            chunks=sampled.chunk_tasks(source, self.config, self.shots, seed),
            excess=split_work(tasks.excess_errors, longer, self.shots, sampled.SOFTWARE_SHOTS),
            spot_check=sampled.spot_check_task(source, self.config, self.shots, seed) if checked else None,
        )

    def _steady_columns(self, steady: Row) -> Row:
        counts = dict(steady["cycles"])
        return {
            "steady_shots": sum(counts.values()) + steady["failures"],
            "steady_failures": steady["failures"],
            "steady_mean_ns": self.nanoseconds(mean(counts)),
            "steady_p99_ns": self.nanoseconds(percentile(counts, "99", steady["failures"])),
        }

    def _long_run_columns(self, long_run: Row) -> Row:
        shortest_round_ns = self.nanoseconds(long_run["cycles_a_round"])
        return {
            "long_rounds": self.long_rounds,
            "long_status": long_run["status"],
            "worst_backlog_rounds": max(long_run["backlog"]),
            "shortest_round_ns": shortest_round_ns,
            "load": shortest_round_ns and shortest_round_ns / self.config.round_ns,
        }

    def row(self, long_run: Row, steady: Row, spot: SpotCheck) -> Row:
        source = self.workload.source
        config = self.config
        common = self.totals.row(config)
        peer = MICRO_BLOSSOM.get(self.distance)
        return {
            **source,
            **common,
            "routed_on": self.clock.part,
            "p99_ns": self.nanoseconds(common["p99_cycles"]),
            "p99_99_ns": self.nanoseconds(common["p99_99_cycles"]),
            "bound_cycles": response_bound(self.rig.room, config),
            "history": config.history,
            "stride": config.stride,
            "max_events": config.max_events,
            **self._steady_columns(steady),
            **self._long_run_columns(long_run),
            **area_columns(self.rig.config, self.workload.graph, look_for_synthesis=True),
            **spot.columns(self.rig.architecture.verification(checked=bool(spot.shots))),
            "micro_blossom_mean_ns": MICRO_BLOSSOM_STREAM_NS.get(source["p"], {}).get(self.distance),
            "micro_blossom_luts": peer and peer.luts,
            "excess_rounds": self.excess_rounds,
            **self.excess.columns(),
        }


def _side_share(shots: int) -> int:
    return -(-shots // SIDE_SHARE)


def _point(config: Config, distance: int, p: float, shots: int, *, asked: bool) -> _DesignPoint:
    workload = Workload.generated(distance, p=p)
    return _DesignPoint(
        workload=workload,
        rig=StreamRig(workload.graph, config),
        clock=stream_clock(config, workload.graph),
        shots=shots if asked else _side_share(shots),
        asked=asked,
    )


def _history_work(config: Config, point: _DesignPoint, seed: int) -> _HistoryWork:
    """Up to five histories, among them the core's own. There are none if the run is too long for PyMatching."""
    if HISTORY_ROUNDS * point.distance**3 > MAX_DETECTORS:
        return _HistoryWork([], [])
    own = point.rig.plan.history
    one_third = -(-own // 3)
    two_thirds = -(-2 * own // 3)
    longer = own + max(1, own // 3)
    histories = sorted({1, one_third, two_thirds, own, longer})
    source = {"distance": point.distance, "rounds": HISTORY_ROUNDS * point.distance, "p": HISTORY_P}
    arguments = {"source": source, "keys": config.as_dict(), "histories": histories, "seed": seed}
    return _HistoryWork(histories, split_work(tasks.history_errors, arguments, point.shots, sampled.SOFTWARE_SHOTS))


def _history_rows(point: _DesignPoint, work: _HistoryWork, results: TaskResults) -> list[Row]:
    chunks = [results.take() for _ in work.tasks]
    return [
        {
            "distance": point.distance,
            "history": history,
            "shots": point.shots,
            "is_the_cores": history == point.rig.plan.history,
            "logical_errors": sum(chunk["errors"][column] for chunk in chunks),
            "pymatching_errors": sum(chunk["pymatching"] for chunk in chunks),
            "max_events": chunks[0]["slots"][column],
        }
        for column, history in enumerate(work.histories)
    ]


def _point_row(
    point: _DesignPoint, work: _PointWork, results: TaskResults, why_unchecked: str | None
) -> tuple[Row, list[int]]:
    """A point's row, and its long run's backlog. The results are taken as `_PointWork.in_order` lists the tasks."""
    long_run = results.take()
    steady = results.take()
    point.totals = results.take_totals(len(work.chunks))
    for _ in work.excess:
        point.excess = point.excess.plus(Excess(*results.take()))
    if work.spot_check:
        spot = results.take_spot_check()
    else:
        spot = SpotCheck(note=why_unchecked or "only the noise that was asked for is checked.")
    return point.row(long_run, steady, spot), long_run["backlog"]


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
) -> Responses:
    architecture_of(config).require_model()
    config = architecture_of(config).on_hardware().config
    why_unchecked = why_no_spot_check(config, check)
    points = [
        _point(config, distance, noise, shots, asked=noise == p)
        for noise in sorted({p, *MICRO_BLOSSOM_STREAM_NS})
        for distance in distances
        if noise == p or distance in MICRO_BLOSSOM
    ]
    asked = [point for point in points if point.asked]

    point_work = [point.work(seed, check=not why_unchecked) for point in points]
    history_work = [_history_work(config, point, seed) for point in asked]
    all_tasks = [task for work in point_work for task in work.in_order()]
    all_tasks += [task for work in history_work for task in work.tasks]
    results = TaskResults(all_tasks, workers, advance)

    rows = []
    backlogs = []
    for point, work in zip(points, point_work, strict=True):
        row, backlog = _point_row(point, work, results, why_unchecked)
        rows.append(row)
        backlogs.append(backlog)
    histories = []
    for point, trial in zip(asked, history_work, strict=True):
        histories += _history_rows(point, trial, results)
    return Responses(
        config=config,
        rows=[row for row, point in zip(rows, points, strict=True) if point.asked],
        totals=[point.totals for point in asked],
        points=rows,
        backlogs=backlogs,
        histories=histories,
    )
