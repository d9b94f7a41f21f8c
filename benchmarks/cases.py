"""The workloads that the software benchmarks share, each with its shots and their true flips."""

import warnings
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import stim

from detmatch.workloads.shot_files import Bits, ShotReader
from detmatch.workloads.stim_files import model_of
from detmatch.workloads.workload import Workload

ROOT = Path(__file__).resolve().parents[1]
DATA = ROOT.parent / "shared/data"
NEAR_THRESHOLD = "surface_code_rotated_memory_x_13_0.01"


class Case(NamedTuple):
    name: str
    workload: Workload
    events: Bits
    actual: Bits

    def first(self, shots: int) -> "Case":
        return self._replace(events=self.events[:shots], actual=self.actual[:shots])


def sampled(name: str, workload: Workload, shots: int) -> Case:
    """Stim draws just these shots, as a whole chunk of a long experiment would take gigabytes."""
    if workload.circuit is None:
        return Case(name, workload, *workload.model.compile_sampler(seed=1).sample(shots, bit_packed=True)[:2])
    sampler = workload.circuit.compile_detector_sampler(seed=1)
    return Case(name, workload, *sampler.sample(shots, separate_observables=True, bit_packed=True))


def surface(distance: int, p: float, shots: int, rounds: int | None = None) -> Case:
    name = f"d={distance}, p = {p}" + (f", {rounds:,} rounds" if rounds else "")
    return sampled(name, Workload.generated(distance, rounds, p), shots)


def _of_circuit(name: str, circuit: stim.Circuit, shots: int) -> Case:
    return sampled(name, Workload(name, {}, model_of(circuit), circuit), shots)


def repetition(shots: int) -> Case:
    noises = "after_clifford_depolarization", "after_reset_flip_probability", "before_measure_flip_probability"
    noise = dict.fromkeys((*noises, "before_round_data_depolarization"), 0.015)
    circuit = stim.Circuit.generated("repetition_code:memory", distance=25, rounds=1000, **noise)
    return _of_circuit("Repetition code, d=25, p = 0.015, 1,000 rounds", circuit, shots)


def independent_flips(shots: int, distance: int = 25, p: float = 0.07) -> Case:
    """Two of the three depolarising errors flip a qubit."""
    circuit = stim.Circuit.generated(
        "surface_code:rotated_memory_z", distance=distance, rounds=1, before_round_data_depolarization=1.5 * p
    )
    return _of_circuit(f"d={distance}, flips of {p}, perfect measurements", circuit, shots)


def from_file(path: Path, shots: int) -> Case:
    read = Workload.from_circuit_file if path.suffix == ".stim" else Workload.from_model_file
    return sampled(f"`{path.name}`", read(path), shots)


def kept_file(name: str, shots: int) -> Case:
    return from_file(ROOT / "tests/cases/faults" / name, shots)


def sycamore(folder: Path) -> Case:
    workload = Workload.from_model_file(folder / "circuit_detector_error_model.dem")
    events = np.concatenate([chunk.events for chunk in workload.recorded(str(folder / "detection_events.b8"), "b8")])
    actual = np.concatenate(list(ShotReader(str(folder / "obs_flips_actual.01"), "01", observables=1).chunks()))
    return Case(f"`{folder.name}`", workload, events, actual)


def pymatching_sample(folder: Path, name: str) -> Case:
    workload = Workload.from_model_file(folder / f"{name}.dem")
    chunks = workload.recorded(str(next(folder.glob(f"{name}_1000*.b8"))), "b8", appended=True)
    return Case(f"`{name}`", workload, *map(np.concatenate, zip(*chunks, strict=True)))


def quietly(make: Callable[..., Case], *arguments: object) -> Case:
    """Some outside models have parallel edges that disagree, which is no news here."""
    with warnings.catch_warnings(action="ignore"):
        case = make(*arguments)
        _ = case.workload.graph
    return case


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def heading(*cells: str) -> None:
    print()
    row(*cells)
    print("|---" * len(cells) + "|")
