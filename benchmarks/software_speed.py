"""Time the compiled decoders beside PyMatching and fusion-blossom, in one run. Exits 1 if `fast` misses a target.

    python benchmarks/software_speed.py [--data FOLDER] [fast] [toric] [growth] [call] [install] [paper] [memory]

Times are CPU times on one core, with kernels loaded, and only of shots that the decoder has not met before.
"""

import argparse
import functools
import os
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import cases
import fusion_blossom
import numpy as np
import pymatching
import toric
from cases import Case, heading, row
from fresh_shots import BATCHES, FIRST, NEXT_FIVE, REPEATS, Contender, Times, race, split, timed

import detmatch
from detmatch.software.tally import is_mistake
from detmatch.workloads.shot_files import Bits, pack, unpack
from detmatch.workloads.workload import Workload

PACKED = {"bit_packed_shots": True, "bit_packed_predictions": True}
#: The highest ratios allowed: to PyMatching's set-up and single call, and to `fast` on a tenth of the rounds.
SET_UP, CALL, GROWTH = 1.5, 1, 12
#: The same for the first batch and for the next five.
Limits = tuple[float, float]
LOW_NOISE, SYCAMORE, HARD, UNLIMITED = (0.7, 0.3), (0.3, 0.3), (1.5, 1.5), (np.inf, np.inf)
FIRST_PREDICT_SECONDS = 20
STAGES = "First batch", "Next five"
_FUSION_EVENTS = 5000
missed: list[str] = []


def judged(name: str, ratio: float, most: float) -> str:
    if ratio <= most:
        return figure(ratio)
    missed.append(f"{name}: {ratio:.3g} is over {most}")
    return f"{figure(ratio)}, missed"


def figure(value: float) -> str:
    if value >= 100:
        return f"{value:,.0f}"
    return f"{value:.1f}" if value >= 10 else f"{value:.2f}"


