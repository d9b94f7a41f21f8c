"""Correlated matching, against tables worked out by hand, its reference, and PyMatching's correlated mode."""

import pickle
import warnings

import numpy as np
import pymatching
import pytest
import sinter
import stim
from support import ACCURACY, config, graph_of, outside_data, read_csv

import detmatch
from detmatch import Decoder, InputError, InputWarning
from detmatch.registry.cores import software_of
from detmatch.software.exact import correlated, workspace
from detmatch.workloads.correlations import CONFIRMED, UNCONFIRMED, correlations_of
from detmatch.workloads.detector_graph import DetectorGraph
from detmatch.workloads.stim_files import model_of, surface_code

CORRELATED = {"correlated": True}
MODEL = model_of(surface_code(5, 5, 0.008))
#: D0 alone goes the right way, unless D2 has fired too. Then the error with both is likelier.
TWO_HALVES = stim.DetectorErrorModel("""
    error(0.001) D0 L0
    error(0.02) D0 L0 ^ D2
    error(0.2) D0 D1
    error(0.2) D1
    error(0.001) D2
    error(0.1) D2 D3
""")


def sample(model, shots):
    return model.compile_sampler(seed=1).sample(shots)[:2]


def odds(p):
    return np.log((1 - p) / p)


def test_pieces_are_joined_only_where_one_edge_does_the_same():
    graph = graph_of("""
        error(0.01) D0 ^ D1 ^ D4 D5
        error(0.02) D2 ^ D3
        repeat 2 {
            error(0.001) D0
            error(0.001) D1
        }
        error(0.001) D0 D1
        error(0.001) D2 D3 L0
        error(0.001) D4 D5
    """)
    edge = {(u, v): number for number, (u, v) in enumerate(zip(graph.u.tolist(), graph.v.tolist(), strict=True))}
    joined, unconfirmed, implied = correlations_of(graph)
    assert joined[[edge[0, 1], edge[0, 6], edge[2, 6]]] == pytest.approx([0.011, 0.002, 0.02], rel=0.01)
    assert unconfirmed[edge[0, 1]] == pytest.approx(0.001 + 0.01 * UNCONFIRMED, rel=0.01)
    pairs = {(edge[0, 1], edge[4, 5]): CONFIRMED * 10 / 11, (edge[2, 6], edge[3, 6]): CONFIRMED}
    assert dict(implied.todok()) == pytest.approx(pairs | {pair[::-1]: gain for pair, gain in pairs.items()})


def test_a_herald_is_believed_whether_it_fires_or_not():
    graph = graph_of("error(0.01) D0 D1 ^ D2\nerror(0.03) D2\nerror(0.001) D0 D1\nerror(0.1) D0\nerror(0.1) D1")
    _, unconfirmed, implied = correlations_of(graph)
    assert (unconfirmed[0], implied[3, 0]) == pytest.approx((0.001, 0.25))


def test_the_other_half_changes_the_answer_and_each_call_chooses():
    shots = [[1, 0, 0, 0], [1, 0, 1, 0]]
    prepared, by_key = Decoder(TWO_HALVES, enable_correlations=True), Decoder(TWO_HALVES, CORRELATED)
    for decoder in (prepared, by_key, Decoder(TWO_HALVES), *pickle.loads(pickle.dumps([prepared, by_key]))):
        assert decoder.decode_batch(shots, enable_correlations=True).tolist() == [[0], [1]]
        assert decoder.decode_batch(shots, enable_correlations=False).tolist() == [[0], [0]]
        assert decoder.decode(shots[1]).tolist() == [decoder.config.correlated]
        assert decoder.decode_to_edges_array(shots[1], enable_correlations=True).tolist() == [[0, -1], [2, -1]]
    with pytest.raises(InputError, match="does not hold its correlations"):
        pickle.loads(pickle.dumps(Decoder(TWO_HALVES))).decode(shots[0], enable_correlations=True)


