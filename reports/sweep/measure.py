"""Runs a study's points, and ranks them."""

import collections
import dataclasses
import functools
import itertools
import json
import time
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from detmatch.arch.config import Config
from detmatch.cosim.spot_check import check_size
from detmatch.decoder.errors import InputError
from detmatch.decoder.settings import Settings
from detmatch.registry.configs import load_config
from detmatch.registry.cores import architecture_of, core_of
from detmatch.reports.measuring import shots as sampled
from detmatch.reports.measuring.sizing import area_columns
from detmatch.reports.measuring.workers import TaskError, Workers, WorkItem
from detmatch.reports.sweep.study_file import WORKLOAD_KEYS, Study
from detmatch.workloads.workload import Workload

Row = dict[str, Any]
#: PyMatching is timed at least this often, and for at least this long.
_LEAST_RUNS = 5
_LEAST_SECONDS = 0.2
_EXTRAPOLATED = (
    "detectors",
    "edges",
    "graph_vertices",
    "mean_cycles",
    "mean_ns",
    "work",
    "busy_processors",
    "pymatching_ns",
    "pymatching_all_events_ns",
    "needed_word_bits",
)


def size_point(
    source: sampled.Portable | None, keys: dict[str, Any], vertices: int | str, shots: int, seed: int, check: bool
) -> Any:
    """The model on one graph size: a given one, or that of a workload's mean number of events."""
    if source is not None and vertices == "mean":
        events = sum(
            int(np.bitwise_count(chunk.events).sum()) for chunk in sampled.restored(source).sample(shots, seed)
        )
        vertices = 2 * max(1, round(events / shots))
    found = architecture_of(Config(**keys)).estimate(int(vertices))
    config, architecture = found.config, architecture_of(found.config)
    checked = check and not architecture.why_no_rtl()
    agreed = not checked or check_size(core_of(config).rig, config, found.vertices, found.cycles)
    return {
        "graph_vertices": found.vertices,
        "mean_cycles": found.cycles,
        "clock_mhz": config.clock_mhz,
        "mean_ns": 1000 * found.cycles / config.clock_mhz,
        "busy_processors": found.ledger.peak,
        "depth": found.ledger.depth,
        "gate_depth": found.ledger.gate_depth,
        "work": found.ledger.work,
        "utilisation": found.utilisation,
        "memory_bits": architecture.memory_bits(),
        **area_columns(config, None),
        "rtl": architecture.verification(checked=checked) if agreed else "mismatch",
        "extends": architecture.extends(),
        **({"caution": found.caution} if found.caution else {}),
    }


def area_point(source: sampled.Portable, keys: dict[str, Any]) -> Any:
    return area_columns(Config(**keys), sampled.restored(source).graph)


def _deciding(config: Config) -> Config:
    """Without the keys of the array, which change no result."""
    return Config(core=core_of(config).name, **{f.name: getattr(config, f.name) for f in dataclasses.fields(Settings)})


@functools.lru_cache(maxsize=64)
def _needed_word_bits(workload: Workload, config: Config, shots: int, seed: int) -> int:
    chunks = (chunk.events for chunk in workload.sample(shots, seed))
    return core_of(config).software.needed_word_bits(workload.graph, config, chunks)


def _pymatching_ns(workload: Workload, kept: bytes, shots: int, seed: int) -> float:
    """The best of many runs on the events at the `kept` detectors, in processor time."""
    matching, granted = sampled.baseline_of(workload).matching, workload.graph.granted_events
    events = (next(workload.sample(shots, seed)).events ^ granted) & np.frombuffer(kept, np.uint8) ^ granted
    times: list[float] = []
    while len(times) < _LEAST_RUNS or sum(times) < _LEAST_SECONDS:
        start = time.thread_time()
        matching.decode_batch(events, bit_packed_shots=True, bit_packed_predictions=True)
        times.append(time.thread_time() - start)
    return 1e9 * min(times) / len(events)


