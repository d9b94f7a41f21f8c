"""`stream` with no key set beside PyMatching, on every circuit and error model in some folders.

    python benchmarks/stream_circuits.py FOLDER... [--seconds 10]

Each gets sampled shots until PyMatching has made 2,000 mistakes or the time is up. It exits 1 if `stream` makes over
3% more by more than two standard deviations, or miscorrects a single fault that `fast` corrects.
"""

import argparse
import sys
import time
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import stim

import detmatch
from detmatch.software.oracle import Baseline
from detmatch.software.tally import is_mistake
from detmatch.workloads.stream.workload import StreamWorkload

ENOUGH_MISTAKES, BATCH = 2000, 256
COLUMNS = "Input", "Shots", "Not ok", "Mistakes", "PyMatching's", "Single faults", "Miscorrected", "Target"


def is_wrong(decoder: detmatch.Decoder, events: np.ndarray, actual: np.ndarray) -> tuple[np.ndarray, int]:
    """For each bit-packed shot; and how many were not ok."""
    flips, statuses = decoder.decode_batch(
        events, bit_packed_shots=True, bit_packed_predictions=True, return_statuses=True
    )
    return is_mistake(statuses, flips, actual), np.count_nonzero(statuses)


def single_faults(model: stim.DetectorErrorModel) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Batches of the bit-packed events and flips of each error alone."""
    errors = [step for step in model.flattened() if step.type == "error"]
    for start in range(0, len(errors), BATCH):
        batch = errors[start : start + BATCH]
        events = np.zeros((len(batch), -(-model.num_detectors // 8)), np.uint8)
        flips = np.zeros((len(batch), -(-model.num_observables // 8)), np.uint8)
        for row, error in enumerate(batch):
            for target in error.targets_copy():
                if not target.is_separator():
                    bits = events if target.is_relative_detector_id() else flips
                    bits[row, target.val // 8] ^= 1 << target.val % 8
        yield events, flips


def miscorrected_faults(model: stim.DetectorErrorModel, stream: detmatch.Decoder) -> int:
    """How many of the single faults that `fast` corrects `stream` gets wrong."""
    fast = detmatch.Decoder(model, "fast")
    return sum(np.sum(is_wrong(stream, *batch)[0] & ~is_wrong(fast, *batch)[0]) for batch in single_faults(model))


def measure(model: stim.DetectorErrorModel, seconds: float) -> tuple[list[int], bool]:
    """The figures of a row, and whether they meet the target."""
    stream, baseline, sampler = detmatch.Decoder(model, "stream"), Baseline(model), model.compile_sampler(seed=1)
    miscorrected = miscorrected_faults(model, stream)
    shots = failed = ours = theirs = differing = 0
    deadline = time.process_time() + seconds
    while theirs < ENOUGH_MISTAKES and time.process_time() < deadline:
        events, actual, _ = sampler.sample(BATCH, bit_packed=True)
        we_are_wrong, not_ok = is_wrong(stream, events, actual)
        predicted, decoded = baseline.predict(events)
        they_are_wrong = is_mistake(~decoded, predicted, actual)
        shots += BATCH
        failed += not_ok
        ours += we_are_wrong.sum()
        theirs += they_are_wrong.sum()
        differing += np.sum(we_are_wrong ^ they_are_wrong)
    met = not miscorrected and ours <= 1.03 * theirs + 2 * differing**0.5
    return [shots, failed, ours, theirs, model.num_errors, miscorrected], met


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--seconds", type=float, default=10)
    options, missed = parser.parse_args(), False
    warnings.simplefilter("ignore", detmatch.InputWarning)
    print(f"| {' | '.join(COLUMNS)} |\n|{'---|' * len(COLUMNS)}")
    for path in sorted(path for folder in options.folders for path in folder.rglob("*")):
        if path.suffix not in (".stim", ".dem"):
            continue
        name = f"{path.parent.name}/{path.name}"
        try:
            workload = StreamWorkload.from_source({"circuit" if path.suffix == ".stim" else "dem": path})
            figures, met = measure(workload.model, options.seconds)
        except detmatch.InputError as error:
            print(f"{name} is refused: {error}", file=sys.stderr)
            continue
        missed |= not met
        cells = [f"`{name}`", *(f"{figure:,}" for figure in figures), "met" if met else "MISSED"]
        print(f"| {' | '.join(cells)} |", flush=True)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