def test_gaps_and_reweights_are_on_the_weights_of_the_second_pass():
    decoder, right = Decoder(TWO_HALVES, CORRELATED), 2 * odds(0.2)
    shots = [[0, 0, 0, 0], [0, 0, 1, 0], [1, 0, 1, 0], [1, 0, 1, 0], [1, 0, 1, 0], [1, 0, 0, 0]]
    reweights = [None, None, None, [(0, -1, np.inf)], [(2, -1, np.inf), (2, 3, np.inf)], [(0, -1, 1.0)]]
    options = {"return_gaps": True, "return_statuses": True, "edge_reweights": reweights}
    predictions, _, gaps = decoder.decode_batch(shots, **options)
    unconfirmed = odds(0.001 + 0.02 * UNCONFIRMED)
    assert predictions[:, 0].tolist() == [0, 0, 1, 0, 0, 1]
    expected = [unconfirmed + right, right, right, np.inf, unconfirmed - right, right - 1]
    assert gaps[:, 0] == pytest.approx(expected, abs=0.03)


@pytest.mark.parametrize("drop", [True, False])
@pytest.mark.parametrize("circuit", [surface_code(5, 3, 0.01), stim.Circuit.from_file(ACCURACY / "heralded.stim")])
def test_the_twins_agree_bit_for_bit(circuit, drop):
    model = model_of(circuit)
    software = software_of(DetectorGraph.from_model(model), config("fast", correlated=True, drop=drop))
    shots, _, _ = model.compile_sampler(seed=1).sample(40, bit_packed=True)
    for shot, flips in zip(shots, software.decode(shots).flips, strict=True):
        assert (software.solve(shot), int.from_bytes(flips.tobytes(), "little")) == software.reference(shot)


def test_threads_weights_gaps_and_small_workspaces_change_no_prediction(monkeypatch):
    shots, _ = sample(MODEL, 1500)
    expected, expected_gaps = Decoder(MODEL, CORRELATED).decode_batch(shots, return_gaps=True)
    monkeypatch.setattr(workspace, "_FIRST_ROOM", 4)
    monkeypatch.setattr(correlated, "_FIRST_CHANGES", 1)
    decoder = Decoder(MODEL, CORRELATED)
    predictions, _, gaps = decoder.decode_batch(shots, return_weights=True, return_gaps=True, threads=3)
    assert np.array_equal(predictions, expected)
    assert np.array_equal(gaps, expected_gaps)
    assert np.array_equal(decoder.decode_batch(shots, edge_reweights=[None] * len(shots)), expected)


def test_reweights_survive_a_first_pass_that_runs_out_of_room_and_leave_no_trace(monkeypatch):
    shots, _ = sample(MODEL, 100)
    roomy = Decoder(MODEL, CORRELATED)
    tables = [[(u, v, 30.0) for u, v in roomy.decode_to_edges_array(shot)] for shot in shots]
    expected = [roomy.decode_batch(shots, return_weights=True, edge_reweights=each) for each in (tables, None)]
    monkeypatch.setattr(workspace, "_FIRST_ROOM", 4)
    cramped = Decoder(MODEL, CORRELATED)
    for reweights, results in zip((tables, None), expected, strict=True):
        assert all(
            map(np.array_equal, cramped.decode_batch(shots, return_weights=True, edge_reweights=reweights), results)
        )


def test_a_negative_reweight_does_not_fire_the_boundary():
    weak = "error(0.001) D0 L0 ^ D2 D3\nerror(0.1) D2 D3\nerror(0.1) D0 D1\nerror(0.1) D1\nerror(0.1) D4"
    decoder = Decoder(stim.DetectorErrorModel(weak), CORRELATED)
    gaps = [decoder.decode([0, 0, 1, 1, 0], edge_reweights=[(4, -1, w)], return_gaps=True)[1] for w in (1, -1)]
    assert gaps[0] == gaps[1]


def test_an_edge_that_is_all_but_impossible_stays_heavy():
    lines = "error(.1) D0 L0\nerror(.1) D0 D1\nerror(.1) D1\nerror(1e-320) D0 D2\nerror(.1) D2\nerror(.1) D1 ^ D3"
    prediction, weight = Decoder(stim.DetectorErrorModel(lines), CORRELATED).decode([1, 0, 1, 0], return_weight=True)
    assert (prediction.tolist(), weight) == ([1], pytest.approx(2 * odds(0.1), abs=0.02))


