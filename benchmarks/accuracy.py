"""Failures, missed least weights and logical errors beside PyMatching's, on the same shots.

python benchmarks/accuracy.py PRESET SHOTS DISTANCE...     generated codes, with the limits of the hardware
python benchmarks/accuracy.py data FOLDER                  the outside data sets in FOLDER, in software
python benchmarks/accuracy.py proofs                       1e6 shots of mixed kinds, in software
python benchmarks/accuracy.py pfaffians FOLDER             recorded shots, with and without the Pfaffian step

`fast` has the cores' `finish = pfaffian` throughout.
`data` and `proofs` exit 1 if a proved matching is not the lightest, or under 99% of a Sycamore set is proved.
"""

import collections
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path

import cases
import numpy as np
import stim
from cases import Case, heading, quietly, row

from detmatch.registry.configs import load_config
from detmatch.registry.cores import architecture_of, software_of
from detmatch.reports.measuring.shots import Totals, chunk_tasks
from detmatch.reports.measuring.workers import Workers
from detmatch.software.oracle import Baseline, LeastWeight
from detmatch.software.tally import Tally, is_mistake
from detmatch.workloads.workload import Workload

SAMPLED_SHOTS = 100_000
LEAST_PROVED = 0.99
COLUMNS = (
    "Shots", "Not ok", "Missed the least weight", "Proved optimal", "Reach a Pfaffian", "Logical errors",
    "PyMatching's", "Largest cluster",
)  # fmt: skip


def show(name: object, totals: Totals) -> None:
    counts, shots = totals.counts, totals.tally.shots
    histograms: Mapping[str, Mapping[int, int]] = totals.statistics
    reached = sum(count for taken, count in histograms.get("pfaffians", {}).items() if taken)
    row(
        name,
        f"{shots:,}",
        ", ".join(f"{count:,} `{status}`" for status, count in totals.tally.failures.items()) or 0,
        f"{counts['missed_least_weight']:,}",
        f"{counts['proved'] / shots:.3%}",
        f"{reached / shots:.3%}",
        f"{counts['logical_errors']:,}",
        f"{counts['pymatching_errors']:,}",
        max(histograms.get("largest", [""])),
    )


def generated(preset: str, shots: int, distances: list[int]) -> None:
    config = architecture_of(load_config(preset)).on_hardware().config
    heading("d", *COLUMNS)
    with Workers() as workers:
        for distance in distances:
            totals = Totals()
            for chunk in workers.results(chunk_tasks({"distance": distance}, config, shots, 1, timed=False)):
                totals.add(chunk)
            show(distance, totals)


def measure(case: Case, totals: Totals) -> None:
    software = software_of(case.workload.graph, load_config("fast", {"finish": "pfaffian"}))
    decoded = software.decode(case.events)
    theirs, they_decoded = Baseline(case.workload.model).predict(case.events)
    missed = (decoded.status == 0) & (decoded.weight != LeastWeight(software).weights(case.events))
    totals.tally.add(Tally.of(decoded.status))
    marks = {
        "missed_least_weight": missed,
        "wrong_proofs": missed & decoded.proved,
        "proved": decoded.proved,
        "logical_errors": is_mistake(decoded.status, decoded.flips, case.actual),
        "pymatching_errors": is_mistake(~they_decoded, theirs, case.actual),
    }
    totals.counts.update({name: int(marked.sum()) for name, marked in marks.items()})
    for name, column in software.statistics_of(decoded).items():
        totals.statistics.setdefault(name, collections.Counter()).update(column.tolist())


def outside(folder: Path) -> Iterator[Case]:
    yield from map(cases.sycamore, sorted(folder.glob("sycamore-*")))
    for path in [
        *sorted(folder.glob("tesseract/surface_*.stim")),
        *folder.glob("tqec/*.stim"),
        *folder.glob("floquet/*.stim"),
    ]:
        yield quietly(cases.from_file, path, SAMPLED_SHOTS)
    for path in sorted(folder.glob("pymatching/*_1000*.b8"), reverse=True):
        yield quietly(cases.pymatching_sample, path.parent, path.name.split("_1000")[0])