class _Point:
    """A point's tasks, and the row that their results make. A fault in it becomes its `error`."""

    def __init__(self, keys: Row, study: Study, load: Callable[[str], Workload]) -> None:
        self.row, self.tasks = dict(keys), list[WorkItem]()
        self.workload: Workload | None = None
        try:
            self._plan(keys, study, load)
        except InputError as error:
            self.row["error"], self.tasks = str(error), []

    def _plan(self, keys: Row, study: Study, load: Callable[[str], Workload]) -> None:
        overrides = {key: value for key, value in keys.items() if key not in ("name", "config", *WORKLOAD_KEYS)}
        if sized := overrides.get("word_bits") == "needed":
            del overrides["word_bits"]
        config = load_config(study.locate(keys["config"]), overrides)
        self._timed = architecture_of(config).why_no_model() is None
        named = {key: keys[key] for key in WORKLOAD_KEYS if key in keys and key != "vertices"}
        self.workload = load(json.dumps(named, sort_keys=True)) if named else None
        source = sampled.portable(self.workload) if self.workload else None
        if sized:
            self.row["needed_word_bits"] = _needed_word_bits(self.workload, _deciding(config), study.shots, study.seed)
            config = config.replace(word_bits=self.row["needed_word_bits"])
        self.config = config
        if "vertices" in keys:
            self._plan_one_graph(source, keys["vertices"], study)
        else:
            assert self.workload and source
            self._plan_shots(self.workload, source, study)

    def _plan_one_graph(self, source: sampled.Portable | None, vertices: int | str, study: Study) -> None:
        arguments = {
            "source": source,
            "keys": self.config.as_dict(),
            "vertices": vertices,
            "shots": study.shots,
            "seed": study.seed,
            "check": study.check,
        }
        self.tasks = [WorkItem(size_point, arguments, remembered=not study.check)]

    def _plan_shots(self, workload: Workload, source: sampled.Portable, study: Study) -> None:
        if cautions := core_of(self.config).software.cautions(workload.graph, self.config):
            self.row["caution"] = " ".join(cautions)
        architecture = architecture_of(self.config)
        # A design that has a model is decoded with the limits of its hardware.
        self._config = architecture.on_hardware().config if self._timed else self.config
        self._buildable = workload.graph.detectors <= architecture.max_detectors and not architecture.why_no_rtl()
        self.tasks = sampled.chunk_tasks(source, self._config, study.shots, study.seed, timed=self._timed)
        if self._timed:
            self.tasks.append(WorkItem(area_point, {"source": source, "keys": self._config.as_dict()}))
        if study.check and self._buildable:
            self.tasks.append(sampled.spot_check_task(source, self._config, study.shots, study.seed))

    def _unchecked_status(self) -> str:
        """The column `rtl`, unless a spot check replaces it."""
        if self._buildable:
            return "checkable"
        return "model_only" if self._timed else "software_only"

    def finish(self, results: Callable[[], Any]) -> None:
        totals, extra = sampled.Totals(), {}
        for task in self.tasks:
            result = results()
            if isinstance(result, TaskError):
                self.row.setdefault("error", str(result))
            elif task.function is sampled.measure_chunk:
                totals.add(result)
            elif task.function is sampled.spot_check:
                if result["shots"]:
                    extra["rtl"] = "mismatch" if result["mismatches"] else "checked"
            else:
                extra |= result
        if "error" in self.row:
            return
        if self.workload:
            self.row |= {"detectors": self.workload.graph.detectors, "edges": len(self.workload.graph.p)}
        if totals.tally.shots:
            self.row |= totals.row(self._config)
            self.row |= {"rtl": self._unchecked_status(), "extends": architecture_of(self._config).extends()}
        self.row |= extra


def workload_of(row: Row) -> tuple[tuple[str, Any], ...]:
    return tuple((key, row[key]) for key in WORKLOAD_KEYS if row.get(key) is not None)


def is_ranked(row: Row) -> bool:
    """A design that leaves many shots undecoded would look fast, so it is not compared."""
    tolerated = (row.get("failures") or 0) <= sampled.TOLERATED_FAILURES * (row.get("shots") or 0)
    return bool(row.get("mean_ns") and row.get("luts")) and tolerated and row["rtl"] != "mismatch"


def fits(row: Row, device: str) -> bool:
    return device in row["fits"].split("; ")


