"""Time the compiled decoders beside PyMatching and fusion-blossom, in one run. Exits 1 if `fast` misses a target.

    python benchmarks/software_speed.py [--data FOLDER] [fast] [growth] [call] [paper] [memory]

Times are CPU times on one core: the best of several interleaved runs on bit-packed shots, with kernels loaded.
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
from cases import Case, heading, row

import detmatch
from detmatch.workloads.shot_files import Bits, pack, unpack
from detmatch.workloads.tally import is_mistake
from detmatch.workloads.workload import Workload

PACKED = {"bit_packed_shots": True, "bit_packed_predictions": True}
#: The highest ratios allowed: to PyMatching's set-up and single call, and to `fast` on a tenth of the rounds.
SET_UP, CALL, GROWTH = 5, 2, 12
_FUSION_EVENTS = 5000
missed: list[str] = []


def judged(name: str, ratio: float, most: float) -> str:
    if ratio > most:
        missed.append(f"{name}: {ratio:.3g} is over {most}")
    return f"{ratio:.2f}"


def seconds(*runs: Callable[[], object], repeats: int = 3) -> list[float]:
    best = [float("inf")] * len(runs)
    for _ in range(repeats):
        for position, run in enumerate(runs):
            start = time.process_time()
            run()
            best[position] = min(best[position], time.process_time() - start)
    return best


def figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def started(kind: Any, case: Case, *config: str) -> Any:
    """A decoder that has seen an empty shot, as both leave some of their set-up until then."""
    decoder = kind.from_detector_error_model(case.workload.model, *config)
    decoder.decode_batch(np.zeros_like(case.events[:1]), **PACKED)
    return decoder


def fusion_microseconds(workload: Workload, shots: Bits) -> str:
    """It has no batch call, so this includes Python's calls for each shot. It is slow, so it gets the first few."""
    graph = workload.graph
    shots = shots[: max(2, int(_FUSION_EVENTS * len(shots) / np.bitwise_count(shots).sum()))]
    edges = list(zip(graph.u.tolist(), graph.v.tolist(), (2 * graph.odds_weights(8)).tolist(), strict=True))
    solver = fusion_blossom.SolverSerial(
        fusion_blossom.SolverInitializer(graph.detectors + 1, edges, [graph.detectors])
    )
    patterns = [
        fusion_blossom.SyndromePattern(np.flatnonzero(shot).tolist()) for shot in unpack(shots, graph.detectors)
    ]

    def run() -> None:
        for pattern in patterns:
            solver.solve(pattern)
            solver.subgraph()
            solver.clear()

    return f"{figure(1e6 * seconds(run, repeats=2)[0] / len(shots))} ({len(shots):,})"


def compare(case: Case, most: float, *, fusion: bool = False) -> None:
    graph, count, made = case.workload.graph, len(case.events), {}
    set_up = seconds(
        *(
            lambda kind=kind: made.update({kind: started(kind, case)})
            for kind in (detmatch.Decoder, pymatching.Matching)
        ),
        repeats=5 if graph.detectors < 2000 else 2,
    )
    decoder, matching = made.values()
    kept = case.events & pack(graph.kept(True)[None])
    ours = functools.partial(decoder.decode_batch, kept, return_statuses=True, **PACKED)
    [cold] = seconds(ours, repeats=1)
    warm, same, whole = seconds(
        ours, *(functools.partial(matching.decode_batch, shots, **PACKED) for shots in (kept, case.events))
    )
    (flips, statuses), theirs = ours(), matching.decode_batch(case.events, **PACKED)
    mistakes, their_mistakes = is_mistake(statuses, flips, case.actual).sum(), (theirs != case.actual).any(axis=1).sum()
    if statuses.any() or mistakes > their_mistakes + 2 * max(1, their_mistakes) ** 0.5:
        missed.append(f"{case.name}: {np.count_nonzero(statuses)} shots not ok, and {mistakes} mistakes")
    row(
        case.name, f"{count:,}", figure(1e6 * warm / count), figure(1e6 * same / count),
        f"**{judged(case.name, warm / same, most)}**", most, f"{warm / whole:.2f}", f"{cold / same:.2f}",
        judged(f"{case.name}, set-up", set_up[0] / set_up[1], SET_UP), f"{mistakes:,} / {their_mistakes:,}",
        fusion_microseconds(case.workload, kept) if fusion else "",
    )  # fmt: skip