def random_graphs(name: str, sizes: tuple[int, int], degree: float, chances: list[float] | None) -> Iterator[Case]:
    """Random edges, a third of the graphs with no boundary. Many of the detectors fire in each shot."""
    dice = np.random.default_rng(len(name))
    for _ in range(100):
        size = int(dice.integers(*sizes))
        ends = [f"D{u} D{v}" for v in range(size) for u in range(v) if v == u + 1 or dice.random() < degree / size]
        ends += [f"D{u}" for u in dice.choice(size, dice.choice([0, 1, size // 4]), replace=False)]
        p = dice.choice(chances, len(ends)) if chances else np.exp(dice.uniform(-5, -1, len(ends)))
        lines = (
            f"error({chance}) {edge}" + " L0" * (dice.random() < 0.3) for chance, edge in zip(p, ends, strict=True)
        )
        yield cases.sampled(name, Workload(name, {}, stim.DetectorErrorModel("\n".join([*lines, "error(0) L0"]))), 1000)


def mixed() -> Iterator[Case]:
    yield cases.surface(5, 0.005, 200_000)
    yield cases.surface(5, 0.015, 150_000)
    yield cases.surface(9, 0.008, 50_000)
    yield cases.surface(13, 0.005, 20_000)
    yield cases.independent_flips(120_000, 11, 0.1)
    yield cases.independent_flips(20_000)
    yield cases.kept_file("erased.dem", 38_000)
    yield cases.kept_file("outer_parity.stim", 2000)
    yield from random_graphs("Dense random graphs", (8, 50), 30, None)
    yield from random_graphs("Dense random graphs of two weights", (8, 50), 30, [0.05, 0.1])
    yield from random_graphs("Sparse random graphs", (20, 150), 2, None)
    yield from random_graphs("Sparse random graphs with coin flips", (20, 100), 2, [0.5, 0.2, 0.1, 0.1])


def in_software(source: Iterator[Case]) -> None:
    heading("Workload", *COLUMNS)
    rows: dict[str, Totals] = collections.defaultdict(Totals)
    for case in source:
        measure(case, rows[case.name])
    for name, totals in rows.items():
        show(name, totals)
    shots = sum(totals.tally.shots for totals in rows.values())
    wrong = sum(totals.counts["wrong_proofs"] for totals in rows.values())
    print(f"\nOf {shots:,} shots, {wrong:,} had a proved matching that was not the lightest.")
    few = [name for name, t in rows.items() if "sycamore" in name and t.counts["proved"] < LEAST_PROVED * t.tally.shots]
    sys.exit(f"Too few shots are proved in {', '.join(few)}." if few else bool(wrong))


def with_and_without_pfaffians(case: Case) -> dict[str, int]:
    """Counts of shots, by the headings of their columns."""
    graph = case.workload.graph
    whole = software_of(graph, load_config("fast", {"finish": "pfaffian"})).decode(case.events)
    software = software_of(graph, load_config("fast", {"finish": "none"}))
    without = software.decode(case.events)
    assert not software.statistics_of(without)["pfaffians"].any()
    wrong, wrong_without = (is_mistake(each.status, each.flips, case.actual) for each in (whole, without))
    marks = {
        "Reach a Pfaffian": software.statistics_of(whole)["pfaffians"] > 0,
        "Made lighter": whole.weight < without.weight,
        "Mistakes removed": wrong_without & ~wrong,
        "Mistakes added": wrong & ~wrong_without,
        "Mistakes with": wrong,
        "Mistakes without": wrong_without,
    }
    return {"Shots": len(case.events)} | {name: int(marked.sum()) for name, marked in marks.items()}


def pfaffians(folder: Path) -> None:
    """Sycamore at d=5, and for contrast a code near its threshold."""
    recorded = [cases.sycamore(folder / name) for name in ("sycamore-d5-r05", "sycamore-d5-r25")]
    recorded.append(quietly(cases.pymatching_sample, folder / "pymatching", cases.NEAR_THRESHOLD))
    rows = {case.name: with_and_without_pfaffians(case) for case in recorded}
    heading("Workload", *rows[recorded[0].name])
    for name, counts in rows.items():
        row(name, *(f"{count:,}" for count in counts.values()))


if __name__ == "__main__":
    if len(sys.argv) == 3 and sys.argv[1] == "data" and Path(sys.argv[2]).is_dir():
        in_software(outside(Path(sys.argv[2])))
    elif len(sys.argv) == 3 and sys.argv[1] == "pfaffians" and Path(sys.argv[2]).is_dir():
        pfaffians(Path(sys.argv[2]))
    elif sys.argv[1:] == ["proofs"]:
        in_software(mixed())
    elif len(sys.argv) > 3:
        generated(sys.argv[1], int(float(sys.argv[2])), [int(distance) for distance in sys.argv[3:]])
    else:
        sys.exit(__doc__)
