"""The figures of docs/stream.md, each beside its target.

    python benchmarks/stream_targets.py PART... [--distances 5,9,13] [--data FOLDER]

Run `route` first: it takes minutes for each distance, and records the clocks that the other parts and the reports use.
FOLDER holds sycamore-d5-r25. It exits 1 if a target is missed.
"""

import argparse
import collections
import functools
import itertools
import resource
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import detmatch
from detmatch.arch.stream.model import run_rounds
from detmatch.cosim.cache import cached_synthesis
from detmatch.cosim.simulators import prepare
from detmatch.cosim.stream.long_run import check_long_run
from detmatch.cosim.stream.rig import StreamRig
from detmatch.fpga.bench import actions
from detmatch.registry.configs import load_config
from detmatch.reports.latency.peers import MICRO_BLOSSOM
from detmatch.reports.latency.stream.clocks import StreamClock, stream_clock
from detmatch.reports.measuring.routed import record
from detmatch.software.oracle import Baseline
from detmatch.software.tally import is_mistake
from detmatch.workloads.detector_graph import DetectorGraph
from detmatch.workloads.stream.sampling import SampledRun
from detmatch.workloads.stream.workload import StreamWorkload

PART = "LFE5UM5G-85F-8"
SYCAMORE = "sycamore-d5-r25"
STREAM = load_config("stream")
#: Of the runs that go through the RTL, so many also go through the reference and the model.
ALL_LEVELS = 200
#: Each model of the data set, and how many of its runs are decoded. None is all.
SYCAMORE_RUNS = {"circuit_detector_error_model.dem": None, "pij_from_even_for_odd.dem": 2000}
Checks = Iterator[tuple[bool, str]]


def at_its_clock(graph: DetectorGraph, built_for: DetectorGraph) -> tuple[StreamRig, StreamClock]:
    """The core that `route` routes for one model, with the tables of `graph`."""
    config = StreamRig(built_for, STREAM).config
    clock = stream_clock(config, graph)
    return StreamRig(graph, config.replace(clock_mhz=float(clock.mhz))), clock


def rig_at_its_clock(distance: int, p: float = 0.001) -> tuple[StreamRig, StreamClock]:
    return at_its_clock(StreamWorkload.generated(distance, p=p).graph, StreamWorkload.generated(distance).graph)


def on_sycamore(options: argparse.Namespace, model: str) -> StreamWorkload:
    data = Path(options.data, SYCAMORE)
    return StreamWorkload.from_model_file(data / model).taking(data / "circuit_ideal.stim", str(data / "sweep.b8"))


def route(options: argparse.Namespace) -> Checks:
    """Without --distances, the cores for Sycamore too, where FOLDER holds it."""
    workloads = {f"d={distance}": StreamWorkload.generated(distance) for distance in options.distances or (5, 9, 13)}
    if not options.distances and Path(options.data, SYCAMORE).is_dir():
        workloads |= {f"Sycamore, {model}": on_sycamore(options, model) for model in SYCAMORE_RUNS}
    for name, workload in workloads.items():
        hardware = StreamRig(workload.graph, STREAM).hardware
        found = cached_synthesis(hardware, "ecp5", part=PART)
        record(hardware, name, found.fmax_mhz, PART, found.routed_area)
        yield True, f"{name}: {found.fmax_mhz:.1f} MHz, {found.routed_area}; through {', '.join(found.critical_path)}"


def through_the_rtl(rig: StreamRig, shots: np.ndarray) -> tuple[np.ndarray, np.ndarray, bool]:
    """Each run's response and flips, and whether all were ok and equal to the compiled decoder's.

    The first few also go through the reference and the model, which take far longer.
    """
    hardware, decoded = rig.hardware, rig.software.decode(shots)
    simulator = prepare("verilator", hardware, rig.tables)
    frames = (frame for shot in shots for frame in rig.frames(shot.tobytes()))
    _, *replies = simulator.run(actions(itertools.chain([hardware.table_frame(rig.tables)], frames)), cycle_cap=10**6)
    results = [hardware.unpack_result(reply.word) for reply in replies]
    compiled = [("ok", *row) for row in zip(decoded.weight.tolist(), decoded.flips[:, 0].tolist(), strict=True)]
    sound = compiled == [(result.status, result.weight, result.flips) for result in results]
    for shot, reply, result in zip(shots[:ALL_LEVELS], replies, results, strict=False):
        trial = rig.trial(shot.tobytes())
        sound &= trial.reference == trial.model == result and trial.cycles == reply.cycles
    return np.array([reply.cycles for reply in replies]), np.array([result.flips for result in results]), sound


