"""The scripts of the cores that take whole shots."""

import itertools
import random

import numpy as np
from support import config, graph_of

from detmatch.decoder.graph import Status
from detmatch.registry.cores import rig_of
from exercises import fast, paper
from exercises.models import tangle, trials_of
from exercises.script import Script
from exercises.shell import (
    DETECTORS,
    bad_frames,
    bare_tables,
    long_frames,
    lost_memory,
    oversized_tables,
    power_up,
    registers,
    reset_in_every_cycle,
    resets,
)

#: Small, with every field in use and searches that often fail.
CORES = {
    "paper": {"word_bits": 40, "max_vertices": 8, "processors": 6, "parallel_sets": 2, "sets": 3, "low_precision": 2},
    "fast": {"word_bits": 12, "sets": 3, "patience": 2, "processors": 8, "max_events": 16, "perturbation_range": 3},
}
OWN_VECTORS = {"paper": paper.vectors, "fast": fast.vectors}


def _ties(script, settings):
    """A ring of equal edges, under the seeds for which no set tells its two matchings apart."""
    script.part("ties")
    edges = "".join(f"error(0.3) D{d} D{(d + 1) % 4} L0\n" for d in range(4))
    graph = graph_of(edges + "".join(f"error(0.01) D{d} L0\n" for d in range(4, 12)))
    script.answered(script.hardware.table_frame(rig_of(graph, settings).tables), "tables_loaded")
    rigs = (rig_of(graph, settings.replace(perturbation_seed=seed)) for seed in range(600))
    tied = (rig for rig in rigs if rig.software.solve(np.array([15, 0], np.uint8)).status == Status.NO_CANDIDATE)
    for rig in itertools.islice(tied, 6):
        script.reseed(rig.config.perturbation_seed)
        script.shot(rig.trial(bytes([15, 0])))
    script.audit()


def _crowds(script, rig):
    """Shots of every number of events, so that each bit of their count is seen alone."""
    script.part("crowds")
    for events in range(DETECTORS + 1):
        fired = np.zeros(DETECTORS, np.uint8)
        fired[script.dice.sample(range(DETECTORS), events)] = 1
        script.shot(rig.trial((np.packbits(fired, bitorder="little") ^ rig.graph.granted_events).tobytes()))


def _close_calls(script, rig, shots, count):
    """Shots whose answer the perturbation decides, each under a new seed."""
    script.part("close_calls")
    usual = rig.software.decode(shots)
    for _ in range(count):
        script.reseed(seed := script.dice.getrandbits(32))
        seeded = rig_of(rig.graph, rig.config.replace(perturbation_seed=seed))
        ours = seeded.software.decode(shots)
        for shot in shots[(ours.status != usual.status) | (ours.weight != usual.weight)][:4]:
            script.shot(seeded.trial(shot.tobytes()))


def exercises(name, count):
    """A rig of a small core, and its scripts by file name.

    lost.txt is for a core that lacks a memory's contents, and noise.txt for one whose registers start with noise.
    """
    dice, settings = random.Random(1), config(name, **CORES[name])
    graph, groups = tangle(dice, DETECTORS, 20)
    rig = rig_of(graph, settings)
    script, first = Script(rig.hardware), trials_of(rig, groups, dice, count)
    script.part("shots")
    for trial in first:
        script.shot(trial)
    script.audit(clear=False)
    registers(script)

    script.part("stalls")
    for trial in first[: count // 4]:
        script.shot(trial, gaps=(0, 0, 1, 2, 9), hold=dice.choice((0, 1, 2, 40)))
    script.audit(worst=False)
    good = min((t for t in first if t.reference.status == "ok" and t.reference.weight), key=lambda t: t.cycles)
    quiet = rig.trial(rig.graph.granted_events.tobytes())
    bad_frames(script, rig.hardware.table_frame(rig.tables), good)
    long_frames(script, quiet)
    resets(script, first, 100)
    solved = (trial for trial in first if trial.reference.status == "ok" and trial.cycles < 400)
    reset_in_every_cycle(script, max(solved, key=lambda trial: trial.cycles), good)

    script.part("seeds")
    slowest = np.array([np.frombuffer(t.shot, np.uint8) for t in sorted(first, key=lambda t: -t.cycles)[:30]])
    for _ in range(12):
        script.reseed(seed := dice.getrandbits(32))
        seeded = rig_of(graph, settings.replace(perturbation_seed=seed))
        ours, usual = seeded.software.decode(slowest), rig.software.decode(slowest)
        for shot in slowest[(ours.status != usual.status) | (ours.weight != usual.weight)][:3]:
            script.shot(seeded.trial(shot.tobytes()))
    script.audit()
    script.write("seed", settings.perturbation_seed)

    script.part("other_tables")
    for detectors, spread in ((64, 3), (23, 1e5), (65, 1e9), (16, 1)):
        graph, groups = tangle(dice, detectors, spread)
        script.write("seed", seed := dice.getrandbits(32))
        other = rig_of(graph, settings.replace(perturbation_seed=seed))
        script.answered(rig.hardware.table_frame(other.tables), "tables_loaded")
        for trial in trials_of(other, groups, dice, count // 4):
            script.shot(trial)
        script.audit()
    OWN_VECTORS[name](script, settings, count)
    _ties(script, settings)
    bare_tables(script, rig.tables, quiet.reference)
    script.answered(rig.hardware.table_frame(rig.tables), "tables_loaded")
    script.step("finish")
    script.reset()
    _crowds(script, rig)
    resets(script, first, 400)
    _close_calls(script, rig, slowest, 60)
    script.step("finish")
    script.reset()
    oversized_tables(script, rig.hardware.table_frame(rig.tables).words[0], good)
    return rig, {"script.txt": script.text(), "lost.txt": lost_memory(rig, good), "noise.txt": power_up(rig, good)}
