"""Failures, missed least weights and logical errors beside PyMatching's, on the same shots.

python benchmarks/accuracy.py PRESET SHOTS DISTANCE...     generated codes, with the limits of the hardware
python benchmarks/accuracy.py data FOLDER                  the outside data sets in FOLDER, in software
"""

import sys
import warnings
from pathlib import Path

import numpy as np

from detmatch.arch.config import load_config
from detmatch.arch.registry import software_of
from detmatch.reports.measure import Totals, chunk_tasks
from detmatch.reports.workers import Workers
from detmatch.workloads.oracle import Baseline, LeastWeight
from detmatch.workloads.shot_files import Bits, ShotReader
from detmatch.workloads.tally import Tally, is_mistake
from detmatch.workloads.workload import Workload

SAMPLED_SHOTS = 100_000
COLUMNS = (
    "Shots | Not ok | Missed the least weight | Proved optimal | Logical errors | PyMatching's | Largest cluster |"
)


def show(name: object, tally: Tally, missed: int, proved: int, errors: int, theirs: int, largest: int) -> None:
    failures = ", ".join(f"{count:,} `{status}`" for status, count in tally.failures.items()) or 0
    cells = (
        name,
        f"{tally.shots:,}",
        failures,
        f"{missed:,}",
        f"{proved / tally.shots:.2%}",
        f"{errors:,}",
        f"{theirs:,}",
        largest,
    )
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def generated(preset: str, shots: int, distances: list[int]) -> None:
    config = load_config(preset).on_hardware()
    print(f"| d | {COLUMNS}\n" + "|---" * 8 + "|")
    with Workers() as workers:
        for distance in distances:
            totals = Totals()
            for chunk in workers.results(chunk_tasks({"distance": distance}, config, shots, 1, timed=False)):
                totals.add(chunk)
            counts = (
                totals.counts[key] for key in ("missed_least_weight", "proved", "logical_errors", "pymatching_errors")
            )
            show(distance, totals.tally, *counts, max(totals.statistics["largest"]))


def outside(name: str, workload: Workload, events: Bits, actual: Bits) -> None:
    software = software_of(workload.graph, load_config("fast"))
    decoded, (theirs, they_decoded) = software.decode(events), Baseline(workload.model).predict(events)
    missed = (decoded.status == 0) & (decoded.weight != LeastWeight(software).weights(events))
    errors = is_mistake(decoded.status, decoded.flips, actual), is_mistake(~they_decoded, theirs, actual)
    show(
        f"`{name}`",
        Tally.of(decoded.status),
        *(int(a.sum()) for a in (missed, decoded.proved, *errors)),
        software.statistics_of(decoded)["largest"].max(),
    )


def data(folder: Path) -> None:
    warnings.simplefilter("ignore")
    print(f"| Data | {COLUMNS}\n" + "|---" * 8 + "|")
    for path in sorted(folder.glob("sycamore-*")):
        workload = Workload.from_model_file(path / "circuit_detector_error_model.dem")
        events = np.concatenate([chunk.events for chunk in workload.recorded(str(path / "detection_events.b8"), "b8")])
        actual = np.concatenate(list(ShotReader(str(path / "obs_flips_actual.01"), "01", observables=1).chunks()))
        outside(path.name, workload, events, actual)
    for path in [
        *sorted(folder.glob("tesseract/surface_*.stim")),
        folder / "tqec/cnot.stim",
        folder / "floquet/bolza_EM3.stim",
    ]:
        workload = Workload.from_circuit_file(path)
        outside(path.stem, workload, *map(np.concatenate, zip(*workload.sample(SAMPLED_SHOTS, 1), strict=True)))
    for path in sorted(folder.glob("pymatching/*_1000*.b8"), reverse=True):
        workload = Workload.from_model_file(path.with_name(f"{path.name.split('_1000')[0]}.dem"))
        chunks = workload.recorded(str(path), "b8", appended=True)
        outside(path.name.split("_1000")[0], workload, *map(np.concatenate, zip(*chunks, strict=True)))


if __name__ == "__main__":
    if len(sys.argv) == 3 and sys.argv[1] == "data":
        data(Path(sys.argv[2]))
    elif len(sys.argv) > 3:
        generated(sys.argv[1], int(float(sys.argv[2])), [int(distance) for distance in sys.argv[3:]])
    else:
        sys.exit(__doc__)
