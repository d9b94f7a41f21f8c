"""The `paper` core on the `pfaffian` schedule against its targets, as rows for docs/pfaffian.md.

    python benchmarks/pfaffian_targets.py route
    python benchmarks/pfaffian_targets.py latency [--shots N]
    python benchmarks/pfaffian_targets.py sycamore --data FOLDER [--shots N]
    python benchmarks/pfaffian_targets.py cosim

`route` records the d=5 core's clock and area in reports/measuring/routed.json, and `latency` uses them. `latency` and
`sycamore` run the very files that `export` writes. They compare every result word with the model's and with that of
the compiled `paper` decoder, and the cycles with the model's. It exits 1 on any mismatch or missed target.
"""

import argparse
import collections
import sys
import time
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import stim

import detmatch
from detmatch.cosim.cache import cached_synthesis
from detmatch.cosim.harness import cross_check
from detmatch.cosim.paper.rig import PaperRig
from detmatch.cosim.simulators import prepare
from detmatch.cosim.trials import Trial
from detmatch.registry.configs import load_config
from detmatch.reports.measuring.percentiles import mean, percentile
from detmatch.reports.measuring.routed import record, recorded_route
from detmatch.reports.measuring.shots import ROUND_MICROSECONDS, queue_summary
from detmatch.workloads.detector_graph import DetectorGraph
from detmatch.workloads.shot_files import Bits
from detmatch.workloads.workload import Workload

PART = "LFE5UM5G-85F-8"
DISTANCE = 5
#: The core keeps up if its mean latency is under the time between shots.
SHOT_MICROSECONDS = DISTANCE * ROUND_MICROSECONDS
COSIM_SHOTS = 1000
COSIM_SECONDS = 30
#: All that differs from the preset `paper`.
KEYS = {"schedule": "pfaffian"}


class Simulated(NamedTuple):
    """The RTL's cycles of each shot, and their counts among the shots that were `ok`."""

    cycles: list[int]
    ok_cycles: collections.Counter[int]
    mismatches: int

    @property
    def failed(self) -> int:
        return len(self.cycles) - self.ok_cycles.total()

    def marks(self) -> dict[str, float | None]:
        """Percentiles rank the failed shots last."""
        tails = {f"p{rank}": percentile(self.ok_cycles, rank, self.failed) for rank in ("50", "99", "99.9", "99.99")}
        return {"mean": mean(self.ok_cycles), **tails, "largest": max(self.ok_cycles)}


def rig_for(graph: DetectorGraph) -> PaperRig:
    return PaperRig(graph, load_config("paper", KEYS))


def trials(rig: PaperRig, shots: Iterable[Bits]) -> Iterator[Trial]:
    """As `cosim` makes them, but the compiled decoder stands in for the readable one, which takes 20 s a thousand."""
    for shot in shots:
        events = rig.software.events(shot)
        solution = rig.software.solve(shot)
        expected = rig.result(solution, len(events), rig.software.tables.prediction(events, solution))
        run = rig.model(shot.tobytes())
        assert run.solution is not None and run.flips is not None
        modelled = rig.result(run.solution, len(events), run.flips)
        yield Trial(rig.frames(shot.tobytes()), rig.vertices(len(events)), expected, modelled, run.cycles)


def simulate(rig: PaperRig, shots: Bits) -> Simulated:
    cycles = []
    ok_cycles = collections.Counter[int]()
    agreed = 0
    for comparison in cross_check(prepare("verilator", rig.hardware, rig.tables, exact=True), trials(rig, shots)):
        agreed += comparison.agrees
        cycles.append(comparison.rtl_cycles or 0)
        if comparison.trial.reference.status == "ok":
            ok_cycles[cycles[-1]] += 1
    found = Simulated(cycles, ok_cycles, mismatches=len(shots) - agreed)
    print(f"{len(shots):,} shots, {found.mismatches} mismatches, {found.failed} not ok")
    print("Cycles:", ", ".join(f"{name} {value:,.1f}" for name, value in found.marks().items() if value))
    return found


def route() -> bool:
    hardware = rig_for(Workload.generated(DISTANCE).graph).hardware
    found = cached_synthesis(hardware, "ecp5", part=PART)
    assert found and found.fmax_mhz and found.routed_area
    record(hardware, f"pfaffian, d={DISTANCE}", found.fmax_mhz, PART, found.routed_area)
    print(f"{found.fmax_mhz:.1f} MHz and {found.routed_area}, routed on an {PART}")
    return True


def latency(count: int) -> bool:
    workload = Workload.generated(DISTANCE)
    rig = rig_for(workload.graph)
    routed = recorded_route(rig.hardware)
    if routed is None:
        sys.exit(f"No route of this HDL is on record. Run: python {sys.argv[0]} route")
    mhz = routed.fmax_mhz
    found = simulate(rig, np.concatenate([chunk.events for chunk in workload.sample(count, seed=1)]))
    times = {name: value / mhz for name, value in found.marks().items() if value}
    print(f"us at {mhz:.1f} MHz, routed:", ", ".join(f"{name} {value:,.2f}" for name, value in times.items()))

    # The core takes its next frame in the cycle after it hands over a result.
    busy = np.array(found.cycles) + 1
    period = SHOT_MICROSECONDS * mhz
    *_, final, worst = queue_summary(busy, period)
    excess = np.cumsum(busy - period)
    backlog = (excess - np.minimum(0, np.minimum.accumulate(excess))) / mhz
    print(f"Load {busy.mean() / period:.1%}. Shots that find a backlog: {np.mean(backlog > 0):.1%}")
    print(
        f"Backlog in us: mean {backlog.mean():,.1f}, p99 {np.percentile(backlog, 99):,.1f}, "
        f"worst {worst / mhz:,.1f}, final {final / mhz:,.1f}"
    )
    return not found.mismatches and times["mean"] <= SHOT_MICROSECONDS


def sycamore(data: Path, count: int) -> bool:
    folder = data / "sycamore-d3-r05"
    model = stim.DetectorErrorModel.from_file(folder / "circuit_detector_error_model.dem")
    shots = np.fromfile(folder / "detection_events.b8", np.uint8).reshape(-1, -(-model.num_detectors // 8))
    return not simulate(rig_for(DetectorGraph.from_model(model)), shots[:count]).mismatches


def cosim() -> bool:
    """The whole of `cosim`, with its readable reference. A first run of one shot builds the core."""
    detmatch.cosimulate(distance=DISTANCE, shots=1, set=KEYS)
    start = time.monotonic()
    result = detmatch.cosimulate(distance=DISTANCE, shots=COSIM_SHOTS, seed=1, set=KEYS)
    seconds = time.monotonic() - start
    mismatches = result.output_mismatches + result.cycle_mismatches
    print(f"{result.shots:,} shots, {mismatches} mismatches, {seconds:.1f} s (target {COSIM_SECONDS})")
    return not mismatches and seconds <= COSIM_SECONDS


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("target", choices=["route", "latency", "sycamore", "cosim"])
    parser.add_argument("--shots", type=int, default=100_000)
    parser.add_argument("--data", type=Path, help="the folder of the Sycamore data sets")
    arguments = parser.parse_args()
    if arguments.target == "sycamore" and arguments.data is None:
        parser.error("sycamore needs --data FOLDER. docs/data.md says where to get it.")
    targets = {
        "route": route,
        "latency": lambda: latency(arguments.shots),
        "sycamore": lambda: sycamore(arguments.data, arguments.shots),
        "cosim": cosim,
    }
    return int(not targets[arguments.target]())


if __name__ == "__main__":
    sys.exit(main())
