"""Correlated matching beside both of PyMatching's modes: mistakes and time on the same shots, and all pairs of faults.

    python benchmarks/correlated.py [--data FOLDER] [mistakes] [pairs]

Sampling goes on until PyMatching's correlated mode has made 1,000 mistakes. It exits 1 if a target is missed.
"""

import argparse
import collections
import itertools
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

import cases
import numpy as np
import pymatching
import stim
from cases import heading, row
from fresh_shots import timed

import detmatch
from detmatch.software.tally import is_mistake
from detmatch.workloads.shot_files import Bits, pack
from detmatch.workloads.workload import Workload

PACKED = {"bit_packed_shots": True, "bit_packed_predictions": True}
ENOUGH_MISTAKES = 1000
#: The constants of `workloads/correlations.py` were chosen with other seeds, and with Sycamore's shots at d=3.
SEED = 2026
_BATCH_BITS = 1 << 24
#: Events and true flips.
Batch = tuple[Bits, Bits]
missed: list[str] = []


def sampled(workload: Workload) -> Iterator[Batch]:
    assert workload.circuit is not None
    sampler = workload.circuit.compile_detector_sampler(seed=SEED)
    while True:
        yield sampler.sample(_BATCH_BITS // workload.model.num_detectors, separate_observables=True, bit_packed=True)


def compare(name: str, model: stim.DetectorErrorModel, batches: Iterable[Batch], most: float, most_time: float) -> None:
    """Every batch is new to both decoders, and they take turns. Each has had an empty shot, to finish its set-up."""
    ours = detmatch.Decoder(model, {"correlated": True})
    theirs = pymatching.Matching(model, enable_correlations=True)
    calls = {
        "ours": lambda shots: ours.decode_batch(shots, return_statuses=True, **PACKED),
        "theirs": lambda shots: (theirs.decode_batch(shots, enable_correlations=True, **PACKED), np.zeros(len(shots))),
        "plain": lambda shots: (theirs.decode_batch(shots, **PACKED), np.zeros(len(shots))),
    }
    for call in calls.values():
        call(np.zeros((1, (model.num_detectors + 7) // 8), np.uint8))
    mistakes: collections.Counter[str] = collections.Counter()
    seconds = dict.fromkeys(calls, 0.0)
    shots = 0
    for events, actual in batches:
        shots += len(events)
        for kind, call in calls.items():
            (flips, statuses), taken = timed(call, events)
            mistakes[kind] += int(is_mistake(statuses, flips, actual).sum())
            seconds[kind] += taken
        if mistakes["theirs"] >= ENOUGH_MISTAKES:
            break
    ratio, time_ratio = mistakes["ours"] / mistakes["theirs"], seconds["ours"] / seconds["theirs"]
    if ratio > most or time_ratio > most_time:
        missed.append(f"{name}: {ratio:.3f} of the mistakes, in {time_ratio:.2f} of the time")
    counts = (f"{mistakes[kind]:,}" for kind in ("plain", "theirs", "ours"))
    row(name, f"{shots:,}", *counts, f"**{ratio:.3f}**", most, f"{time_ratio:.2f}")


def mistakes(data: Path) -> None:
    heading("Workload", "Shots", "PyMatching", "PyMatching, correlated", "Ours", "Ratio", "Target", "Time")
    for distance, p, most in ((5, 0.001, 0.85), (7, 0.004, 0.85), (9, 0.005, 1)):
        workload = Workload.generated(distance, p=p)
        compare(f"d={distance}, p = {p}", workload.model, sampled(workload), most, 0.5)
    files = {cases.ROOT / "tests/cases/accuracy/heralded.stim": 1.03}
    if data.is_dir():
        for name, most in (("sycamore-d5-r05", 0.975), ("sycamore-d5-r25", 1)):
            case = cases.sycamore(data / name)
            compare(case.name, case.workload.model, [(case.events, case.actual)], most, 0.5)
        files |= {data / "tesseract/surface_z_d5.stim": 1, data / "floquet/honeycomb_8x12.stim": 1.03}
        files |= {data / "tqec/cnot.stim": 1.03}
    else:
        print(f"{data} is missing, so the outside data sets are left out.", file=sys.stderr)
    for path, most in files.items():
        workload = Workload.from_circuit_file(path)
        compare(f"`{path.name}`", workload.model, sampled(workload), most, np.inf)


def pairs() -> None:
    """A code of distance 5 can correct any two faults. Errors with the same effect count as one fault."""
    model = Workload.generated(5).model
    errors = [error for error in model.flattened() if error.type == "error"]
    effects = np.zeros((len(errors), model.num_detectors + 1), np.uint8)
    for effect, error in zip(effects, errors, strict=True):
        for target in itertools.chain(*error.target_groups()):
            effect[-1 if target.is_logical_observable_id() else target.val] ^= 1
    effects = np.unique(effects, axis=0)
    first, second = np.triu_indices(len(effects), 1)
    events, flips = (pack(columns) for columns in np.split(effects, [-1], axis=1))
    events, flips = events[first] ^ events[second], flips[first] ^ flips[second]
    decoders = detmatch.Decoder(model), pymatching.Matching(model, enable_correlations=True)
    heading(f"Miscorrected, of {len(events):,} pairs of faults", "Ours", "PyMatching")
    for name, twice in (("Plain", False), ("Correlated", True)):
        found = (each.decode_batch(events, enable_correlations=twice, **PACKED) for each in decoders)
        row(name, *(f"{np.count_nonzero(each != flips):,}" for each in found))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--data", type=Path, default=cases.DATA, help="the folder of outside data sets")
    parser.add_argument("parts", nargs="*", help="(default: all)")
    arguments = parser.parse_args()
    parts = {"mistakes": lambda: mistakes(arguments.data), "pairs": pairs}
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"no part is named {unknown.pop()}. Choose from: {', '.join(parts)}.")
    for name in arguments.parts or parts:
        parts[name]()
    sys.exit("\n".join(["Missed:", *missed]) if missed else 0)


if __name__ == "__main__":
    main()
