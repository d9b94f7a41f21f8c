"""The Pfaffian array at all three levels. `benchmarks/pfaffian_targets.py` has the long runs at 512 bits."""

import itertools
import random

import pytest
from support import awkward_graph, config, need_simulator

from detmatch.arch.paper.matcher import run_graph
from detmatch.cosim.harness import cross_check
from detmatch.cosim.paper.rig import graph_trial
from detmatch.cosim.simulators import prepare
from detmatch.cosim.spot_check import check_size
from detmatch.decoder.graph import Edge, PathGraph
from detmatch.fpga.bench import RESET, Action, actions
from detmatch.registry.cores import CORES, architecture_of, hardware_of, rig_of
from detmatch.software.paper.software import PaperSoftware
from detmatch.workloads.workload import Workload

#: The tests of the whole core share it. Its larger shots need longer words, and several shares of the lanes.
WHOLE = {"word_bits": 160, "max_vertices": 10, "processors": 10, "parallel_sets": 2, "sets": 5, "digit_bits": 4}


def assert_agreement(simulator, trials):
    comparisons = list(cross_check(simulator, trials))
    assert [(c.outputs_agree, c.rtl_cycles) for c in comparisons] == [(True, trial.cycles) for trial in trials]


def graph_core(keys, graphs):
    """A core, and trials of each size. Every third is unperturbed, so that all of its determinant is compared."""
    hardware, dice = hardware_of(config(schedule="pfaffian", **keys)), random.Random(1)
    sizes = range(hardware.config.max_vertices, 0, -2)
    trials = []
    for number in range(graphs):
        graph = awkward_graph(dice, sizes[number % len(sizes)], keys["word_bits"])
        trials.append(graph_trial(hardware, graph, perturb=dice.random() < 2 / 3))
    return hardware, trials


def test_graphs_that_overflow_or_tie_agree_in_outputs_and_cycles():
    need_simulator("verilator")
    # The word is odd, and its half is no whole number of digits.
    keys = {"word_bits": 75, "max_vertices": 8, "processors": 12, "parallel_sets": 3, "sets": 4, "digit_bits": 4}
    hardware, trials = graph_core(keys | {"pipeline_depth": 3, "link_latency": 2}, 600)
    assert {trial.reference.status for trial in trials} == {"ok", "overflow", "no_candidate"}
    assert_agreement(prepare("verilator", hardware), trials)


@pytest.mark.parametrize(
    ("simulator", "keys", "graphs"),
    [
        ("ghdl", {"max_vertices": 6, "processors": 8, "parallel_sets": 2, "sets": 3, "digit_bits": 4}, 9),
        ("myhdl", {"max_vertices": 4, "processors": 3, "sets": 2, "pipeline_depth": 1, "early_stop": False}, 2),
    ],
    ids=["ghdl", "myhdl"],
)
def test_the_other_simulators_agree(simulator, keys, graphs):
    need_simulator(simulator)
    hardware, trials = graph_core({"word_bits": 40} | keys, graphs)
    assert any(trial.reference.status == "ok" and trial.vertices > 2 for trial in trials)
    assert_agreement(prepare(simulator, hardware), trials)


@pytest.mark.slow
@pytest.mark.parametrize("simulator", ["verilator", "ghdl"])
@pytest.mark.parametrize(
    "keys",
    [
        {"word_bits": 4, "max_vertices": 2, "processors": 1, "sets": 1, "digit_bits": 1},
        {"word_bits": 33, "max_vertices": 6, "processors": 1, "digit_bits": 2, "sets": 3, "proof_search": False},
        {"word_bits": 130, "max_vertices": 8, "processors": "unlimited", "sets": 3, "digit_bits": 128},
        {"word_bits": 400, "max_vertices": 6, "processors": 7, "sets": 2, "amplify": True, "early_stop": False},
    ],
    ids=["least", "one-lane", "one-digit", "amplified"],
)
def test_the_corners_of_the_keys_agree(simulator, keys):
    need_simulator(simulator)
    hardware, trials = graph_core(keys, 300 if simulator == "verilator" else 12)
    assert_agreement(prepare(simulator, hardware), trials)


