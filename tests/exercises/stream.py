"""The script of `stream`."""

import copy
import dataclasses

import numpy as np
from support import config

from detmatch.decoder.graph import NO_PATH
from detmatch.fpga.frames import Frame, Result
from detmatch.registry.cores import rig_of
from detmatch.rtl.stream.sizes import PATIENT_FLAG
from detmatch.workloads.workload import Workload
from exercises.script import Script
from exercises.shell import registers, resets
from exercises.shots import CORES


def _patient_runs(script, rig, shots):
    """Patient rounds are never lost, so these runs reach the engine's rarer steps."""
    for shot in shots:
        script.expect(rig.expected(rig.prepared.split(shot.tobytes()), rig.prepared.rounds))
        for frame in rig.frames(shot.tobytes()):
            script.send(Frame((frame.words[0] | 1 << PATIENT_FLAG,)))


def _knotted_band(rig, density, boundaries):
    """The same core with a table of no metric, in which most paths are missing."""
    dice, band, other = np.random.default_rng(1), rig.plan.band, copy.copy(rig)

    def drawn(like, share):
        return np.where(dice.random(like.shape) < share, dice.choice([50, 50, 70, 120, 300], like.shape), NO_PATH)

    weights = drawn(band.weights, density)
    weights = np.triu(weights) + np.triu(weights, 1).swapaxes(1, 2)
    knotted = dataclasses.replace(
        band, weights=weights, boundary=drawn(band.boundary, boundaries), reach=band.blocks.shape[1]
    )
    other.plan = rig.plan._replace(band=knotted)
    return other


def _with_an_ending(rig):
    """The same core with a table in which the boundary comes nearer at the end of time."""
    band, other = rig.plan.band, copy.copy(rig)
    kinds, ages = band.blocks.shape
    ending = np.arange(ages) % kinds
    ended = dataclasses.replace(
        band,
        endings=(kinds,) * len(band.endings),
        blocks=np.concatenate([band.blocks, band.blocks[ending]]),
        boundary=np.concatenate([band.boundary, np.minimum(band.boundary[ending], 90)]),
        boundary_flips=np.concatenate([band.boundary_flips, band.boundary_flips[ending]]),
        reach=ages,
    )
    other.plan = rig.plan._replace(band=ended)
    return other


def stream_exercises(count):
    """Runs that are light, heavy and more than the core keeps up with."""
    settings = config("stream", **CORES["fast"] | {"max_events": 24}, history=2, stride=2, fifo_rounds=3, round_ns=600)
    rig = rig_of(Workload.generated(5, rounds=6, p=0.01).graph, settings)
    samples = (next(Workload.generated(5, rounds=6, p=p).sample(count, 1)).events for p in (0.001, 0.004, 0.02))
    script, trials = Script(rig.hardware), [rig.trial(shot.tobytes()) for shots in samples for shot in shots]
    script.longest = 20_000
    for trial in trials:
        script.shot(trial)
    hurried = rig_of(rig.graph, settings.replace(round_ns=10))
    for trial in trials[count::10]:
        script.shot(hurried.trial(trial.shot))
    assert script.counts["overrun"]
    dense = next(Workload.generated(5, rounds=6, p=0.012).sample(10 * count, 2)).events
    _patient_runs(script, rig, dense)
    _patient_runs(script, rig, next(Workload.generated(5, rounds=6, p=0.2).sample(5, 2)).events)
    script.audit(worst=False, clear=False)
    registers(script)
    for name in ("run_status", "rounds", "flips", "backlog", "worst_backlog"):
        script.read(name, 0)
    script.read("capacity", 1 << 16 | 24)
    resets(script, trials[:count], 40, worst=False)

    tables, run = rig.hardware.table_frame(rig.tables), trials[0].frames
    script.answered(Frame((*run[-1].words, 0)), "bad_frame")
    script.answered(Frame((0,), tables=True), "bad_frame")
    script.answered(Frame(tables.words[:-1], tables=True), "bad_frame")
    script.shot(dataclasses.replace(trials[0], reference=Result("no_tables"), cycles=0))
    knotted = [_knotted_band(rig, density, boundaries) for density, boundaries in ((0.15, 0), (0.15, 0.3), (0.4, 0.1))]
    for other in (*knotted, _with_an_ending(rig)):
        script.answered(rig.hardware.table_frame(rig.hardware.pack_tables(other.plan)), "tables_loaded")
        _patient_runs(script, other, dense[: 3 * count])
    script.answered(tables, "tables_loaded", gaps=(0, 0, 1))
    script.shot(trials[0], hold=3)
    script.audit(worst=False)
    return rig, {"script.txt": script.text()}