def _response_times(distance: int, rounds: int, count: int) -> tuple[np.ndarray, StreamClock, bool]:
    """In nanoseconds, of the routed core on runs of so many rounds of checks; and whether every run was right."""
    workload = StreamWorkload.generated(distance, rounds)
    rig, clock = at_its_clock(workload.graph, StreamWorkload.generated(distance).graph)
    shots = np.concatenate([chunk.events for chunk in workload.sample(count, 1)])
    cycles, _, sound = through_the_rtl(rig, shots)
    return 1000 * cycles / clock.mhz, clock, sound


def _times_in_words(times: np.ndarray, clock: StreamClock, sound: bool) -> str:
    p99, tail = np.percentile(times, [99, 99.99], method="inverted_cdf")
    return (
        f"at {clock}, {len(times):,} runs in RTL, {'all' if sound else 'NOT ALL'} right: mean "
        f"{times.mean() * clock.mhz / 1000:.1f} cycles, {times.mean():.0f} ns; p99 {p99:.0f} ns; "
        + (f"p99.99 {tail:.0f} ns; " if len(times) >= 30_000 else "")
        + f"largest {times.max():.0f} ns"
    )


def response(options: argparse.Namespace) -> Checks:
    """After d rounds, as Micro Blossom's figures are. The window has not slid by then."""
    for distance in options.distances or (5, 9, 13):
        times, clock, sound = _response_times(distance, distance, {9: 40_000, 13: 4_000}.get(distance, 10_000))
        peer = MICRO_BLOSSOM[distance].stream_mean_ns
        tail_is_short = distance != 9 or np.percentile(times, 99.99, method="inverted_cdf") < 7700
        met = sound and clock.part is not None and times.mean() < peer and tail_is_short
        yield met, f"d={distance} (Micro Blossom {peer} ns) {_times_in_words(times, clock, sound)}"


def sliding(options: argparse.Namespace) -> Checks:
    """Once the window has slid twice, with the last round equally often at each place in the stride."""
    for distance in options.distances or (5, 9, 13):
        rig, _ = rig_at_its_clock(distance)
        plan = rig.plan
        shortest = plan.history + 2 * plan.stride
        count = (2_000 if distance == 13 else 8_000) // plan.stride
        phases = [_response_times(distance, shortest + phase, count) for phase in range(plan.stride)]
        each, clocks, sound = zip(*phases, strict=True)
        times = np.concatenate(each)
        peer = MICRO_BLOSSOM[distance].stream_mean_ns
        met = all(sound) and clocks[0].part is not None and times.mean() < peer
        yield met, f"d={distance} (Micro Blossom {peer} ns) {_times_in_words(times, clocks[0], all(sound))}"


def area(options: argparse.Namespace) -> Checks:
    for distance in options.distances or (13, 21):
        found = detmatch.synthesise(distance=distance, config="stream")
        if distance <= 13:
            fits = found.luts <= 20_000 and found.brams <= 100
        else:
            fits = any("ZU28DR" in device for device in found.fits)
        yield fits, f"d={distance}: {found.luts:,} LUTs, {found.ffs:,} flip-flops, {found.brams:g} block RAMs"


def _pace(rig: StreamRig, clock: StreamClock, workload: StreamWorkload, rounds: int) -> tuple[bool, str]:
    bits = SampledRun(workload.model, 1).rounds(rig.prepared.widths(rounds))
    run = run_rounds(bits, rounds, rig.plan, rig.config, flat_out=True)
    shortest = 1000 * run.elapsed / rounds / clock.mhz
    return shortest < 1000 and not run.solution.status, f"{workload.name} at {clock}: a round takes {shortest:.0f} ns"


def long(options: argparse.Namespace) -> Checks:
    """Each core is the one that is built for d rounds. The first run sets the peak memory, which must then stay."""
    peaks = []
    rig_for = functools.cache(rig_at_its_clock)
    for distance, p, rounds in ((5, 0.001, 10_000), (5, 0.001, 100_000), (9, 0.003, 10_000)):
        if distance in (options.distances or (5, 9)):
            rig, clock = rig_for(distance, p)
            workload = StreamWorkload.generated(distance, rounds - 1, p)
            agree, rtl, run = check_long_run(rig, workload.model, rounds, seed=1)
            peaks.append(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10)
            early, late = (int(np.median(half)) for half in np.array_split(run.backlog, 2))
            steady = late <= early + 1 and (rounds != 100_000 or peaks[-1] <= peaks[0] + 2)
            text = (
                f"{workload.name} at {clock}: {'no mismatch' if agree else 'MISMATCH'}, {rtl and rtl.status}; the "
                f"backlog of a typical stretch is {early} rounds in the first half and {late} in the second, and at "
                f"most {max(run.backlog)}; peak memory {peaks[-1]} MB"
            )
            yield agree and rtl.status == "ok" and steady, text
            if (distance, rounds) != (5, 10_000):
                yield _pace(rig, clock, workload, rounds)


