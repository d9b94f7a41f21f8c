"""The compiled decoder against the reference, bit for bit, and against PyMatching's least weights."""

import random

import numpy as np
import pytest
import stim
from support import FAULTS, awkward_model, config, random_distances

from detmatch import Decoder
from detmatch.decoder.fast.compiled.near import ARC, WHOLE, Graph
from detmatch.decoder.fast.compiled.shots import Model
from detmatch.decoder.fast.reference import solve_distances
from detmatch.decoder.graph import NO_PATH, Status
from detmatch.decoder.kernels.batch import Decoded
from detmatch.decoder.kernels.parameters import Parameters
from detmatch.software.fast.software import FastSoftware
from detmatch.software.fast.workspace import Workspace
from detmatch.software.oracle import Baseline, LeastWeight
from detmatch.workloads.workload import Workload

STEPS = "drop", "potentials", "assignment", "walks", "split", "fold", "rescale", "early_stop"


def torus(side, chances):
    """No boundary, and equally light paths that go round either way. A chance of 0.5 weighs 0."""
    dice, lines = random.Random(side), []
    for x in range(side):
        for y in range(side):
            lines.append(
                f"error({dice.choice(chances)}) D{x * side + y} D{(x + 1) % side * side + y}" + " L0" * (x == 0)
            )
            lines.append(
                f"error({dice.choice(chances)}) D{x * side + y} D{x * side + (y + 1) % side}" + " L9" * (y == 0)
            )
    return Workload("torus", {}, stim.DetectorErrorModel("\n".join(lines)))


def shots_of(workload, count):
    return workload.model.compile_sampler(seed=1).sample(count, bit_packed=True)[:2]


def assert_identical(software, shots):
    assert len(shots)
    for shot, flips in zip(shots, software.decode(shots).flips, strict=True):
        assert (software.solve(shot), int.from_bytes(flips.tobytes(), "little")) == software.reference(shot)


def hardest(software, shots, each):
    """The first shots, those with most odd sets, and some that reach a Pfaffian."""
    counts = software.statistics_of(software.decode(shots))
    chosen = [
        *range(each),
        *np.argsort(counts["cycles"], kind="stable")[-each:],
        *np.flatnonzero(counts["largest"])[:each],
    ]
    return shots[chosen]


@pytest.mark.parametrize(
    "changes",
    [{}, *({step: False} for step in STEPS), {"word_bits": 16, "sets": 3, "max_vertices": 6, "max_events": 16}],
    ids=str,
)
def test_each_step_can_be_switched_off_and_the_twins_still_agree(changes):
    for workload in (Workload.generated(5, p=0.012), Workload("awkward", {}, awkward_model(random.Random(1)))):
        software, shots = (
            FastSoftware(workload.graph, config("fast", **{"sets": 6} | changes)),
            shots_of(workload, 4000)[0],
        )
        shots[::7, 8] ^= 1
        shots = shots[np.bitwise_count(shots & software.kept_mask).sum(axis=1) <= (40 if "drop" in changes else 20)]
        shots = hardest(software, shots, 8)
        assert_identical(software, shots)
        assert software.statistics_of(software.decode(shots))["pfaffians"].any()


@pytest.mark.parametrize(
    ("side", "chances"), [(4, [0.1]), (6, [0.03]), (8, [0.1]), (6, [0.5, 0.1, 0.1]), (4, [0.5, 0.5, 0.1])], ids=str
)
def test_equally_light_paths_flip_the_same_observables_in_both(side, chances):
    workload = torus(side, chances)
    software = FastSoftware(workload.graph, config("fast"))
    assert_identical(software, hardest(software, shots_of(workload, 2000)[0], 30))


def test_narrowed_clusters_are_the_same_in_both():
    workload = Workload.generated(7, p=0.012)
    wide, narrow = (FastSoftware(workload.graph, config("fast", max_vertices=most)) for most in (72, 10))
    shots = shots_of(workload, 1500)[0]
    shots = shots[wide.statistics_of(wide.decode(shots))["largest"] > 10][:12]
    assert np.count_nonzero(narrow.decode(shots).status == Status.OK) >= 6
    assert_identical(narrow, shots)


def test_a_long_word_cluster_is_the_same_in_both():
    workload = Workload.generated(7, p=0.01)
    software, shots = FastSoftware(workload.graph, config("fast", walks=False, sets=3)), shots_of(workload, 300)[0]
    assert_identical(software, shots[software.statistics_of(software.decode(shots))["largest"] == 34][:2])


def solve_on_a_table(distances, settings):
    """Whole lists, detours included, in place of a graph. So the distances need not be those of shortest paths."""
    k = len(distances)
    graph = Graph(np.zeros(k + 1, np.int64), np.zeros(0, ARC), np.array([row[i] for i, row in enumerate(distances)]))
    ones = np.array([(1 << k) - 1], np.uint64)
    model = Model(ones, ones, np.zeros(1, np.int64), np.full(k, -1, np.int32), np.zeros((k + 2, 1), np.uint8))
    workspace, place = Workspace(model, graph, Parameters.of(settings, k), 0), 0
    for i, row in enumerate(distances):
        others = sorted((d, j > i, abs(j - i), j) for j, d in enumerate(row) if j != i and d < NO_PATH)
        entries = [(j - i, d, 0) for d, _, _, j in others] + [(0, WHOLE, 0)]
        workspace.near.start[i], workspace.near.entries[place : place + len(entries)] = place, entries
        place += len(entries)
    columns = (np.zeros(1, kind) for kind in (np.uint8, np.int64, np.bool_))
    decoded = Decoded(np.zeros((1, 1), np.uint8), *columns, np.zeros((1, 3), np.uint32))
    workspace.decode(np.zeros((1, 8), np.uint8), decoded)
    return decoded, tuple((i, j if i < j else k + i) for i, j in enumerate(workspace.mate.tolist()) if i <= j)


