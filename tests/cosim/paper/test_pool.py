"""The pooled array at all three levels. `benchmarks/pooled_array.py` has the long runs at 512 bits."""

import random

import pytest
from support import config, need_simulator, random_graph

from detmatch.cosim.harness import cross_check
from detmatch.cosim.paper.rig import graph_trial
from detmatch.cosim.simulators import prepare
from detmatch.fpga.bench import RESET, Action, actions
from detmatch.registry.cores import hardware_of, rig_of
from detmatch.workloads.workload import Workload

ADJUGATE, MINORS = {"schedule": "log_depth_adjugate"}, {"schedule": "log_depth"}
#: A whole core that the tests below share. Its words are long enough for one step of Karatsuba's.
WHOLE = ADJUGATE | {"word_bits": 128, "max_vertices": 10, "processors": 3, "sets": 2, "low_precision": 3}


def assert_agreement(simulator, trials):
    comparisons = list(cross_check(simulator, trials))
    assert [(c.outputs_agree, c.rtl_cycles) for c in comparisons] == [(True, trial.cycles) for trial in trials]
    assert any(trial.reference.status == "ok" and trial.vertices > 2 for trial in trials)


@pytest.mark.parametrize(
    ("simulator", "keys"),
    [
        ("icarus", MINORS | {"processors": 1, "max_vertices": 4, "digit_bits": 11, "pipeline_depth": 1}),
        ("icarus", ADJUGATE | {"processors": 3, "max_vertices": 6, "parallel_sets": 3, "sets": 4}),
        ("icarus", ADJUGATE | {"processors": 5, "max_vertices": 8, "parallel_sets": 1, "memory_ports": 1}),
        ("icarus", MINORS | {"processors": 8, "max_vertices": 6, "parallel_sets": 1, "link_latency": 3}),
        ("icarus", ADJUGATE | {"processors": 16, "max_vertices": 8, "parallel_sets": 1, "digit_bits": 16}),
        ("ghdl", MINORS | {"processors": 6, "max_vertices": 4, "parallel_sets": 2, "sets": 3, "digit_bits": 20}),
        ("ghdl", ADJUGATE | {"processors": 4, "max_vertices": 4, "parallel_sets": 1, "word_bits": 100}),
        ("myhdl", ADJUGATE | {"processors": 2, "max_vertices": 4, "parallel_sets": 1, "pipeline_depth": 4}),
    ],
    ids=lambda value: value if isinstance(value, str) else f"{value['schedule']}-{value['processors']}",
)
def test_outputs_and_cycles_agree_over_a_spread_of_pools(simulator, keys):
    need_simulator(simulator)
    hardware, dice = hardware_of(config(**{"word_bits": 32, "sets": 1} | keys)), random.Random(keys["processors"])
    most = hardware.config.max_vertices
    # An unperturbed pass also returns its determinant, so that every bit of it is compared.
    trials = [graph_trial(hardware, random_graph(dice, size, 4), perturb=False) for size in range(0, most + 3, 2)]
    trials += [graph_trial(hardware, random_graph(dice, 4, 3, density=1)) for _ in range(2)]
    assert_agreement(prepare(simulator, hardware), trials)


@pytest.fixture(scope="module")
def whole():
    need_simulator("verilator")
    workload = Workload.generated(3, p=0.01)
    rig = rig_of(workload.graph, config(**WHOLE), roomy=True)
    trials = [rig.trial(shot.tobytes()) for shot in next(workload.sample(100, 1)).events]
    return rig, prepare("verilator", rig.hardware, rig.tables), trials


def test_the_whole_core_decodes_shots_as_the_work_saving_one_does(whole):
    rig, simulator, trials = whole
    assert {trial.vertices for trial in trials} >= {0, 2, 4, 6, 8, 10, 12}
    assert_agreement(simulator, trials)
    other = rig_of(rig.graph, rig.config.replace(schedule="work_saving"), roomy=True)
    assert [other.trial(trial.shot).model for trial in trials] == [trial.model for trial in trials]


def test_a_reset_in_any_cycle_leaves_the_next_shot_right(whole):
    rig, simulator, trials = whole
    victim, follower = [t for t in trials if t.vertices == 4 and t.reference.status == "ok"][:2]
    stimulus, cuts = list(actions([rig.hardware.table_frame(rig.tables)])), range(victim.cycles - 20)
    for idle in cuts:
        stimulus += [*actions(victim.frames), Action(RESET, idle), *actions(follower.frames)]
    replies = simulator.run(stimulus, cycle_cap=10_000)[1:]
    answers = [(rig.hardware.unpack_result(reply.word), reply.cycles) for reply in replies]
    assert answers == [(follower.reference, follower.cycles)] * len(cuts)
