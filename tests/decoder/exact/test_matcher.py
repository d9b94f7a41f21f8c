"""The reference against enumeration, the kernels against the reference, and the limits of both."""

import collections
import random

import numpy as np
import pytest
import stim
from lattices import SQUARE, TRIANGULAR, all_at, lattice, normal_weights, one_of
from support import FAULTS, awkward_model, config, least_weight, random_distances

from detmatch import Decoder, InputError, InputWarning, Status
from detmatch.decoder.exact.reference import match_distances
from detmatch.decoder.graph import NO_PATH
from detmatch.decoder.kernels.heap import WorkspaceFull
from detmatch.registry.cores import software_of
from detmatch.software.exact import workspace
from detmatch.software.stream import runner
from detmatch.workloads.detector_graph import DetectorGraph
from detmatch.workloads.workload import Workload

MODELS = {
    "circuit": lambda: Workload.generated(5, p=0.015).model,
    "torus": lambda: lattice(10, SQUARE, all_at(0.12)),
    "triangular": lambda: lattice(8, TRIANGULAR, all_at(0.1), closed=False),
    "zero weights": lambda: lattice(8, TRIANGULAR, one_of(0.5, 0.1, 0.1)),
    "negative weights": lambda: lattice(10, SQUARE, normal_weights),
    "three parts": lambda: awkward_model(random.Random(1)),
    "erasures": lambda: stim.DetectorErrorModel.from_file(FAULTS / "erased.dem"),
}


def sampled(model, count, preset="fast", **keys):
    software = software_of(DetectorGraph.from_model(model), config(preset, **keys))
    return software, model.compile_sampler(seed=1).sample(count, bit_packed=True)[0]


def test_tables_that_are_sparse_or_not_metric_get_their_least_weight():
    dice, outcomes = random.Random(4), collections.Counter()
    for _ in range(1000):
        distances = random_distances(dice, dice.randrange(1, 13))
        solution, least = match_distances(distances), least_weight(distances)
        assert solution.weight == (least if least < NO_PATH else None)
        if solution.status == Status.OK:
            ends = [(i, j if j < len(distances) else i) for i, j in solution.matching]
            assert sorted(event for pair in ends for event in set(pair)) == list(range(len(distances)))
            assert sum(distances[i][j] for i, j in ends) == least
        outcomes[solution.status, solution.proved] += 1
    assert outcomes.keys() == {(Status.OK, True), (Status.UNMATCHABLE, None)}


@pytest.mark.parametrize("count", [40, pytest.param(2000, marks=pytest.mark.slow)])
@pytest.mark.parametrize("name", MODELS)
def test_the_twins_agree_bit_for_bit(name, count):
    software, shots = sampled(MODELS[name](), count)
    # On a part with no boundary, one event more makes a shot unmatchable.
    shots[::7, 7] ^= 0b10000
    decoded = software.decode(shots)
    for shot, flips in zip(shots, decoded.flips, strict=True):
        assert (software.solve(shot), int.from_bytes(flips.tobytes(), "little")) == software.reference(shot)
    assert software.statistics_of(decoded)["cycles"].any()


def test_the_twins_of_stream_agree_and_no_window_is_heavier_than_a_cores():
    model = Workload.generated(7, 6, 0.015).model
    (exact, shots), (core, _) = (sampled(model, 400, "stream", finish=finish) for finish in ("exact", "none"))
    # The run is shorter than the window, so both match the same events once.
    saved = core.decode(shots).weight - exact.decode(shots).weight
    assert saved.min() == 0 < saved.max()
    exact, shots = sampled(Workload.generated(5, 14, 0.015).model, 10, "stream")
    for shot, flips in zip(shots, exact.decode(shots).flips, strict=True):
        assert (exact.solve(shot), int.from_bytes(flips.tobytes(), "little")) == exact.reference(shot)


@pytest.mark.parametrize(("preset", "module"), [("fast", workspace), ("stream", runner)])
def test_a_workspace_that_fills_up_changes_nothing(monkeypatch, preset, module):
    model = Workload.generated(5, 20, 0.015).model
    roomy, shots = sampled(model, 50, preset)
    expected = roomy.decode(shots)
    for room in (2, 3, 5, 7):
        monkeypatch.setattr(module, "_FIRST_ROOM", room)
        assert all(map(np.array_equal, sampled(model, 0, preset)[0].decode(shots), expected))


