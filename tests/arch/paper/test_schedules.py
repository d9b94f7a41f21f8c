"""Depth, work and cycles of the modelled schedules."""

import itertools
import json
import math
import random

import pytest
from support import config, estimate, random_graph

from detmatch.arch.paper.matcher import run_graph, time_graph
from detmatch.arch.paper.schedules import SCHEDULES
from detmatch.decoder.paper import reference
from detmatch.registry.cores import architecture_of

#: The others' cycles depend on the weights, and they have tests of their own.
FIXED = [name for name, schedule in SCHEDULES.items() if not schedule.adaptive]


def test_log_depth_grows_as_the_square_of_the_logarithm(cli):
    command = "estimate --set schedule=log_depth --set processors=unlimited --json - --vertices"
    depths = {n: json.loads(cli(command, n).out)["depth"] for n in (4, 8, 16, 32, 64)}
    assert all(1.5 < depth / math.log2(n) ** 2 < 4.5 for n, depth in depths.items())
    # A quadratic in log n has a constant second difference.
    steps = [depths[2 * n] - depths[n] for n in (4, 8, 16, 32)]
    assert all(2 <= later - earlier <= 5 for earlier, later in itertools.pairwise(steps))


@pytest.mark.parametrize("schedule", SCHEDULES)
@pytest.mark.parametrize("processors", [1, 7, 300, 5000, "unlimited"])
def test_cycles_lie_between_the_work_and_depth_bounds(schedule, processors):
    for n in (4, 8, 14):
        found = estimate(config(schedule=schedule, processors=processors, sets=5), n)
        ledger, settings = found.ledger, found.config
        batches, transfer = -(-5 // architecture_of(settings).groups), n * (n - 1) // 2
        assert found.cycles >= max(ledger.work / found.built, ledger.depth)
        assert ledger.peak <= found.built
        if schedule not in FIXED:
            # Brent's bound has no room for the scan and the potentials, which are no ring operations.
            continue
        if schedule != "work_saving" and processors in (1, 7, 300):
            # A pooled array runs a set's products one after another, and test_pool_model.py bounds its stalls.
            continue
        # Brent's bound, where one operation's result takes up to four cycles to come round. The lanes of the
        # work-saving array go in lockstep, so up to half of a block's are idle.
        assert found.cycles <= transfer + 2 * ledger.work / ledger.peak + batches * (4 * ledger.depth + 40)


@pytest.mark.parametrize("seed", range(30))
def test_every_schedule_computes_the_matching_in_its_timed_cycles(seed):
    dice = random.Random(seed)
    settings = config(
        schedule=FIXED[seed % len(FIXED)],
        processors=dice.choice([1, 5, 64, "unlimited"]), word_bits=dice.choice([40, 96]),
        sets=dice.choice([1, 3]), pipeline_depth=dice.choice([1, 4]), link_latency=dice.choice([1, 3]),
        memory_ports=dice.choice([1, 2]), digit_bits=dice.choice(["auto", 16]),
    )  # fmt: skip
    graph, perturb = random_graph(dice, dice.choice([2, 4, 6]), 8), seed % 4 > 0
    run = run_graph(graph, settings, perturb=perturb)
    assert run.solution == reference.solve(graph, settings, perturb=perturb)
    assert run.cycles == run.ledger.cycles.total() == time_graph(graph.vertices, settings, perturb=perturb).cycles


@pytest.mark.parametrize(
    ("schedule", "slower"),
    [
        *itertools.product(SCHEDULES, ({"pipeline_depth": 6}, {"link_latency": 5}, {"memory_ports": 1})),
        ("log_depth", {"digit_bits": 64}),
        ("work_saving", {"parallel_sets": 1}),
    ],
)
def test_each_knob_costs_cycles(schedule, slower):
    settings = config(schedule=schedule, processors=64 if schedule == "work_saving" else "unlimited")
    assert estimate(settings.replace(**slower), 8).cycles > estimate(settings, 8).cycles


def test_the_smallest_grid_is_the_smallest_by_enumeration():
    settings, deadline = config(sets=6), 1500
    shapes = [(lanes, groups) for lanes in range(1, 7) for groups in range(1, 7)]
    cycles = {s: estimate(settings.replace(processors=s[0] * s[1], parallel_sets=s[1]), 6).cycles for s in shapes}
    found = architecture_of(settings).smallest_array(6, deadline)
    assert found.cycles <= deadline
    assert found.built == min(lanes * groups for (lanes, groups), taken in cycles.items() if taken <= deadline)


def test_the_smallest_pool_just_meets_its_deadline(cli):
    result = json.loads(cli("estimate --vertices 8 --set schedule=log_depth --deadline_cycles 900 --json -").out)
    assert result["deadline_met"]
    fewer = config(schedule="log_depth", processors=result["processors_built"] - 1)
    assert result["cycles"] <= 900 < estimate(fewer, 8).cycles
    assert result["rtl"] == "model_only"


def test_an_impossible_deadline_is_said_to_be_missed(cli):
    assert "No array of this schedule meets 20 cycles" in cli("estimate --vertices 8 --deadline_ns 100").out
