"""The `fast` engine at every level, on inputs that reach its rarest steps."""

import collections
import functools
import itertools
import random

import pytest
from support import SMALL_FAST, config, knots, need_simulator

from detmatch.cosim.fast.rig import FastRig, TableRig
from detmatch.cosim.harness import cross_check
from detmatch.cosim.simulators import prepare
from detmatch.cosim.trials import matching_of
from detmatch.decoder.errors import InputError
from detmatch.decoder.graph import Edge, PathGraph
from detmatch.registry.cores import rig_of
from detmatch.workloads.workload import Workload

#: Searches that often fail, on an array of an awkward size.
FEEBLE = {
    "word_bits": 12, "sets": 3, "patience": 2, "processors": 19, "max_events": 21, "pipeline_depth": 3,
    "perturbation_range": 3,
}  # fmt: skip


def assert_agreement(simulator, hardware, tables, trials):
    need_simulator(simulator)
    assert [trial.model for trial in trials] == [trial.reference for trial in trials]
    comparisons = cross_check(prepare(simulator, hardware, tables), trials)
    assert [(c.rtl, c.rtl_cycles) for c in comparisons] == [(trial.reference, trial.cycles) for trial in trials]


@functools.cache
def knotted(density, boundaries, count, roomy, **changes):
    dice = random.Random(1)
    groups, table = knots(dice, density, boundaries)
    rig, most = TableRig(table, config("fast", **changes), roomy=roomy), changes.get("max_events", 32)
    shots = [sorted(itertools.chain(*dice.sample(groups, dice.randint(1, most // 2 - 1)))) for _ in range(count)]
    return rig, *zip(*map(rig.run, shots), strict=True)


def phases(runs):
    """How many of these runs go through each phase."""
    return collections.Counter(phase for run in runs for phase in run.ledger.by_phase())


@pytest.mark.parametrize(("density", "boundaries"), [(0.15, 0), (0.15, 0.3), (0.6, 0.1)])
@pytest.mark.parametrize("changes", [SMALL_FAST, FEEBLE], ids=["small", "feeble"])
def test_knotted_graphs(changes, density, boundaries):
    rig, trials, runs = knotted(density, boundaries, 600, True, **changes)
    assert phases(runs)["pfaffian"] >= 3
    assert_agreement("verilator", rig.hardware, rig.tables, trials)


def test_an_engine_with_no_array_keeps_the_matching_of_its_walks():
    outcomes = collections.Counter()
    for density, boundaries in ((0.15, 0), (0.15, 0.3), (0.6, 0.1)):
        rig, trials, runs = knotted(density, boundaries, 600, True, finish="none", **SMALL_FAST)
        assert not phases(runs).keys() & {"flood", "pfaffian"}
        assert_agreement("verilator", rig.hardware, rig.tables, trials)
        _, with_array, _ = knotted(density, boundaries, 600, True, **SMALL_FAST)
        for own, other in zip(trials, with_array, strict=True):
            outcomes[own.reference.status, own.reference.proved] += 1
            assert not own.reference.proved or (own.reference, own.cycles) == (other.reference, other.cycles)
    assert min(outcomes["ok", 1], outcomes["ok", 0], outcomes["unmatchable", 0]) >= 3


@pytest.mark.parametrize("simulator", ["ghdl", "icarus"])
def test_both_languages_keep_an_excess(simulator):
    rig, trials, _ = knotted(0.15, 0.3, 600, False, finish="none", **SMALL_FAST)
    unproved = [trial for trial in trials if trial.reference.status == "ok" and not trial.reference.proved]
    assert_agreement(simulator, rig.hardware, rig.tables, [min(unproved, key=lambda trial: trial.cycles), trials[0]])


def test_knotted_graphs_reach_every_status_and_step():
    cases = [knotted(*case, 600, True, **FEEBLE) for case in ((0.15, 0), (0.15, 0.3), (0.6, 0.1))]
    outcomes = collections.Counter((t.reference.status, t.reference.proved) for _, trials, _ in cases for t in trials)
    failures = [(status, 0) for status in ("overflow", "no_candidate", "too_large", "unmatchable")]
    assert set(outcomes) == {("ok", 1), ("ok", 0), *failures}
    reached = phases(run for _, _, runs in cases for run in runs)
    assert min(reached[phase] for phase in ("augment", "bid", "last bid", "trace", "flood", "minors")) >= 50


@pytest.mark.parametrize("simulator", ["ghdl", "icarus"])
def test_both_languages_reach_a_pfaffian(simulator):
    rig, trials, runs = knotted(0.15, 0.3, 600, False, **SMALL_FAST)
    by_cycles = sorted(zip(trials, runs, strict=True), key=lambda pair: pair[0].cycles)
    chosen = [next(t for t, run in by_cycles if phase in run.ledger.by_phase()) for phase in ("trace", "minors")]
    assert_agreement(simulator, rig.hardware, rig.tables, chosen)


def test_the_preset_on_dense_shots_and_large_clusters():
    workload = Workload.generated(5, p=0.012)
    rig = rig_of(workload.graph, config("fast"), roomy=True)
    trials = [rig.trial(shot.tobytes()) for shot in next(workload.sample(200, 1)).events]
    assert_agreement("verilator", rig.hardware, rig.tables, trials)
    table, trials, runs = knotted(0.3, 0.2, 60, True)
    assert max(run.ledger.peak for run in runs) == 24
    assert_agreement("verilator", table.hardware, table.tables, trials)


def test_a_graph_file():
    star = [Edge(0, j, 1, 10) for j in (1, 2, 3)] + [Edge(1, 2, 1, 50), Edge(2, 3, 1, 40)]
    hardware, tables, trial = FastRig.on_graph(PathGraph(4, tuple(star)), config("fast", **SMALL_FAST), roomy=True)
    assert (trial.reference.weight, matching_of(trial.reference, 4)) == (50, ((0, 1), (2, 3)))
    assert_agreement("verilator", hardware, tables, [trial])


def test_a_walk_too_long_for_its_register_is_refused():
    chain = [Edge(i, i + 1, 0, 0 if i % 2 else 8000) for i in range(23)]
    with pytest.raises(InputError, match="Lower its weights"):
        FastRig.on_graph(PathGraph(24, tuple(chain)), config("fast"))