@pytest.mark.parametrize(("preset", "module"), [("fast", workspace), ("stream", runner)])
def test_ctrl_c_in_the_place_of_a_full_workspace_leaves_the_decoder_sound(monkeypatch, preset, module):
    model = Workload.generated(5, 20, 0.015).model
    roomy, shots = sampled(model, 20, preset)
    expected = roomy.decode(shots)

    def interrupted(entry):
        def call(*arguments):
            try:
                entry(*arguments)
            except WorkspaceFull:
                raise KeyboardInterrupt from None

        return call

    for room in (4, 40, 70):
        monkeypatch.setattr(module, "_FIRST_ROOM", room)
        software, _ = sampled(model, 0, preset)
        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
            patch.setattr(module, "_entries", {key: interrupted(entry) for key, entry in module._entries.items()})
            software.decode(shots[::-1])
        assert all(map(np.array_equal, software.decode(shots), expected))


def test_a_shot_for_which_no_room_is_enough_is_too_large_and_harms_no_other(monkeypatch):
    model = Workload.generated(5, p=0.01).model
    shots = model.compile_sampler(seed=1).sample(200)[0]
    options = {"return_weights": True, "return_statuses": True}
    _, expected, _ = Decoder(model).decode_batch(shots, **options)
    for name, room in (("_FIRST_ROOM", 16), ("_AMPLE_ROOM", 64), ("_AMPLE_ROOM_A_NODE", 0)):
        monkeypatch.setattr(workspace, name, room)
    _, weights, statuses, gaps = Decoder(model).decode_batch(shots, return_gaps=True, **options)
    assert set(statuses) == {Status.OK, Status.TOO_LARGE}
    assert np.array_equal(weights, np.where(statuses, np.nan, expected), equal_nan=True)
    assert np.isnan(gaps[statuses != 0]).all()


def test_a_step_that_the_exact_matcher_ignores_is_named():
    with pytest.warns(InputWarning, match="walks = false .* Add finish = pfaffian"):
        Decoder(stim.DetectorErrorModel("error(0.1) D0"), {"walks": False})


def test_finish_decides_what_becomes_of_the_shots_that_the_walks_leave():
    model = MODELS["torus"]()
    decoded = {}
    for finish in ("auto", "exact", "pfaffian", "none"):
        software, shots = sampled(model, 300, finish=finish)
        decoded[finish] = software.decode(shots)
        assert software.statistics_of(decoded[finish])["pfaffians"].any() == (finish == "pfaffian")
        for shot in shots[~decoded[finish].proved][:5]:
            assert software.solve(shot) == software.reference(shot)[0]
    auto, exact, pfaffian, none = decoded.values()
    assert all(map(np.array_equal, auto, exact))
    assert exact.proved.all()
    assert np.all((exact.weight <= pfaffian.weight) & (pfaffian.weight <= none.weight))
    assert np.array_equal(none.weight[none.proved], exact.weight[none.proved])
    assert none.weight.sum() > pfaffian.weight.sum()


@pytest.mark.parametrize("finish", ["exact", "pfaffian", "none"])
def test_an_odd_part_with_no_boundary_is_unmatchable_whatever_the_finish(finish):
    model = stim.DetectorErrorModel("error(0.1) D0 D1\nerror(0.1) D1 D2\nerror(0.1) D0 D2 L0")
    software, _ = sampled(model, 0, finish=finish)
    for shot in np.array([[0b111], [0b010]], np.uint8):
        assert software.solve(shot).status == software.reference(shot)[0].status == Status.UNMATCHABLE


def test_a_search_past_the_horizon_is_too_large_and_harms_no_later_shot():
    checks = np.eye(3000, dtype=np.uint8) + np.eye(3000, k=1, dtype=np.uint8)
    weights = np.append(np.full(2999, 100_000.0), 1)
    decoder = Decoder.from_check_matrix(checks, weights, faults_matrix=np.ones((1, 3000)))
    shots = np.eye(3000, dtype=np.uint8)[[2000, 10]]
    _, found, statuses = decoder.decode_batch(shots, return_weights=True, return_statuses=True)
    assert statuses.tolist() == [Status.TOO_LARGE, Status.OK]
    assert found[1] == 1_100_000


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"preset": "paper", "finish": "exact"}, "finish = exact goes with reduce = true"),
        ({"finish": "none", "walks": False}, "keeps the matching of the walks"),
        ({"finish": "exakt"}, "Did you mean 'exact'"),
    ],
)
def test_a_finish_that_cannot_be_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        Decoder(stim.DetectorErrorModel("error(0.1) D0"), keys)


def test_a_core_has_the_pfaffians_and_cannot_have_the_exact_matcher(refusal):
    assert "finish = exact is software only" in refusal("cosim --config fast --distance 3 --set finish=exact")