def pace(options: argparse.Namespace) -> Checks:
    for distance in options.distances or (13, 21):
        rig, clock = rig_at_its_clock(distance)
        yield _pace(rig, clock, StreamWorkload.generated(distance, 1999), 2000)


def accuracy(options: argparse.Namespace) -> Checks:
    """At p = 0.003, where errors can be counted, on the core built for that and on the routed one for p = 0.001."""
    for distance in options.distances or (5, 7, 9):
        workload = StreamWorkload.generated(distance, 4 * distance, 0.003)
        routed, _ = rig_at_its_clock(distance)
        configs = StreamRig(workload.graph, STREAM).config, routed.config
        cores = {config.max_events: StreamRig(workload.graph, config).software for config in configs}
        baseline = Baseline(workload.model)
        theirs = runs = 0
        # Each by the core's slots.
        ours = collections.Counter[int]()
        failed = collections.Counter[int]()
        for shots, actual in workload.sample(10**9, 2):
            predicted, they_decoded = baseline.predict(shots)
            theirs += is_mistake(~they_decoded, predicted, actual).sum()
            for slots, core in cores.items():
                decoded = core.decode(shots)
                ours[slots] += is_mistake(decoded.status, decoded.flips, actual).sum()
                failed[slots] += np.count_nonzero(decoded.status)
            runs += len(shots)
            if theirs >= 2000:
                break
        for slots, core in cores.items():
            text = (
                f"d={distance}, history {core.plan.history}, {slots} slots, {runs:,} runs: {ours[slots]:,} logical "
                f"errors with {failed[slots]} failed runs, PyMatching {theirs:,}, {ours[slots] / theirs - 1:+.1%}"
            )
            yield ours[slots] <= 1.03 * theirs, text


def sycamore(options: argparse.Namespace) -> Checks:
    data = Path(options.data, SYCAMORE)
    actual = np.loadtxt(data / "obs_flips_actual.01", int)
    for name, count in SYCAMORE_RUNS.items():
        workload = on_sycamore(options, name)
        chunks = workload.recorded(str(data / "measurements.b8"), "b8", limit=count)
        shots = np.concatenate([chunk.events for chunk in chunks])
        truth = actual[: len(shots)]
        rig, clock = at_its_clock(workload.graph, workload.graph)
        cycles, flips, sound = through_the_rtl(rig, shots)
        predicted, _ = Baseline(workload.model).predict(workload.detection_events(shots))
        theirs = np.count_nonzero(predicted[:, 0] != truth)
        run_cycles = [rig.model(shot.tobytes(), flat_out=True).elapsed for shot in shots[:100]]
        round_cycles = np.mean(run_cycles) / rig.prepared.rounds
        mistakes = np.count_nonzero(flips != truth)
        text = (
            f"{name}, {len(shots):,} runs in RTL at {clock}, "
            f"{'all' if sound else 'NOT ALL'} right: {mistakes:,} mistakes, PyMatching {theirs:,}; response mean "
            f"{cycles.mean():.0f} cycles, p99 {np.percentile(cycles, 99):.0f}, largest {cycles.max():,}; a round takes "
            f"{round_cycles:.0f} cycles"
        )
        # A round comes each microsecond, which has as many cycles as the clock has MHz.
        yield sound and mistakes <= 1.01 * theirs and round_cycles < clock.mhz, text


def main() -> int:
    parts = {part.__name__: part for part in (route, response, sliding, area, long, pace, accuracy, sycamore)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="+", choices=parts)
    parser.add_argument("--distances", type=lambda text: [int(word) for word in text.split(",")])
    parser.add_argument("--data", default="../shared/data")
    options = parser.parse_args()
    missed = 0
    for name in options.parts:
        for met, text in parts[name](options):
            print(f"{name}: {'met' if met else 'MISSED'}: {text}", flush=True)
            missed += not met
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())
