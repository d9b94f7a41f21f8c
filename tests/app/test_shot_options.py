"""`return_gaps` and `edge_reweights`, against enumeration and against PyMatching."""

import itertools
import os
import pickle
import subprocess

import numpy as np
import pymatching
import pytest
import sinter
import stim
from lattices import SQUARE, all_at, lattice, normal_weights, random_model

import detmatch
from detmatch import Decoder, InputError, Status
from detmatch.software.exact import workspace
from detmatch.workloads.stim_files import model_of, surface_code

CHAIN = stim.DetectorErrorModel("error(0.1) D0 L0\nerror(0.2) D0 D1\nerror(0.3) D1")
#: Half a unit for each of ten edges, where the median edge has 192 units and weighs about 2.
ROUNDING = 0.06


def every_correction(model, reweights=()):
    """For each subset of a model's errors, each of which is an edge: its events, flips and weight."""
    errors = [error for error in model if error.type == "error"]
    effects = np.zeros((len(errors), model.num_detectors + model.num_observables), int)
    weights = np.array([np.log(1 / error.args_copy()[0] - 1) for error in errors])
    for number, error in enumerate(errors):
        for target in error.targets_copy():
            effects[number, target.val + target.is_logical_observable_id() * model.num_detectors] = 1
        for u, v, weight in reweights:
            if set(np.flatnonzero(effects[number, : model.num_detectors])) == {u, v} - {-1}:
                weights[number] = weight
    subsets = np.array(list(itertools.product((0, 1), repeat=len(errors))))
    events, flips = np.split(subsets @ effects % 2, [model.num_detectors], axis=1)
    return events, flips, np.where(subsets, weights, 0).sum(axis=1)


def small_models(count):
    """The observables are moved across some detectors, so that inner edges flip them too."""
    dice = np.random.default_rng(1)
    for _ in range(count):
        model, moved = random_model(dice, 6, 2, normal_weights), stim.DetectorErrorModel()
        across = dice.random(6) < 0.3
        for error in model:
            detectors = [target.val for target in error.targets_copy() if target.is_relative_detector_id()]
            moved += stim.DetectorErrorModel(str(error) + " L0" * int(across[detectors].sum() % 2))
        yield dice, stim.DetectorErrorModel(str(moved).replace("L0 L1 L0", "L1").replace(" L0 L0", ""))


def edges_of(model):
    for error in model:
        detectors = [target.val for target in error.targets_copy() if target.is_relative_detector_id()]
        if detectors:
            yield [*detectors, -1][:2]


@pytest.mark.parametrize("reweighted", [False, True])
def test_weights_and_gaps_are_those_of_enumeration(reweighted):
    finite = unmatchable = 0
    for dice, model in small_models(40):
        decoder, edges = Decoder(model), list(edges_of(model))
        for shot in dice.integers(0, 2, (6, 6)):
            chosen = dice.choice(edges, 3) if reweighted else []
            rows = [(*dice.permutation(ends), dice.choice([0, np.inf, *dice.normal(1, 3, 3)])) for ends in chosen]
            events, flips, weights = every_correction(model, rows)
            weights[np.any(events != shot, axis=1)] = np.inf
            options = {"return_weight": True, "return_status": True, "return_gaps": True}
            prediction, weight, status, gaps = decoder.decode(shot, edge_reweights=rows or None, **options)
            if np.isinf(weights.min()):
                assert status == Status.UNMATCHABLE
                assert np.isnan([weight, *gaps]).all()
                unmatchable += 1
                continue
            assert weight == pytest.approx(weights.min(), abs=ROUNDING)
            assert weight == pytest.approx(weights[np.all(flips == prediction, axis=1)].min(), abs=ROUNDING)
            others = [weights[flips[:, k] != prediction[k]].min(initial=np.inf) for k in range(2)]
            assert gaps == pytest.approx(np.array(others) - weights.min(), abs=ROUNDING)
            finite += np.isfinite(gaps).sum()
    assert finite > 100
    assert unmatchable > 10