@pytest.mark.parametrize("count", [400, pytest.param(30_000, marks=pytest.mark.slow)])
def test_the_twins_agree_on_tables_that_are_sparse_or_not_metric(count):
    dice, statuses, pfaffians = random.Random(5), set(), 0
    for _ in range(count):
        distances, settings = random_distances(dice, dice.randrange(1, 25)), config("fast", sets=8)
        solution, (decoded, matching) = solve_distances(distances, settings), solve_on_a_table(distances, settings)
        assert decoded.status[0] == solution.status
        if solution.status == Status.OK:
            assert (decoded.weight[0], matching, decoded.proved[0]) == (
                solution.weight,
                solution.matching,
                solution.proved,
            )
        statuses.add(solution.status)
        pfaffians += decoded.statistics[0, 1] > 0
    assert statuses >= {Status.OK, Status.UNMATCHABLE}
    assert pfaffians > count // 100


@pytest.mark.parametrize(("step", "misses"), [("assignment", 1), ("walks", 0)])
def test_pfaffians_find_the_least_weight_of_whole_shots(step, misses):
    workload = Workload.generated(5, p=0.01)
    software, shots = FastSoftware(workload.graph, config("fast", **{step: False})), shots_of(workload, 1500)[0]
    decoded = software.decode(shots)
    assert np.count_nonzero(software.statistics_of(decoded)["largest"] >= 12) > 50
    # Stim's shots for a seed depend on the processor, so one more is allowed than was seen.
    assert np.count_nonzero(decoded.weight != LeastWeight(software).weights(shots)) <= misses + 1


def test_large_clusters_that_are_not_narrowed_find_the_least_weight():
    workload = Workload.generated(9, p=0.011)
    software, shots = FastSoftware(workload.graph, config("fast", max_vertices=128)), shots_of(workload, 3000)[0]
    decoded, least = software.decode(shots), LeastWeight(software).weights(shots)
    large = software.statistics_of(decoded)["largest"] > 32
    assert np.array_equal(decoded.weight[decoded.proved], least[decoded.proved])
    assert decoded.proved.mean() > 0.94
    assert large.sum() >= 50
    assert np.count_nonzero(decoded.weight[large] != least[large]) <= 2


def repetition_code():
    noises = "after_clifford_depolarization", "after_reset_flip_probability", "before_measure_flip_probability"
    noise = dict.fromkeys((*noises, "before_round_data_depolarization"), 0.015)
    circuit = stim.Circuit.generated("repetition_code:memory", distance=25, rounds=1000, **noise)
    return Workload("repetition", {}, circuit.detector_error_model(decompose_errors=True))


@pytest.mark.parametrize(
    ("make", "count"),
    [
        (lambda: Workload.generated(5, 1000), 20),
        (repetition_code, 20),
        (lambda: Workload.from_circuit_file(FAULTS / "outer_parity.stim"), 10),
        (lambda: Workload.from_model_file(FAULTS / "erased.dem"), 100),
    ],
    ids=["1,000 rounds", "repetition code", "outer parity", "erasures"],
)
def test_long_runs_yoked_codes_and_erasures_decode_to_the_least_weight(make, count):
    workload = make()
    software, (shots, actual) = FastSoftware(workload.graph, config("fast")), shots_of(workload, count)
    decoded, theirs = software.decode(shots), Baseline(workload.model).predict(shots)[0]
    assert decoded.weight.tolist() == LeastWeight(software).weights(shots).tolist()
    assert np.any(decoded.flips != actual, axis=1).sum() <= np.any(theirs != actual, axis=1).sum() + 1


def test_a_shot_may_have_any_number_of_events():
    model = stim.DetectorErrorModel("error(0.1) D0 L0\nrepeat 50000 {\nerror(0.1) D0 D1\nshift_detectors 1\n}")
    prediction, weight = Decoder(model).decode(np.ones(50_001, np.uint8), return_weight=True)
    assert (prediction.tolist(), weight) == ([1], pytest.approx(25_001 * np.log(9)))


def test_lists_that_are_forgotten_and_made_again_change_nothing():
    workload = Workload.generated(9, p=0.01)
    shots = shots_of(workload, 100)[0]
    roomy, small = (FastSoftware(workload.graph, config("fast"), cache_bytes=size) for size in (1 << 30, 1))
    assert all(map(np.array_equal, roomy.decode(shots), small.decode(shots)))
    assert len(small._workspace.near.entries) < len(roomy._workspace.near.entries)


def test_rounds_that_repeat_share_their_lists():
    entries = []
    for rounds in (40, 400):
        software = FastSoftware((workload := Workload.generated(3, rounds, 0.005)).graph, config("fast"))
        software.decode(shots_of(workload, 200)[0])
        entries.append(software._workspace.near.used[0].entries)
    assert entries[1] < 1.5 * entries[0]
