"""The pooled array's long checks, as rows for the manual.

    python benchmarks/pooled_array.py [shots] [largest] [spread] [export]

With no argument it runs all four. `shots` and `largest` are at 512 bits, `spread` is a seeded spread of sizes,
processor counts and digit widths, and `export` runs the bench of a 512-bit core for 16 vertices. It exits 1 on any
mismatch. `calibrate_area.py` synthesises that core.
"""

import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from typing import Any

from detmatch.cosim.harness import cross_check
from detmatch.cosim.paper.rig import graph_trial
from detmatch.cosim.simulators import Simulator, prepare
from detmatch.cosim.trials import Trial
from detmatch.decoder.graph import Edge, PathGraph
from detmatch.registry.configs import load_config
from detmatch.registry.cores import hardware_of, rig_of
from detmatch.workloads.workload import Workload

ADJUGATE, MINORS = {"schedule": "log_depth_adjugate"}, {"schedule": "log_depth"}
Keys = dict[str, Any]


def compare(keys: Keys, subject: str, simulator: Simulator, trials: list[Trial]) -> bool:
    start, comparisons = time.monotonic(), list(cross_check(simulator, trials))
    mismatches = len(trials) - sum(each.outputs_agree and each.cycles_agree for each in comparisons)
    cycles = [each.rtl_cycles or 0 for each in comparisons]
    cells = [
        "`" + " ".join(f"{key}={value}" for key, value in keys.items()).removeprefix("schedule=") + "`",
        subject,
        sum(trial.reference.status != "ok" for trial in trials),
        mismatches,
        f"{sum(cycles) / len(cycles):,.0f}",
        f"{max(cycles):,}",
        f"{time.monotonic() - start:.0f}",
    ]
    print("|", " | ".join(map(str, cells)), "|", flush=True)
    return mismatches == 0


def graph(dice: random.Random, vertices: int, heaviest: int) -> PathGraph:
    weights = ((i, j, dice.randrange(heaviest)) for j in range(vertices) for i in range(j))
    return PathGraph(vertices, tuple(Edge(i, j, weight, weight) for i, j, weight in weights))


def shots() -> Iterator[bool]:
    for keys, distance, count in (
        (ADJUGATE | {"processors": 8, "digit_bits": 128}, 3, 1000),
        (ADJUGATE | {"processors": 8, "max_vertices": 12}, 5, 100),
        (MINORS | {"processors": 5, "max_vertices": 8, "digit_bits": 128}, 3, 200),
    ):
        workload = Workload.generated(distance)
        rig = rig_of(workload.graph, load_config("paper", keys), roomy=True)
        trials = [rig.trial(shot.tobytes()) for chunk in workload.sample(count, 1) for shot in chunk.events]
        yield compare(keys, f"{count:,} shots at d={distance}", prepare("verilator", rig.hardware, rig.tables), trials)


def largest() -> Iterator[bool]:
    """The unperturbed pass also compares all 512 bits of the determinant."""
    keys = ADJUGATE | {"processors": 8, "digit_bits": 64, "sets": 1}
    hardware, subject = hardware_of(load_config("paper", keys)), graph(random.Random(1), 28, 100)
    trials = [graph_trial(hardware, subject, perturb=perturb) for perturb in (True, False)]
    yield compare(keys, "one set of 28 vertices, twice", prepare("verilator", hardware), trials)


def spread() -> Iterator[bool]:
    dice = random.Random(1)
    for processors in (1, 3, 5, 8, 16):
        for schedule, sizes in ((ADJUGATE, (8, 14, 18, 22)), (MINORS, (6, 8, 10, 12))):
            keys = schedule | {
                "processors": processors,
                "max_vertices": dice.choice(sizes),
                "word_bits": dice.choice((48, 64, 75)),
                "digit_bits": dice.choice(("auto", 1, 7, 16, 33)),
                "sets": dice.choice((1, 3, 5)),
                "pipeline_depth": dice.randint(1, 4),
                "link_latency": dice.randint(1, 3),
                "memory_ports": dice.randint(1, 2),
            }
            hardware, every_size = hardware_of(load_config("paper", keys)), range(2, keys["max_vertices"] + 1, 2)
            trials = [graph_trial(hardware, graph(dice, size, 8), perturb=size % 4 == 0) for size in every_size]
            yield compare(keys, "a graph of each size", prepare("verilator", hardware), trials)


def export() -> Iterator[bool]:
    keys = ADJUGATE | {"max_vertices": 16, "processors": 8, "digit_bits": 128}
    for hdl in ("verilog", "vhdl"):
        with tempfile.TemporaryDirectory() as folder:
            flags = [f"--hdl={hdl}", f"--out={folder}", "--distance=5", *(f"--set={k}={v}" for k, v in keys.items())]
            subprocess.run([sys.executable, "-m", "detmatch", "export", *flags], check=True, stdout=subprocess.DEVNULL)
            done = subprocess.run(["sh", "run_sim.sh"], cwd=folder, capture_output=True, text=True)
            print(f"The exported {hdl} bench: {done.stdout.strip().splitlines()[-1]}", flush=True)
            yield done.returncode == 0


def main(names: list[str]) -> int:
    parts = {part.__name__: part for part in (shots, largest, spread, export)}
    if unknown := set(names) - set(parts):
        sys.exit(f"unknown part {min(unknown)}. Use some of: {', '.join(parts)}.")
    print("| Design | Run | Not ok | Mismatches | Mean cycles | Largest | Seconds in Verilator |\n" + "|---" * 7 + "|")
    passed = [each for name in names or parts for each in parts[name]()]
    return int(not all(passed))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
