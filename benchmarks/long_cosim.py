"""Long co-simulations of the very files that `export` writes, as rows for the manual.

    python benchmarks/long_cosim.py [--data FOLDER] [PATTERN]

FOLDER holds the Sycamore data sets, and PATTERN, a regular expression, picks rows by their first two cells. It exits 1
on any mismatch or missed target.
"""

import argparse
import collections
import re
import sys
from pathlib import Path
from typing import Any, NamedTuple

import detmatch
from detmatch.reports.measuring.percentiles import mean, percentile

#: A run with a target must also decode this share of its shots.
DECODED = 0.999


class LongRun(NamedTuple):
    """`source` is a distance and p, or a data set. The targets are cycles that must not be exceeded."""

    preset: str
    source: tuple[int, float] | str
    shots: int
    mean_target: int | None = None
    tail_target: int | None = None
    changes: dict[str, Any] | None = None

    @property
    def name(self) -> str:
        source = f"`{self.source}`" if isinstance(self.source, str) else "d={}, p = {}".format(*self.source)
        changes = "".join(f", `{key}={value}`" for key, value in (self.changes or {}).items())
        return f"`{self.preset}`{changes} | {source}"


RUNS = [
    LongRun("fast", (5, 0.004), 10_000, 80),
    LongRun("fast", "sycamore-d5-r05", 10_000, 400),
    LongRun("fast", (9, 0.004), 10_000, 600),
    LongRun("fast", (13, 0.001), 10_000, 190),
    LongRun("fast", (9, 0.001), 300_000, 70, 800),
    LongRun("fast", (13, 0.004), 10_000, 3400, changes={"max_events": 128}),
    LongRun("fast", (5, 0.001), 300_000, 22),
    LongRun("fast", (3, 0.001), 1_000_000),
    LongRun("fast", (3, 0.004), 350_000),
    LongRun("paper", (5, 0.001), 1000),
]


def row(run: LongRun, data: Path | None) -> bool:
    cycles = collections.Counter[int]()

    def count(shot: dict[str, Any]) -> None:
        if shot["status"] == "ok":
            cycles[shot["rtl_cycles"]] += 1

    if not isinstance(run.source, str):
        source: dict[str, Any] = {"distance": run.source[0], "p": run.source[1], "seed": 1}
    elif data is not None:
        folder = data / run.source
        source = {"dem": folder / "circuit_detector_error_model.dem", "in_": folder / "detection_events.b8"}
    else:
        print(f"| {run.name} | needs --data |")
        return True
    result = detmatch.cosimulate(
        **source, shots=run.shots, config=run.preset, set=run.changes, exact=True, per_shot=count
    )
    failed, mismatches = sum(result.failures.values()), result.output_mismatches + result.cycle_mismatches
    average = mean(cycles) or 0
    p99 = percentile(cycles, "99", failed)
    p99_99 = percentile(cycles, "99.99", failed)
    cells = [f"{result.shots:,}", failed, mismatches, f"{average:,.1f}", run.mean_target or ""]
    cells += ["" if tail is None else f"{tail:,.0f}" for tail in (p99, p99_99)]
    cells.append(f"{max(cycles):,}")
    print(f"| {run.name} |", " | ".join(map(str, cells)), "|", flush=True)
    missed = run.mean_target is not None and (average > run.mean_target or failed >= (1 - DECODED) * run.shots)
    missed |= run.tail_target is not None and (p99_99 is None or p99_99 > run.tail_target)
    return result.shots == run.shots and not mismatches and not missed


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path)
    parser.add_argument("pattern", nargs="?", default="")
    arguments = parser.parse_args()
    print("| Core | Shots from | Shots | Not ok | Mismatches | Mean cycles | Target | p99 | p99.99 | Largest |")
    print("|---" * 10 + "|")
    passed = [row(run, arguments.data) for run in RUNS if re.search(arguments.pattern, run.name)]
    return int(not (passed and all(passed)))


if __name__ == "__main__":
    sys.exit(main())