def test_explain_sets_no_weight_beside_pymatchings(cli):
    out = cli("explain --distance 5 --p 0.01 --config fast --set correlated=true --out e").out
    assert ("PyMatching, plain" in out, "same weights" in out) == (True, False)


@pytest.mark.parametrize(
    ("make", "shots", "most"),
    [
        (lambda: MODEL, 20_000, 0.95),
        (lambda: model_of(stim.Circuit.from_file(ACCURACY / "heralded.stim")), 100_000, 1.25),
        (lambda: model_of(stim.Circuit.from_file(outside_data("floquet/honeycomb_8x12.stim"))), 10_000, 1.4),
    ],
    ids=["surface code", "heralded erasure", "honeycomb"],
)
def test_it_makes_about_as_few_mistakes_as_pymatchings_correlated_mode(make, shots, most):
    model = make()
    events, actual = sample(model, shots)
    kinds = Decoder(model, enable_correlations=True), pymatching.Matching(model, enable_correlations=True)
    ours, theirs = (np.any(each.decode_batch(events, enable_correlations=True) != actual, 1).sum() for each in kinds)
    plain = np.any(kinds[0].decode_batch(events) != actual, axis=1).sum()
    assert ours <= most * theirs < plain


def test_errors_likelier_than_not_take_no_part():
    model = stim.DetectorErrorModel(f"{TWO_HALVES}\nerror(0.9) D4 L1 ^ D5\nerror(0.01) D4 L1 ^ D2")
    shots = [[1, 0, 1, 0, 1, 1], [1, 0, 0, 0, 0, 0]]
    assert Decoder(model, CORRELATED).decode_batch(shots).tolist() == [[1, 1], [0, 0]]


@pytest.mark.parametrize(
    "source", [stim.DetectorErrorModel("error(0.1) D0 L0\nerror(0.1) D1"), [[1, 0], [0, 1]]], ids=["model", "matrix"]
)
def test_with_no_correlations_it_says_so_once_and_decodes_as_before(source):
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always", InputWarning)
        decoder = Decoder(source, enable_correlations=True)
        found = [decoder.decode([1, 1], enable_correlations=True, return_weight=True) for _ in range(2)]
    assert ["no correlations" in str(each.message) for each in said] == [True]
    prediction, weight = Decoder(source).decode([1, 1], return_weight=True)
    assert [(each.tolist(), own) for each, own in found] == [(prediction.tolist(), weight)] * 2


def test_the_commands_sinter_and_sweep_take_it(cli, refusal, tmp_path):
    TWO_HALVES.to_file(tmp_path / "m.dem")
    (tmp_path / "s.01").write_text("1000\n1010\n")
    command = "predict --dem m.dem --in s.01 --in_format 01"
    assert cli(command).out == "0\n0\n"
    assert cli(command, "--enable_correlations").out == cli(command, "--set=correlated=true").out == "0\n1\n"
    compiled = detmatch.sinter_decoders()["detmatch-correlated"].compile_decoder_for_dem(dem=TWO_HALVES)
    assert isinstance(compiled, sinter.CompiledDecoder)
    packed = np.array([[0b0001], [0b0101]], np.uint8)
    assert compiled.decode_shots_bit_packed(bit_packed_detection_event_data=packed).tolist() == [[0], [1]]

    assert "correlated = true is software only" in refusal("cosim --config fast --distance 3 --set correlated=true")
    grid = "config = 'fast'\ndistance = 5\np = 0.008\ncorrelated = [false, true]"
    (tmp_path / "study.toml").write_text(f"shots = 3000\n[grid]\n{grid}")
    assert cli("sweep study.toml --workers 1 --out o").code == 0
    plain, twice = read_csv(tmp_path / "o/results.csv")
    assert int(twice["logical_errors"]) < 0.9 * int(plain["logical_errors"])
    assert (twice["missed_least_weight"], twice["rtl"]) == ("", "software_only")
