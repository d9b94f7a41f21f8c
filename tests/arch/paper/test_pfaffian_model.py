"""The model of the Pfaffian schedule: no shortcut changes a result, and each saves cycles."""

import functools
import json
import operator
import random

import pytest
import simpy
from support import awkward_graph, config, estimate, matching_weights

import detmatch
from detmatch.arch.paper.matcher import run_graph
from detmatch.arch.paper.pfaffian.lanes import LaneVectors, vector_count
from detmatch.arch.paper.pfaffian.potentials import sparse_rows
from detmatch.arch.paper.pfaffian.prover import WeightProver
from detmatch.arch.paper.schedules import schedule_of
from detmatch.cosim.paper.rig import PaperRig
from detmatch.cosim.vectors import plan_export
from detmatch.decoder.errors import InputError
from detmatch.decoder.graph import Edge, PathGraph, Status
from detmatch.decoder.paper import reference
from detmatch.registry.cores import architecture_of, rig_of
from detmatch.workloads.workload import Workload

SHORTCUTS = ("skip_zeros", "potentials", "early_stop", "proof_search")


def pfaffian(**keys):
    return config(schedule="pfaffian", **keys)


@pytest.mark.parametrize("lanes", [1, 5, 12])
def test_the_lanes_give_a_term_for_each_perfect_matching(lanes):
    dice = random.Random(lanes)
    for size in (2, 4, 6, 8) * 5:
        exponents = {(i, j): low for i, j, low, _ in awkward_graph(dice, size, 40).edges}
        vectors = LaneVectors(sparse_rows(size, ((*pair, low) for pair, low in exponents.items())), word_bits=50)
        for base in range(0, vector_count(size), lanes):
            vectors.run(range(base, min(base + lanes, vector_count(size))))
        terms = (1 << weight for weight, _ in matching_weights(range(size), exponents) if weight < 50)
        assert vectors.pfaffian == functools.reduce(operator.xor, terms, 0)


def test_any_array_with_any_shortcuts_equals_the_reference():
    dice, statuses = random.Random(1), set()
    for _ in range(400):
        settings = pfaffian(
            word_bits=dice.choice([9, 40, 97]), sets=dice.choice([1, 5]), amplify=dice.random() < 0.1,
            perturbation_seed=dice.getrandbits(32), processors=dice.choice([3, 7, "unlimited"]),
            parallel_sets=dice.choice([1, 3]), digit_bits=dice.choice([1, 5, "auto", 1000]),
            memory_ports=dice.choice([1, 2]), **{key: dice.random() < 0.8 for key in SHORTCUTS},
        )  # fmt: skip
        graph, perturb = awkward_graph(dice, dice.choice([2, 4, 6, 8]), settings.word_bits), dice.random() < 0.8
        run = run_graph(graph, settings, perturb=perturb)
        assert run.solution == reference.solve(graph, settings, perturb=perturb)
        assert run.cycles == run.ledger.cycles.total()
        statuses.add(run.solution.status)
    assert statuses == {Status.OK, Status.OVERFLOW, Status.NO_CANDIDATE}


def is_proved(graph, weight, *, proof_search):
    env = simpy.Environment()
    prover = WeightProver(env, pfaffian(proof_search=proof_search), graph, gain=1)
    prover.challenge(weight)
    env.run()
    return prover.proved.triggered


def test_the_prover_passes_the_least_weight_by_enumeration_and_no_other():
    dice, by_potentials = random.Random(1), []
    for _ in range(200):
        graph = awkward_graph(dice, dice.choice([4, 6, 8]), 100)
        high = {(edge.i, edge.j): edge.high for edge in graph.edges}
        weights = sorted({weight for weight, _ in matching_weights(range(graph.vertices), high)})[:3]
        for weight in weights[1:]:
            assert not is_proved(graph, weight, proof_search=True)
            assert not is_proved(graph, weight, proof_search=False)
        for weight in weights[:1]:
            assert is_proved(graph, weight, proof_search=True)
            by_potentials.append(is_proved(graph, weight, proof_search=False))
    assert 20 < sum(by_potentials) < len(by_potentials) - 20