@pytest.mark.slow
def test_a_candidate_that_comes_before_the_provers_potentials_waits_for_them():
    need_simulator("verilator")
    hardware = hardware_of(config(schedule="pfaffian", processors=42))
    # So few edges take the solver less time than the prover's two passes over the whole matrix.
    graph = PathGraph(28, tuple(Edge(i, i + 1, 1, 1) for i in range(0, 28, 2)))
    trial = graph_trial(hardware, graph, solve=PaperSoftware.solve_graph)
    assert run_graph(graph, hardware.config.replace(sets=1)).cycles < trial.cycles - 100
    assert_agreement(prepare("verilator", hardware), [trial])


@pytest.mark.slow
@pytest.mark.longest
def test_the_presets_core_agrees_on_graphs_of_every_size():
    need_simulator("verilator")
    hardware, dice = hardware_of(config(schedule="pfaffian")), random.Random(1)
    trials = []
    for size in range(2, 30, 2):
        graphs = [awkward_graph(dice, size, 512) for _ in range(100 if size <= 12 else 12)]
        # With all edges of one weight, all sets overflow at the brink. Just below it, only some do.
        pairs, brink = list(itertools.combinations(range(size), 2)), 512 // size
        graphs += [PathGraph(size, tuple(Edge(*p, low, low) for p in pairs)) for low in (brink, brink - 1, brink - 2)]
        for graph in graphs:
            for perturb in (True, False):
                # The readable reference would take hours, so all sets of the larger graphs go to its compiled twin.
                trials.append(graph_trial(hardware, graph, perturb=perturb, solve=PaperSoftware.solve_graph))
    statuses = {(trial.vertices, trial.reference.status) for trial in trials}
    assert statuses >= {(size, status) for size in range(4, 30, 2) for status in ("ok", "overflow", "no_candidate")}
    assert_agreement(prepare("verilator", hardware), trials)


@pytest.mark.slow
def test_the_check_of_an_estimate_takes_only_its_own_cycles():
    need_simulator("verilator")
    found = architecture_of(config(schedule="pfaffian", **WHOLE)).estimate(8)
    assert [check_size(CORES["paper"].rig, found.config, 8, found.cycles + error) for error in (0, 1)] == [True, False]


@pytest.fixture(scope="module")
def whole():
    need_simulator("verilator")
    workload = Workload.generated(3, p=0.01)
    rig = rig_of(workload.graph, config(schedule="pfaffian", **WHOLE), roomy=True)
    shots = next(workload.sample(300, 1)).events
    return rig, prepare("verilator", rig.hardware, rig.tables), shots, [rig.trial(shot.tobytes()) for shot in shots]


def test_the_whole_core_decodes_shots_in_the_cycles_that_reports_get(whole):
    rig, simulator, shots, trials = whole
    assert {trial.vertices for trial in trials} >= {0, 2, 4, 6, 8, 10, 12}
    assert_agreement(simulator, trials)
    runs = list(rig.runs(shots, rig.software.decode(shots)))
    assert [run.cycles for run in runs] == [run.ledger.cycles.total() for run in runs] == [t.cycles for t in trials]
    assert max(run.cycles for run in runs) <= rig.architecture.cycle_bound(rig.graph.detectors)


def test_a_reset_in_any_cycle_leaves_the_next_shot_right(whole):
    rig, simulator, _, trials = whole
    decoded = sorted((t for t in trials if t.vertices == 6 and t.reference.status == "ok"), key=lambda t: t.cycles)
    follower, victim = decoded[0], decoded[len(decoded) // 2]
    stimulus, cuts = list(actions([rig.hardware.table_frame(rig.tables)])), range(victim.cycles - 20)
    for idle in cuts:
        stimulus += [*actions(victim.frames), Action(RESET, idle), *actions(follower.frames)]
    replies = simulator.run(stimulus, cycle_cap=10_000)[1:]
    answers = [(rig.hardware.unpack_result(reply.word), reply.cycles) for reply in replies]
    assert answers == [(follower.reference, follower.cycles)] * len(cuts)