@pytest.mark.parametrize(("distance", "p"), [(3, 0.001), (5, 0.01), (9, 0.006)])
def test_gaps_are_the_difference_of_pymatchings_two_decodings(distance, p):
    model = model_of(surface_code(distance, distance, p))
    shots = model.compile_sampler(seed=1).sample(300)[0]
    # The observable becomes one more detector.
    matching = pymatching.Matching()
    for u, v, data in pymatching.Matching(model).edges():
        if data["fault_ids"]:
            assert v is None
            matching.add_edge(u, model.num_detectors, weight=data["weight"])
        elif v is None:
            matching.add_boundary_edge(u, weight=data["weight"])
        else:
            matching.add_edge(u, v, weight=data["weight"])
    both = (np.pad(shots, ((0, 0), (0, 1)), constant_values=value) for value in (0, 1))
    off, on = (matching.decode_batch(each, return_weights=True)[1] for each in both)
    predictions, gaps = Decoder(model).decode_batch(shots, return_gaps=True, threads=2)
    assert np.where(predictions, -gaps, gaps)[:, 0] == pytest.approx(on - off, abs=0.04 * distance)


def test_reweighted_shots_weigh_what_pymatching_finds_on_a_new_graph_and_leave_no_trace(monkeypatch):
    monkeypatch.setattr(workspace, "_FIRST_ROOM", 4)
    model, dice = model_of(surface_code(5, 5, 0.005)), np.random.default_rng(2)
    edges = [(u, -1 if v is None else v) for u, v, _ in pymatching.Matching(model).edges()]
    shots = model.compile_sampler(seed=1).sample(60)[0]
    tables = [np.column_stack([dice.choice(edges, 30, replace=False), dice.uniform(-2, 12, 30)]) for _ in shots]
    tables[3:6] = None, [], np.zeros((0, 3))
    decoder = pickle.loads(pickle.dumps(Decoder(model)))
    _, weights = decoder.decode_batch(shots, edge_reweights=tables, return_weights=True, threads=2)
    for shot, table, weight in zip(shots, tables, weights, strict=True):
        matching = pymatching.Matching(model)
        for u, v, new in () if table is None else table:
            if v < 0:
                matching.add_boundary_edge(int(u), weight=new, merge_strategy="replace")
            else:
                matching.add_edge(int(u), int(v), weight=new, merge_strategy="replace")
        assert weight == pytest.approx(matching.decode(shot, return_weight=True)[1], abs=0.25)
    after, fresh = (each.decode_batch(shots, return_weights=True) for each in (decoder, Decoder(model)))
    assert all(map(np.array_equal, after, fresh))


def test_reweights_are_in_the_units_of_a_check_matrixs_own_weights():
    decoder = Decoder.from_check_matrix([[1, 1, 0], [0, 1, 1]], spacelike_weights=[100, 200, 400])
    correction, weight = decoder.decode([1, 0], edge_reweights=[(0, -1, 700)], return_weight=True)
    assert (correction.tolist(), weight) == ([0, 1, 1], pytest.approx(600, abs=2))


@pytest.mark.parametrize(
    ("reweights", "message"),
    [
        ([None], "has 1 entries for 2 shots"),
        (7, "is of type int"),
        (np.array(3), "is of type ndarray, and no list"),
        ([[(0, 1, 10**400)], None], "no table of numbers"),
        ([None, [(0, 1)]], r"shot 1: the table has shape \(1, 2\)"),
        ([None, [("a", 1, 2)]], "shot 1: this is no table of numbers"),
        ([[(0, 1, 1)], [(0, 1, 1), (0, 2, 1)]], r"shot 1, row 1 \(0, 2, 1\): no such detector. Use 0 to 1"),
        ([[(0.5, 1, 1)], None], "no such detector"),
        ([[(0, -2, 1)], None], "no such detector"),
        ([[(1, 1, 1)], None], "no such edge"),
        ([[(-1, -1, 1)], None], "no such edge"),
        *(([[(0, 1, weight)], None], "out of range") for weight in (np.nan, -np.inf, 1e30)),
    ],
)
def test_a_bad_reweight_is_named(reweights, message):
    with pytest.raises(InputError, match=message):
        Decoder(CHAIN).decode_batch([[0, 0], [0, 1]], edge_reweights=reweights)


@pytest.mark.parametrize("keys", [{"preset": "paper"}, {"preset": "stream"}, {"finish": "pfaffian"}], ids=str)
@pytest.mark.parametrize("option", [{"return_gaps": True}, {"edge_reweights": [(0, -1, 1)]}], ids=str)
def test_only_the_exact_matcher_on_whole_shots_has_these_options(keys, option):
    with pytest.raises(InputError, match=f"{next(iter(option))} needs the exact matcher"):
        Decoder(surface_code(3, 3, 0.001), keys).decode(np.zeros(24), **option)