def test_a_lighter_matching_that_no_determinant_gives_is_not_the_answer():
    # At low precision 01 and 23 always win. The prover's search meets 02 and 13, which are lighter at high.
    graph = PathGraph(4, (Edge(0, 1, 0, 50), Edge(2, 3, 0, 50), Edge(0, 2, 20, 1), Edge(1, 3, 20, 1)))
    run = run_graph(graph, pfaffian())
    assert (run.solution.weight, run.solution.matching) == (100, ((0, 1), (2, 3)))
    assert run.cycles == run_graph(graph, pfaffian(early_stop=False)).cycles


@pytest.mark.parametrize("shortcut", SHORTCUTS)
def test_each_shortcut_saves_cycles_on_real_shots(shortcut):
    workload = Workload.generated(3, p=0.01)
    shots = [shot.tobytes() for shot in next(workload.sample(60, 1)).events]

    def cycles(**keys):
        rig = rig_of(workload.graph, pfaffian(sets=8, **keys))
        return sum(rig.model(shot).cycles for shot in shots)

    assert cycles(**{shortcut: False}) > 1.2 * cycles()


def test_a_data_sheets_bound_is_what_the_slowest_shot_can_take():
    workload = Workload.generated(3, p=0.02)
    settings = pfaffian(word_bits=100, digit_bits=64, max_vertices=8, processors=5, sets=3, early_stop=False)
    rig = rig_of(workload.graph, settings)
    slowest = max(rig.model(shot.tobytes()).cycles for shot in next(workload.sample(60, 2)).events)
    case, bound = plan_export(PaperRig, workload, settings).figures.latencies[-1]
    assert (case, bound) == ("bound by construction: the most events, all sets, and the longest word", slowest)


@pytest.mark.parametrize("keys", [{}, {"processors": 5, "parallel_sets": 2, "memory_ports": 1, "skip_zeros": False}])
def test_an_estimate_is_a_run_of_all_sets_with_data(keys):
    settings = pfaffian(sets=5, early_stop=False, **keys)
    for size in (2, 6, 20):
        run = run_graph(schedule_of(settings).estimated_graph(size), settings)
        found = estimate(settings.replace(early_stop=True), size)
        assert (run.cycles, run.ledger.work) == (found.cycles, found.ledger.work)


def test_an_estimate_says_what_it_assumes_and_finds_an_array_for_a_deadline(cli):
    command = "estimate --vertices 6 --set schedule=pfaffian --set sets=4"
    assert "all 4 sets (no early stop, and Pfaffians that fit 16 bits)" in " ".join(cli(command).out.split())
    shapes = [(lanes, groups) for lanes in range(1, 10) for groups in range(1, 5)]
    cycles = {s: estimate(pfaffian(sets=4, processors=s[0] * s[1], parallel_sets=s[1]), 6).cycles for s in shapes}
    result = json.loads(cli(f"{command} --deadline_cycles 1000 --json -").out)
    assert result["processors_built"] == min(lanes * groups for (lanes, groups), n in cycles.items() if n <= 1000)


@pytest.mark.parametrize(
    ("keys", "remedy"),
    [
        ({"potentials": False}, "--set potentials=true"),
        ({"processors": 1000}, "--set processors=48"),
        ({"word_bits": 4096, "digit_bits": 2}, "--set digit_bits=16"),
    ],
)
def test_a_design_with_no_rtl_names_the_remedy(keys, remedy):
    assert remedy in architecture_of(pfaffian(**keys)).why_no_rtl()


def test_a_word_too_short_to_check_an_estimate_names_one_that_is_not():
    with pytest.raises(InputError, match="word_bits=24"):
        schedule_of(pfaffian(word_bits=22)).estimated_graph(8)
    assert schedule_of(pfaffian(word_bits=24)).estimated_graph(8).vertices == 8


def test_an_estimate_and_a_study_by_size_say_what_they_take_for_granted(cli, tmp_path):
    assert detmatch.estimate(vertices=4).caution is None
    assert "never outgrow one digit" in detmatch.estimate(vertices=4, config={"schedule": "pfaffian"}).caution
    (tmp_path / "s.toml").write_text("[grid]\nvertices = 4\nschedule = 'pfaffian'")
    assert "But these cycles are of all sets" in cli("sweep s.toml --workers 1 --out o").out
