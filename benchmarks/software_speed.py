"""Time a shot of the compiled decoders beside PyMatching and fusion-blossom, in one run.

    python benchmarks/software_speed.py [fast] [paper] [large] [variants] [memory]

Each figure is the best of five interleaved runs on bit-packed shots, after tables and kernels are loaded.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import fusion_blossom
import numpy as np

import detmatch
from detmatch.workloads.oracle import Baseline
from detmatch.workloads.shot_files import Bits, unpack
from detmatch.workloads.workload import Workload

PACKED = {"bit_packed_shots": True, "bit_packed_predictions": True}


def microseconds(runs: list[Callable[[], object]], shots: int, repeats: int = 5) -> list[float]:
    best = [float("inf")] * len(runs)
    for _ in range(repeats + 1):
        for position, run in enumerate(runs):
            start = time.perf_counter()
            run()
            best[position] = min(best[position], time.perf_counter() - start)
    return [1e6 * seconds / shots for seconds in best]


def fusion_microseconds(workload: Workload, shots: Bits) -> float:
    """It has no batch call, so this includes one Python call for each shot."""
    graph = workload.graph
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

    return microseconds([run], len(shots), 1)[0]


def compare(preset: str, distance: int, p: float, count: int, *, threads: bool = False) -> None:
    workload = Workload.generated(distance, p=p)
    shots = np.concatenate([chunk.events for chunk in workload.sample(count, 1)])
    decoder, matching = (
        detmatch.Decoder.from_detector_error_model(workload.model, preset),
        Baseline(workload.model).matching,
    )
    start = time.perf_counter()
    failed = np.count_nonzero(decoder.decode_batch(shots, return_statuses=True, **PACKED)[1])
    first = time.perf_counter() - start
    runs = [
        lambda: decoder.decode_batch(shots, return_statuses=True, **PACKED),
        lambda: matching.decode_batch(shots, **PACKED),
    ]
    runs += [lambda: decoder.decode_batch(shots, return_statuses=True, threads=2, **PACKED)] * threads
    ours, theirs, *parallel = microseconds(runs, count)
    fusion = fusion_microseconds(workload, shots[: max(50, count // 200)])
    cells = (
        f"`{preset}`",
        distance,
        p,
        f"{count:,}",
        failed,
        f"{ours:.3g}",
        f"{theirs:.3g}",
        f"**{ours / theirs:.2f}**",
        f"{fusion:.3g}",
        f"{first:.1f}",
    )
    print(
        "|",
        " | ".join(map(str, cells)),
        "|",
        *(f"two cores: {ours / both:.2f} times one" for both in parallel),
        flush=True,
    )


def peak_memory() -> None:
    workload = Workload.generated(5)
    block = b"".join(chunk.events.tobytes() for chunk in workload.sample(10**6, 1))
    with tempfile.TemporaryDirectory() as folder:
        workload.model.to_file(model := Path(folder, "m.dem"))
        for millions in (1, 10):
            command = [
                sys.executable,
                "-m",
                "detmatch",
                "predict",
                "--config=paper",
                f"--dem={model}",
                f"--out={os.devnull}",
            ]
            process = subprocess.Popen(command, stdin=subprocess.PIPE)
            assert process.stdin is not None
            for _ in range(millions):
                process.stdin.write(block)
            peak = next(
                line for line in Path(f"/proc/{process.pid}/status").read_text().splitlines() if "VmHWM" in line
            )
            process.communicate()
            print(f"predict, {millions}e6 shots: {int(peak.split()[1]) / 1024:.0f} MiB at most")


def main(parts: list[str]) -> None:
    print(
        "| Preset | d | p | Shots | Not ok | detmatch, us | PyMatching, us | Ratio "
        "| fusion-blossom, us | First batch, s |"
    )
    print("|---" * 10 + "|")
    if "fast" in parts:
        for p in (0.001, 0.003):
            for distance in (3, 5, 7, 9):
                compare("fast", distance, p, 2_000_000 // distance**2)
    if "large" in parts:
        for p in (0.001, 0.003):
            for distance in (11, 13, 15, 17, 19, 21):
                compare("fast", distance, p, round(8 / p / distance**3) * 1000 or 500)
    if "paper" in parts:
        compare("paper", 5, 0.001, 300_000, threads=True)
    if "variants" in parts:
        for preset, count in (("base", 100_000), ("amplified", 2000), ("integer", 2000)):
            compare(preset, 5, 0.001, count)
    if "memory" in parts:
        peak_memory()


if __name__ == "__main__":
    main(sys.argv[1:] or ["fast", "paper"])