def test_a_torus_has_no_gap_and_nothing_is_written(refusal, tmp_path):
    lattice(4, SQUARE, all_at(0.1)).to_file(tmp_path / "m.dem")
    (tmp_path / "s.01").write_text("0" * 16 + "\n")
    message = refusal("predict --dem m.dem --in s.01 --in_format 01 --out p.01 --gaps_out g.txt")
    assert "observable 0 does not lie on a boundary" in message
    assert sorted(path.name for path in tmp_path.iterdir()) == ["m.dem", "s.01"]


@pytest.mark.filterwarnings("ignore:.*parallel edges")
@pytest.mark.parametrize(
    "make",
    [
        lambda: Decoder(stim.DetectorErrorModel(f"{CHAIN}\nerror(0.1) L0")),
        lambda: Decoder(surface_code(2, 2, 0.01)),
        lambda: Decoder.from_check_matrix([[1, 1]], weights=[1, 2], faults_matrix=[[1, 0]]),
        lambda: Decoder.from_check_matrix([[1, 0]], faults_matrix=[[0, 1]]),
    ],
    ids=["no detector", "distance 2", "parallel columns", "empty column"],
)
def test_no_gap_is_given_where_the_graph_has_lost_a_way_to_flip_the_observable(make):
    decoder = pickle.loads(pickle.dumps(make()))
    with pytest.raises(InputError, match="observable 0 can be flipped unseen"):
        decoder.decode(np.zeros(decoder.num_detectors), return_gaps=True)


def test_parallel_columns_that_flip_alike_have_a_gap():
    checks = [[1, 1, 0, 1, 0], [0, 0, 0, 1, 1]]
    decoder = Decoder.from_check_matrix(checks, [3, 2, 1, 2, 4], faults_matrix=[[1, 1, 0, 0, 0]])
    assert decoder.decode([1, 0], return_gaps=True)[1].tolist() == [4]


def test_gaps_out_has_a_line_a_shot_and_a_number_an_observable(cli, refusal, tmp_path):
    (tmp_path / "m.dem").write_text(f"{CHAIN}\nerror(0.1) D2 D3 L1")
    (tmp_path / "s.01").write_text("0000\n1000\n0010\n")
    command = "predict --dem m.dem --in s.01 --in_format 01 --gaps_out"
    assert cli(command, "g.txt").out == "00\n10\n00\n"
    left, middle, right = np.log([9, 4, 7 / 3])
    expected = np.array([[left + middle + right, np.inf], [middle + right - left, np.inf], [np.nan, np.nan]])
    assert np.loadtxt(tmp_path / "g.txt") == pytest.approx(expected, abs=0.02, nan_ok=True)
    assert "would overwrite" in refusal(command, "s.01")


def test_sinter_counts_shots_and_errors_by_gap():
    assert detmatch.sinter_decoders(gaps=True).keys() == {"detmatch-fast-gaps"}
    decoder = pickle.loads(pickle.dumps(detmatch.sinter_decoders()["detmatch-gaps"]))
    stats = decoder.compiled_sampler_for_task(sinter.Task(circuit=surface_code(3, 3, 0.01))).sample(20_000)
    shots, errors = ([stats.custom_counts[f"{noun}_at_gap_{gap}"] for gap in range(30)] for noun in ("shots", "errors"))
    assert (sum(shots), sum(errors)) == (20_000, stats.errors)
    # A gap is about the log-odds that the prediction is right. sinter cannot be seeded, so the margins are wide.
    assert 0.3 < errors[0] / shots[0] < 0.6
    assert sum(errors[6:]) / sum(shots[6:]) < 0.02


def test_a_first_predict_says_what_it_waits_for_and_a_second_is_silent(tmp_path):
    CHAIN.to_file(tmp_path / "m.dem")
    command = ["detmatch", "predict", "--dem", tmp_path / "m.dem", "--in_format", "01"]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "kernels")}
    first, second = (
        subprocess.run(command, input="10\n", env=environment, capture_output=True, text=True) for _ in range(2)
    )
    assert first.stdout == second.stdout == "1\n"
    assert first.stderr.count("\n") == first.stderr.count("compiling the decoder") == 1
    assert second.stderr == ""