def microseconds(times: Times, case: Case | toric.Toric) -> str:
    """The time of one shot in the next five batches."""
    each = 1e6 * times.mean(NEXT_FIVE) / (len(case.events) // BATCHES)
    return figure(each) if each >= 1 else f"{each:.3f}"


def ratios(name: str, ours: Times, theirs: Times, most: Limits = UNLIMITED) -> list[str]:
    """A cell for each of `STAGES`."""
    stages = zip(STAGES, (FIRST, NEXT_FIVE), most, strict=True)
    return [judged(f"{name}, {title}", ours.mean(stage) / theirs.mean(stage), limit) for title, stage, limit in stages]


def started(kind: Any, case: Case, *config: str) -> Any:
    """A decoder that has seen an empty shot, as both leave some of their set-up until then."""
    decoder = kind.from_detector_error_model(case.workload.model, *config)
    decoder.decode_batch(np.zeros_like(case.events[:1]), **PACKED)
    return decoder


def our_batches(case: Case, shots: Bits, preset: str = "fast") -> Contender:
    def start() -> Callable[[Bits], Any]:
        return functools.partial(started(detmatch.Decoder, case, preset).decode_batch, return_statuses=True, **PACKED)

    return Contender(start, split(shots))


def pymatchings_batches(case: Case, shots: Bits) -> Contender:
    def start() -> Callable[[Bits], Any]:
        return functools.partial(started(pymatching.Matching, case).decode_batch, **PACKED)

    return Contender(start, split(shots))


def kept_events(case: Case) -> Bits:
    """The shots without the events that `fast` drops, so that its peers need not match them either."""
    return case.events & pack(case.workload.graph.kept(True)[None])


def fusion_microseconds(workload: Workload, shots: Bits) -> str:
    """It has no batch call, so this includes Python's calls for each shot. It is slow, so it gets the first few."""
    graph = workload.graph
    shots = shots[: max(2, int(_FUSION_EVENTS * len(shots) / np.bitwise_count(shots).sum()))]
    edges = list(zip(graph.u.tolist(), graph.v.tolist(), (2 * graph.odds_weights(8)).tolist(), strict=True))
    initializer = fusion_blossom.SolverInitializer(graph.detectors + 1, edges, [graph.detectors])
    patterns = [
        fusion_blossom.SyndromePattern(np.flatnonzero(shot).tolist()) for shot in unpack(shots, graph.detectors)
    ]

    def run(solver: Any) -> None:
        for pattern in patterns:
            solver.solve(pattern)
            solver.subgraph()
            solver.clear()

    least = min(timed(run, fusion_blossom.SolverSerial(initializer))[1] for _ in range(REPEATS))
    return f"{figure(1e6 * least / len(shots))} ({len(shots):,})"


def mistakes(case: Case) -> str:
    """Ours and PyMatching's, over all the batches."""
    flips, statuses = started(detmatch.Decoder, case).decode_batch(case.events, return_statuses=True, **PACKED)
    their_flips = started(pymatching.Matching, case).decode_batch(case.events, **PACKED)
    ours = is_mistake(statuses, flips, case.actual).sum()
    theirs = (their_flips != case.actual).any(axis=1).sum()
    if statuses.any() or ours > theirs + 2 * max(1, theirs) ** 0.5:
        missed.append(f"{case.name}: {np.count_nonzero(statuses)} shots not ok, and {ours} mistakes")
    return f"{ours:,} / {theirs:,}"


def compare(case: Case, most: Limits, *, fusion: bool = False) -> None:
    kept = kept_events(case)
    ours, theirs, on_all_events = race(
        our_batches(case, kept), pymatchings_batches(case, kept), pymatchings_batches(case, case.events)
    )
    row(
        case.name,
        f"{len(kept) // BATCHES:,}",
        *ratios(case.name, ours, theirs, most),
        "; ".join(map(str, most)),
        microseconds(ours, case),
        microseconds(theirs, case),
        figure(ours.mean(NEXT_FIVE) / on_all_events.mean(NEXT_FIVE)),
        judged(f"{case.name}, set-up", ours.set_up / theirs.set_up, SET_UP),
        mistakes(case),
        fusion_microseconds(case.workload, kept) if fusion else "",
    )


def targets(data: Path) -> Iterator[tuple[Case, Limits, bool]]:
    """Each workload with the shots of all its batches, its target, and whether fusion-blossom runs too."""
    for p in (0.001, 0.003):
        for distance in (5, 7, 9, 13, 17, 21):
            # Every batch has about as many events.
            batch = int(round(12_000 / p / distance**3, -2))
            yield cases.surface(distance, p, BATCHES * batch), LOW_NOISE, True
    for rounds in (1000, 8000):
        yield cases.surface(5, 0.003, BATCHES * 240_000 // rounds, rounds), (1, 1), False
    yield cases.surface(13, 0.005, BATCHES * 2000), HARD, True
    yield cases.repetition(BATCHES * 40), HARD, False
    yield cases.kept_file("outer_parity.stim", BATCHES * 1000), HARD, False
    yield cases.kept_file("erased.dem", BATCHES * 4000), HARD, False
    yield cases.independent_flips(BATCHES * 5000), HARD, True
    if not data.is_dir():
        print(f"{data} is missing, so the outside data sets are left out.", file=sys.stderr)
        return
    for name, batch in (("sycamore-d5-r05", 2000), ("sycamore-d5-r25", 400)):
        yield cases.sycamore(data / name).first(BATCHES * batch), SYCAMORE, True
    yield cases.pymatching_sample(data / "pymatching", cases.NEAR_THRESHOLD).first(BATCHES * 40), HARD, True


def fast(data: Path) -> None:
    heading(
        "Workload", "Shots a batch", *STAGES, "Targets", "`fast`, µs", "PyMatching, µs", "All events", "Set-up",
        "Mistakes", "fusion-blossom, µs (shots)",
    )  # fmt: skip
    for case, most, fusion in targets(data):
        compare(case, most, fusion=fusion)


def toric_codes() -> None:
    heading("Check matrix", "Shots a batch", *STAGES, "`fast`, µs", "PyMatching, µs", "Set-up", "Mistakes")
    for case in toric.hard_cases(BATCHES):

        def start(kind: Any, case: toric.Toric = case) -> Callable[[Bits], Any]:
            decoder = kind.from_check_matrix(case.checks, case.weights, faults_matrix=case.logicals)
            decoder.decode_batch(np.zeros_like(case.events[:1]), **PACKED)
            return functools.partial(decoder.decode_batch, **PACKED)

        kinds = detmatch.Decoder, pymatching.Matching
        ours, theirs = race(*(Contender(functools.partial(start, kind), split(case.events)) for kind in kinds))
        wrong = (np.any(start(kind)(case.events) != case.actual, axis=1).sum() for kind in kinds)
        row(
            case.name,
            f"{len(case.events) // BATCHES:,}",
            *ratios(case.name, ours, theirs, HARD),
            microseconds(ours, case),
            microseconds(theirs, case),
            judged(f"{case.name}, set-up", ours.set_up / theirs.set_up, SET_UP),
            " / ".join(f"{count:,}" for count in wrong),
        )


def install() -> None:
    """The wall time of a `predict` that finds no compiled kernel."""
    with tempfile.TemporaryDirectory() as folder:
        Workload.generated(5).model.to_file(model := Path(folder, "m.dem"))
        for preset in ("fast", "stream"):
            command = sys.executable, "-m", "detmatch", "predict", f"--dem={model}", f"--config={preset}"
            environment = os.environ | {"NUMBA_CACHE_DIR": str(Path(folder, preset))}
            began = time.perf_counter()
            subprocess.run(command, input=bytes(15), env=environment, capture_output=True, check=True)
            seconds = judged(f"a first predict by {preset}", time.perf_counter() - began, FIRST_PREDICT_SECONDS)
            print(f"A first predict by {preset} on a new install, in seconds: {seconds}")


def peak_mebibytes(contender: Contender) -> float:
    """Over a new decoder's set-up and all its batches."""
    tracemalloc.start()
    decode = contender.start()
    for batch in contender.batches:
        decode(batch)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak / 2**20


def growth() -> None:
    """Each length gets as many rounds in a batch, so that a processor's caches favour none by holding all its shots."""
    heading(
        "Rounds at d=5, p = 0.003", *STAGES, "µs a shot", "Growth", "PyMatching's growth", "Peak memory, MiB", "Growth"
    )
    lengths = 80, 800, 8000
    runs = [cases.surface(5, 0.003, BATCHES * 800_000 // rounds, rounds) for rounds in lengths]
    contenders = [make(case, kept_events(case)) for make in (our_batches, pymatchings_batches) for case in runs]
    times = race(*contenders)
    ours, theirs = times[: len(runs)], times[len(runs) :]
    peaks = [peak_mebibytes(contender) for contender in contenders[: len(runs)]]
    for now, rounds in enumerate(lengths):
        name = f"{rounds:,}"
        our_growth = their_growth = memory_growth = ""
        if now:
            # A batch has a tenth of the shots of the row before.
            our_factor, their_factor = (
                10 * own[now].mean(NEXT_FIVE) / own[now - 1].mean(NEXT_FIVE) for own in (ours, theirs)
            )
            our_growth, their_growth = judged(f"time at {name} rounds", our_factor, GROWTH), figure(their_factor)
            memory_growth = judged(f"memory at {name} rounds", peaks[now] / peaks[now - 1], GROWTH)
        stages, each = ratios(name, ours[now], theirs[now]), microseconds(ours[now], runs[now])
        row(name, *stages, each, our_growth, their_growth, figure(peaks[now]), memory_growth)


def single_calls(kind: Any, case: Case, dtype: str) -> Contender:
    def start() -> Callable[[list[Any]], object]:
        decode = started(kind, case).decode
        return lambda shots: list(map(decode, shots))

    shots = unpack(case.events, case.workload.graph.detectors).astype(dtype)
    return Contender(start, [list(batch) for batch in split(shots)])


def call() -> None:
    heading("One `decode()` at d=5, p = 0.001", *STAGES, "`fast`, µs", "PyMatching, µs")
    case = cases.surface(5, 0.001, BATCHES * 2000)
    for dtype in ("bool", "uint8"):
        ours, theirs = race(*(single_calls(kind, case, dtype) for kind in (detmatch.Decoder, pymatching.Matching)))
        stages = ratios(f"one call, {dtype}", ours, theirs, (CALL, CALL))
        row(f"An array of `{dtype}`", *stages, microseconds(ours, case), microseconds(theirs, case))


def paper() -> None:
    heading("Preset at d=5, p = 0.001", "Shots a batch", *STAGES, "µs", "PyMatching, µs", "Not ok")
    for preset, batch in (("paper", 10_000), ("base", 5000), ("amplified", 500), ("integer", 500)):
        case = cases.surface(5, 0.001, BATCHES * batch)
        contender = our_batches(case, case.events, preset)
        # This also loads the preset's kernels before any is timed.
        _, statuses = contender.start()(case.events)
        ours, theirs = race(contender, pymatchings_batches(case, case.events))
        times = microseconds(ours, case), microseconds(theirs, case)
        row(f"`{preset}`", f"{batch:,}", *ratios(preset, ours, theirs), *times, np.count_nonzero(statuses))


def memory() -> None:
    workload = Workload.generated(5)
    block = b"".join(chunk.events.tobytes() for chunk in workload.sample(10**6, 1))
    with tempfile.TemporaryDirectory() as folder:
        workload.model.to_file(model := Path(folder, "m.dem"))
        for millions in (1, 10):
            command = sys.executable, "-m", "detmatch", "predict", f"--dem={model}", f"--out={os.devnull}"
            process = subprocess.Popen(command, stdin=subprocess.PIPE)
            assert process.stdin is not None
            for _ in range(millions):
                process.stdin.write(block)
            peak = next(
                line for line in Path(f"/proc/{process.pid}/status").read_text().splitlines() if "VmHWM" in line
            )
            process.communicate()
            print(f"predict, {millions}e6 shots: {int(peak.split()[1]) / 1024:.0f} MiB at most")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--data", type=Path, default=cases.DATA, help="the folder of outside data sets")
    parser.add_argument("parts", nargs="*", help="(default: all)")
    arguments = parser.parse_args()
    parts = {"fast": lambda: fast(arguments.data), "toric": toric_codes, "growth": growth, "call": call}
    parts |= {"install": install, "paper": paper, "memory": memory}
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"no part is named {unknown.pop()}. Choose from: {', '.join(parts)}.")
    # The first decoder of a process loads the kernels, which is no part of any figure.
    started(detmatch.Decoder, cases.surface(3, 0.001, 1)).decode(np.zeros(24, np.uint8))
    for name in arguments.parts or parts:
        parts[name]()
    sys.exit("\n".join(["Missed:", *missed]) if missed else 0)


if __name__ == "__main__":
    main()