def _pareto_front(fastest_first: Sequence[Row]) -> list[Row]:
    """The rows that are smaller than every faster one. Exact ties are all on it."""
    front = list(fastest_first[:1])
    for row in fastest_first[1:]:
        last = front[-1]
        tied = row["mean_ns"] == last["mean_ns"] and row["luts"] == last["luts"]
        if tied or row["luts"] < last["luts"]:
            front.append(row)
    return front


def _rank(rows: Sequence[Row], device: str) -> None:
    """Within each workload, mark the Pareto front of latency against LUTs, and the fastest design that fits."""
    groups = collections.defaultdict(list)
    for row in rows:
        row["pareto"] = row["best_for_device"] = False
        if is_ranked(row):
            groups[workload_of(row)].append(row)
    for group in groups.values():
        group.sort(key=lambda row: (row["mean_ns"], row["luts"]))
        for row in _pareto_front(group):
            row["pareto"] = True
        if fitting := [row for row in group if fits(row, device)]:
            fitting[0]["best_for_device"] = True


def _power_law(known: dict[int, Row], base: list[int], distance: int) -> Row:
    """Each figure that the rows at all the `base` distances have, continued to another distance."""
    figures = {}
    for key in _EXTRAPOLATED:
        if all(known[d].get(key) for d in base):
            slope, level = np.polyfit(np.log(base), np.log([float(known[d][key]) for d in base]), 1)
            figures[key] = float(f"{np.exp(level + slope * np.log(distance)):.3g}")
    return figures


def _extrapolate(points: Sequence[Row], rows: Sequence[Row], distances: Sequence[int]) -> list[Row]:
    """Continue each design by a power law through its three largest distances."""
    designs: dict[tuple[Any, ...], dict[int, Row]] = collections.defaultdict(dict)
    for point, row in zip(points, rows, strict=True):
        if "distance" in point and "error" not in row and not row.get("failures"):
            design = tuple((key, value) for key, value in point.items() if key != "distance")
            designs[design][point["distance"]] = row
    added = []
    for design, known in designs.items():
        base = sorted(known)[-3:]
        for distance in distances:
            if len(base) == 3 and distance > max(base):
                marks = {"distance": distance, "rtl": "model_only", "extrapolated": True}
                added.append(dict(design) | marks | _power_law(known, base, distance))
    return added


def _time_pymatching(points: Sequence[_Point], study: Study) -> None:
    """Points that give PyMatching the same events share one measurement."""
    timing = functools.cache(_pymatching_ns)
    for point in points:
        if point.workload and "error" not in point.row:
            keeps = core_of(point.config).software.keeps(point.workload.graph, point.config)
            for column, kept in (("pymatching_ns", keeps), ("pymatching_all_events_ns", np.ones_like(keeps))):
                mask = np.packbits(kept, bitorder="little").tobytes()
                point.row[column] = timing(point.workload, mask, study.shots, study.seed)


def _with_every_column(rows: Sequence[Row], study: Study) -> list[Row]:
    """The study's keys come first, then the figures, and `error` last."""
    keys = dict.fromkeys(key for point in study.points for key in point)
    figures = dict.fromkeys(key for row in rows for key in row if key not in keys and key != "error")
    return [{column: row.get(column) for column in (*keys, *figures, "error")} for row in rows]


def run_study(study: Study, workers: Workers, advance: Callable[..., None]) -> list[Row]:
    """One row for each point, in the study's order, and then the extrapolated ones."""

    @functools.cache
    def load(text: str) -> Workload:
        named = json.loads(text)
        return Workload.from_source(
            named | {key: study.folder / named[key] for key in ("circuit", "dem") if key in named}
        )

    points = [_Point(keys, study, load) for keys in study.points]
    stream = workers.run(itertools.chain.from_iterable(point.tasks for point in points))
    for point in points:
        point.finish(lambda: next(stream))
        advance(1)
    if study.time_pymatching:
        _time_pymatching(points, study)
    rows = [point.row for point in points]
    rows += _extrapolate(study.points, rows, study.extrapolate_to)
    _rank(rows, study.device)
    return _with_every_column(rows, study)