def targets(data: Path) -> Iterator[tuple[Case, float, bool]]:
    """Each workload, its target, and whether fusion-blossom runs too."""
    for p, most in ((0.001, 0.5), (0.003, 1)):
        for distance in (5, 7, 9, 13, 17, 21):
            yield cases.surface(distance, p, int(round(12_000 / p / distance**3, -2))), most, True
    for rounds in (1000, 8000):
        yield cases.surface(5, 0.003, 240_000 // rounds, rounds), 1, False
    yield cases.surface(13, 0.005, 2000), 2, True
    yield cases.repetition(40), 5, False
    yield cases.kept_file("outer_parity.stim", 1000), 5, False
    yield cases.kept_file("erased.dem", 4000), 5, False
    yield cases.independent_flips(5000), 5, True
    if not data.is_dir():
        print(f"{data} is missing, so the outside data sets are left out.", file=sys.stderr)
        return
    for name in ("sycamore-d5-r05", "sycamore-d5-r25"):
        yield cases.sycamore(data / name), 1.5, True
    yield cases.pymatching_sample(data / "pymatching", cases.NEAR_THRESHOLD), 50, True


def fast(data: Path) -> None:
    heading(
        "Workload", "Shots", "`fast`, µs", "PyMatching, µs", "Ratio", "Target", "All events", "First batch", "Set-up",
        "Mistakes", "fusion-blossom, µs (shots)",
    )  # fmt: skip
    for case, most, fusion in targets(data):
        compare(case, most, fusion=fusion)


def growth() -> None:
    """Each length gets as many rounds in all, so that a processor's caches favour none by holding all its shots."""
    heading("Rounds at d=5, p = 0.003", "µs a shot", "Growth", "PyMatching's growth", "Peak memory, MiB", "Growth")
    lengths, runs, peaks = (80, 800, 8000), [], []
    for rounds in lengths:
        case = cases.surface(5, 0.003, 800_000 // rounds, rounds)
        kept = case.events & pack(case.workload.graph.kept(True)[None])
        tracemalloc.start()
        (decoder := started(detmatch.Decoder, case)).decode_batch(kept, **PACKED)
        peaks.append(tracemalloc.get_traced_memory()[1] / 2**20)
        tracemalloc.stop()
        runs.append(
            [functools.partial(d.decode_batch, kept, **PACKED) for d in (decoder, started(pymatching.Matching, case))]
        )
    ours, theirs = (
        np.array(seconds(*column, repeats=repeats)) * lengths / 0.8
        for column, repeats in zip(zip(*runs, strict=True), (15, 2), strict=True)
    )
    row(lengths[0], figure(ours[0]), "", "", figure(peaks[0]), "")
    for now in (1, 2):
        name = f"{lengths[now]:,}"
        row(
            name, figure(ours[now]), judged(f"time at {name} rounds", ours[now] / ours[now - 1], GROWTH),
            f"{theirs[now] / theirs[now - 1]:.2f}", figure(peaks[now]),
            judged(f"memory at {name} rounds", peaks[now] / peaks[now - 1], GROWTH),
        )  # fmt: skip


def call() -> None:
    heading("One `decode()` at d=5, p = 0.001", "`fast`, µs", "PyMatching, µs", "Ratio")
    case = cases.surface(5, 0.001, 10_000)
    decoders = [started(kind, case) for kind in (detmatch.Decoder, pymatching.Matching)]
    for kind in ("bool", "uint8"):
        shots = list(unpack(case.events, case.workload.graph.detectors).astype(kind))
        ours, theirs = seconds(*(lambda d=d, shots=shots: list(map(d.decode, shots)) for d in decoders), repeats=5)
        times = (figure(1e6 * taken / len(shots)) for taken in (ours, theirs))
        row(f"An array of `{kind}`", *times, f"**{judged(f'one call, {kind}', ours / theirs, CALL)}**")


def paper() -> None:
    heading("Preset at d=5, p = 0.001", "Shots", "Not ok", "µs", "PyMatching, µs", "Ratio")
    for preset, count in (("paper", 100_000), ("base", 50_000), ("amplified", 1000), ("integer", 1000)):
        case = cases.surface(5, 0.001, count)
        decoder, matching = started(detmatch.Decoder, case, preset), started(pymatching.Matching, case)
        run = functools.partial(decoder.decode_batch, case.events, return_statuses=True, **PACKED)
        ours, theirs = seconds(run, functools.partial(matching.decode_batch, case.events, **PACKED), repeats=2)
        times = (figure(1e6 * taken / count) for taken in (ours, theirs))
        row(f"`{preset}`", f"{count:,}", np.count_nonzero(run()[1]), *times, f"**{figure(ours / theirs)}**")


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
    parts = {"fast": lambda: fast(arguments.data), "growth": growth, "call": call, "paper": paper, "memory": memory}
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"no part is named {unknown.pop()}. Choose from: {', '.join(parts)}.")
    started(detmatch.Decoder, cases.surface(3, 0.001, 1))
    for name in arguments.parts or parts:
        parts[name]()
    sys.exit("\n".join(["Missed:", *missed]) if missed else 0)


if __name__ == "__main__":
    main()
