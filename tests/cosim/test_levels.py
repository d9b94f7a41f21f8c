"""One suite over every level: the reference, the model, and the RTL in four simulators."""

import functools
import random

import numpy as np
import pytest
from support import GRAPH_CASES, SMALL_FAST, SMALL_PAPER, awkward_model, config, need_simulator, random_graph

from detmatch.cosim.harness import cross_check
from detmatch.cosim.paper.rig import graph_trial
from detmatch.cosim.simulators import SIMULATORS, prepare
from detmatch.cosim.trials import matching_of
from detmatch.registry.cores import hardware_of, rig_of
from detmatch.workloads.graph_file import parse_graph
from detmatch.workloads.workload import Workload

LEVELS = ("reference", "model", *SIMULATORS)


def results(level, hardware, trials, tables=None):
    """Each trial's result at one level. A simulator must also take the model's cycles."""
    if level not in SIMULATORS:
        return [getattr(trial, level) for trial in trials]
    need_simulator(level)
    comparisons = list(cross_check(prepare(level, hardware, tables), trials))
    assert [(c.fault, c.rtl_cycles) for c in comparisons] == [(None, trial.cycles) for trial in trials]
    return [comparison.rtl for comparison in comparisons]


def assert_agreement(level, hardware, trials, tables=None):
    assert results(level, hardware, trials, tables) == [trial.reference for trial in trials]
    assert [trial.model for trial in trials] == [trial.reference for trial in trials]


@pytest.mark.parametrize(
    ("level", "word_bits"),
    [
        pytest.param(level, bits, marks=[pytest.mark.slow] if (level, bits) == ("myhdl", 512) else [])
        for bits in sorted({case["word_bits"] for case in GRAPH_CASES})
        for level in LEVELS
    ],
)
def test_graph_cases(level, word_bits):
    cases = [case for case in GRAPH_CASES if case["word_bits"] == word_bits]
    size = max(case["graph"]["vertices"] for case in cases)
    hardware = hardware_of(config(word_bits=word_bits, max_vertices=size, processors=4))
    trials = [graph_trial(hardware, parse_graph(case["graph"]), perturb=False) for case in cases]
    for case, trial, result in zip(cases, trials, results(level, hardware, trials), strict=True):
        assert (result.status, hex(result.determinant)) == (case["status"], case["determinant"])
        if case["status"] == "ok":
            assert result.weight == case["weight"]
            assert [list(pair) for pair in matching_of(result, trial.vertices)] == case["matching"]


@pytest.mark.parametrize(
    "changes",
    [
        {"word_bits": 37, "max_vertices": 6, "processors": 1, "pipeline_depth": 1},
        {
            "word_bits": 100,
            "max_vertices": 14,
            "processors": 15,
            "parallel_sets": 3,
            "pipeline_depth": 4,
            "link_latency": 3,
        },
        {"word_bits": 64, "max_vertices": 16, "processors": 7, "parallel_sets": 1, "sets": 2},
        {"word_bits": 48, "max_vertices": 4, "processors": "unlimited", "set_factor": 2},
        {"word_bits": 1100, "max_vertices": 6, "processors": 2, "amplify": True, "low_precision": 8},
        {"word_bits": 4096, "max_vertices": 6, "processors": 2, "low_precision": 8},
    ],
    ids=lambda changes: f"{changes['word_bits']}-bit",
)
def test_cycles_agree_over_a_spread_of_arrays(changes):
    hardware, dice = hardware_of(config(**changes)), random.Random(changes["word_bits"])
    sizes = [*range(0, hardware.config.max_vertices + 3, 2), 3] * 2
    graphs = [random_graph(dice, size, max(2, hardware.config.word_bits // dice.choice([2, 25]))) for size in sizes]
    trials = [graph_trial(hardware, graph, perturb=dice.random() < 0.7) for graph in graphs]
    assert any(trial.reference.status == "ok" and trial.vertices > 2 for trial in trials)
    assert_agreement("verilator", hardware, trials)


@pytest.mark.parametrize(
    ("level", "size"), [pytest.param("verilator", 8, marks=pytest.mark.slow), ("ghdl", 4), ("icarus", 4), ("myhdl", 4)]
)
def test_the_log_depth_circuit(level, size):
    hardware, dice = (
        hardware_of(config(schedule="log_depth", word_bits=32, max_vertices=size, parallel_sets=1, sets=3)),
        random.Random(1),
    )
    trials = [
        graph_trial(hardware, random_graph(dice, n, 3), perturb=p)
        for n in range(2, size + 1, 2)
        for p in (False, True, True)
    ]
    assert any(trial.reference.status == "ok" and trial.vertices == size for trial in trials)
    assert_agreement(level, hardware, trials)


@functools.cache
def awkward_trials(preset, count, roomy, **changes):
    """Shots of every density, some with an odd number of events in the part that has no boundary."""
    workload, dice = Workload("awkward", {}, awkward_model(random.Random(1))), np.random.default_rng(1)
    rig = rig_of(workload.graph, config(preset, **changes), roomy=roomy)
    bits = dice.random((count, 70)) < dice.choice([0.02, 0.05, 0.2], (count, 1))
    bits[:, 69] &= dice.random(count) < 0.2
    bits[:, 60] ^= (bits[:, 60:69].sum(axis=1) % 2 == 1) & (dice.random(count) < 0.7)
    return rig, [rig.trial(shot.tobytes()) for shot in np.packbits(bits, axis=1, bitorder="little")]


@pytest.mark.default_build
@pytest.mark.parametrize("level", SIMULATORS)
@pytest.mark.parametrize(("preset", "changes"), [("paper", SMALL_PAPER), ("fast", SMALL_FAST)], ids=["paper", "fast"])
def test_the_whole_core_on_an_awkward_model(level, preset, changes):
    thorough = level == "verilator"
    few_shots = {"paper": 8, "fast": 40}[preset]
    rig, trials = awkward_trials(preset, 1000 if thorough else few_shots, thorough, **changes)
    assert {trial.reference.status for trial in trials} >= {"ok", "too_large", *["unmatchable"] * thorough}
    assert_agreement(level, rig.hardware, trials, rig.tables)
