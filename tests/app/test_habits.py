"""PyMatching's common calls with the class swapped, checked against PyMatching."""

import itertools
import pickle
import random

import numpy as np
import pytest
import stim
from pymatching import Matching
from scipy import sparse
from support import FAULTS, awkward_model

from detmatch import Decoder, InputError, InputWarning
from detmatch.software.corrections import Corrections, ends_of
from detmatch.workloads.detector_graph import DetectorGraph
from detmatch.workloads.stim_files import surface_code

CIRCUIT = surface_code(3, 3, 0.005)
MODEL = CIRCUIT.detector_error_model(decompose_errors=True)
SHOTS = CIRCUIT.compile_detector_sampler(seed=2).sample(60)
LIKELY = stim.DetectorErrorModel.from_file(FAULTS / "likely.dem")
#: A repetition code of five bits. No two corrections of a syndrome weigh the same.
CHAIN = np.eye(4, 5, dtype=np.uint8) + np.eye(4, 5, 1, dtype=np.uint8)
#: The same with an empty column, and two that repeat others.
UNTIDY = np.hstack([CHAIN, np.zeros((4, 1), np.uint8), CHAIN[:, [0, 2]]])
WEIGHTS = np.array([1.1, 2.3, 4.7, 3.2, 6.9])


def syndromes(detectors):
    return np.array(list(itertools.product((0, 1), repeat=detectors)), np.uint8)


def grid(side):
    """The checks of a planar code, in which many corrections weigh the same."""
    across = sparse.kron(sparse.eye(side), sparse.eye(side - 1, side) + sparse.eye(side - 1, side, 1))
    down = sparse.kron(sparse.eye(side, side - 1) + sparse.eye(side, side - 1, -1), sparse.eye(side - 1))
    return sparse.hstack([across, down], "csc")


def pair_set(pairs):
    return {frozenset(pair) for pair in pairs.tolist()}


def assert_same_decoding(ours, theirs, shots):
    assert (ours.num_detectors, ours.num_fault_ids) == (theirs.num_detectors, theirs.num_fault_ids)
    (flips, weights), expected = (decoder.decode_batch(shots, return_weights=True) for decoder in (ours, theirs))
    assert (flips.dtype, flips.tolist()) == (expected[0].dtype, expected[0].tolist())
    assert weights == pytest.approx(expected[1], abs=0.005 * np.abs(expected[1]).max())


@pytest.mark.parametrize(
    "make",
    [
        lambda cls: cls(MODEL),
        lambda cls: cls(graph=MODEL, enable_correlations=False),
        lambda cls: cls(CIRCUIT),
        lambda cls: cls.from_detector_error_model(model=MODEL, enable_correlations=False),
        lambda cls: cls.from_detector_error_model_file(dem_path="m.dem", enable_correlations=False),
        lambda cls: cls.from_stim_circuit(circuit=CIRCUIT, enable_correlations=False),
        lambda cls: cls.from_stim_circuit_file("c.stim"),
        lambda cls: cls.from_stim_circuit_file(stim_circuit_path="c.stim", enable_correlations=False),
    ],
    ids=range(8),
)
def test_every_way_to_load_a_model(tmp_path, monkeypatch, make):
    monkeypatch.chdir(tmp_path)
    MODEL.to_file("m.dem")
    CIRCUIT.to_file("c.stim")
    assert_same_decoding(make(Decoder), make(Matching), SHOTS)


@pytest.mark.parametrize(
    "make",
    [
        lambda cls: cls(CHAIN),
        lambda cls: cls(CHAIN.tolist(), WEIGHTS.tolist()),
        lambda cls: cls(sparse.csr_matrix(CHAIN), weights=np.int64(3), faults_matrix=[[1, 0, 0, 0, 0]]),
        lambda cls: cls.from_check_matrix(
            CHAIN.astype(bool), error_probabilities=np.array([0.4, 0.4, 0.4, 0.01, 0.01])
        ),
        lambda cls: cls.from_check_matrix(
            CHAIN, WEIGHTS, 0.1, faults_matrix=sparse.csc_matrix(np.tri(9, 5, dtype=np.uint8))
        ),
        lambda cls: cls.from_check_matrix(CHAIN, WEIGHTS * 1e-4, use_virtual_boundary_node=True),
        lambda cls: cls.from_check_matrix(CHAIN, WEIGHTS * 1e4),
        lambda cls: cls.from_check_matrix(CHAIN, WEIGHTS * [-1, 0, 1, -1, 1]),
        *(
            lambda cls, way=way: cls.from_check_matrix(UNTIDY, [*WEIGHTS, 1, 2.9, -0.8], merge_strategy=way)
            for way in ("smallest-weight", "independent", "keep-original", "replace")
        ),
    ],
    ids=range(12),
)
def test_every_way_to_load_a_check_matrix(make):
    ours, theirs = make(Decoder), make(Matching)
    assert_same_decoding(pickle.loads(pickle.dumps(ours)), theirs, syndromes(4))
    for syndrome in syndromes(4):
        assert pair_set(ours.decode_to_edges_array(syndrome)) == pair_set(theirs.decode_to_edges_array(syndrome))


def test_the_paper_decoder_takes_the_weights_as_given():
    ours = Decoder.from_check_matrix(CHAIN, WEIGHTS * [1, 0, 1, -1, 1], config="paper")
    assert_same_decoding(ours, Matching(CHAIN, WEIGHTS * [1, 0, 1, -1, 1]), syndromes(4))


def test_repeated_measurements_take_a_syndrome_with_a_column_for_each_round():
    options = {"repetitions": np.int64(3), "timelike_weights": [0.9, 5.3, 2.1, 1.6]}
    ours, theirs = (cls(CHAIN, WEIGHTS, **options) for cls in (Decoder, Matching))
    for syndrome in np.random.default_rng(1).integers(2, size=(50, 4, 3)):
        (flips, weight), expected = (decoder.decode(syndrome, return_weight=True) for decoder in (ours, theirs))
        assert weight == pytest.approx(expected[1], abs=0.05)
        assert np.array_equal(CHAIN @ flips % 2, syndrome.sum(axis=1) % 2)


def test_every_way_to_hold_shots():
    ours, theirs = Decoder(MODEL), Matching(MODEL)
    expected, packed = theirs.decode_batch(SHOTS), np.packbits(SHOTS, axis=1, bitorder="little")
    for shots in (SHOTS.tolist(), SHOTS.astype(np.int64), SHOTS.astype(float)):
        assert np.array_equal(ours.decode_batch(shots, threads=np.int8(2), enable_correlations=False), expected)
    for shots in (packed.tolist(), list(packed), packed.astype(np.int32)):
        assert np.array_equal(ours.decode_batch(shots, bit_packed_shots=True), expected)
    for shot, flips in zip(SHOTS, expected, strict=True):
        for form in (shot.tolist(), shot[:, None], shot[None], list(shot.astype(np.int64))):
            assert np.array_equal(ours.decode(form, enable_correlations=False), flips)


def test_partners_are_those_of_pymatching():
    ours, theirs = Decoder(CHAIN, WEIGHTS), Matching(CHAIN, WEIGHTS)
    for syndrome in syndromes(4):
        assert ours.decode_to_matched_dets_dict(syndrome) == theirs.decode_to_matched_dets_dict(syndrome)


def test_a_configuration_goes_with_every_call():
    assert Decoder(MODEL, {"sets": np.int64(7)}).config == Decoder(MODEL).config.replace(sets=7)
    for decoder in (Decoder(MODEL, "paper"), Decoder(CHAIN, "paper"), Decoder(CHAIN, 2, config={"preset": "paper"})):
        assert not decoder.config.reduce


def test_likely_errors_weigh_less_than_nothing():
    ours, theirs = Decoder(LIKELY), Matching(LIKELY)
    weights = [ours.decode(shot, return_weight=True)[1] for shot in ([0, 0, 0], [1, 1, 1])]
    assert weights == pytest.approx([0, -3.04], abs=0.01)
    assert_same_decoding(ours, theirs, syndromes(3))
    for syndrome in syndromes(3):
        assert pair_set(ours.decode_to_edges_array(syndrome)) == pair_set(theirs.decode_to_edges_array(syndrome))
    for call in (ours.decode_to_matched_dets_array, ours.decode_to_matched_dets_dict):
        with pytest.raises(InputError, match=r"likelier than not.*decode_to_edges_array"):
            call([0, 0, 0])


def test_likely_errors_that_cancel_or_merge_weigh_as_in_pymatching():
    model = LIKELY + stim.DetectorErrorModel("error(0.8) D0 L0\nerror(0.1) D1 D2\nerror(0.99) D2")
    assert_same_decoding(Decoder(model), Matching(model), syndromes(3))


def test_a_first_format_pickle_says_that_it_has_lost_its_likely_errors():
    graph = DetectorGraph.from_model(LIKELY)
    del vars(graph)["granted_edges"]
    decoder = Decoder(graph, "fast")
    with pytest.warns(InputWarning, match="too high by a constant"):
        assert decoder.decode([1, 1, 1], return_weight=True)[0].tolist() == [1]
    with pytest.raises(InputError, match="Make the decoder again"):
        decoder.decode_to_edges_array([1, 1, 1])


@pytest.mark.parametrize(
    "model",
    [MODEL, awkward_model(random.Random(3)), stim.DetectorErrorModel.from_file(FAULTS / "coarse_weights.dem")],
    ids=["memory", "awkward", "coarse"],
)
@pytest.mark.filterwarnings("ignore::detmatch.InputWarning")
def test_the_edges_give_the_syndrome_and_the_prediction_and_weight_of_decode(model):
    ours, theirs = Decoder(model), Matching(model)
    for shot in model.compile_sampler(seed=1).sample(40)[0]:
        edges, (flips, weight) = ours.decode_to_edges_array(shot), ours.decode(shot, return_weight=True)
        data = [theirs.get_boundary_edge_data(a) if b < 0 else theirs.get_edge_data(a, b) for a, b in edges.tolist()]
        faults = np.array([fault for edge in data for fault in edge["fault_ids"]], int)
        assert np.array_equal(np.bincount(edges[edges >= 0], minlength=len(shot)) % 2, shot)
        assert (np.bincount(faults, minlength=len(flips)) % 2).tolist() == flips.tolist() == ours.decode(shot).tolist()
        assert sum(edge["weight"] for edge in data) == pytest.approx(weight, abs=0.011 * (len(edges) + 2))


@pytest.mark.parametrize("erased", [0, 0.3])
def test_among_equally_light_corrections_the_edges_are_those_predicted(erased):
    checks, dice = grid(5), np.random.default_rng(1)
    weights = (dice.random(checks.shape[1]) >= erased).astype(float)
    ours, theirs = Decoder(checks, weights), Matching(checks, weights)
    columns = [[*np.flatnonzero(column), -1][:2] for column in checks.toarray().T]
    for errors in dice.random((40, checks.shape[1])) < 0.15:
        syndrome = checks @ errors % 2
        correction, weight = ours.decode(syndrome, return_weight=True)
        assert np.array_equal(checks @ correction % 2, syndrome)
        assert weight == pytest.approx(weights @ correction) == theirs.decode(syndrome, return_weight=True)[1]
        assert pair_set(ours.decode_to_edges_array(syndrome)) == pair_set(np.array(columns)[correction == 1])


@pytest.mark.parametrize("p", [0.1, 0.5])
def test_a_tie_between_paths_is_broken_as_the_decoder_broke_it(p):
    square = f"error({p}) D0 D1 L0\nerror({p}) D1 D3\nerror({p}) D0 D2\nerror({p}) D2 D3\nerror(0.1) D3 D4"
    graph = DetectorGraph.from_model(stim.DetectorErrorModel(square))
    corrections = Corrections(graph, graph.odds_weights(8))
    for flip, edges in ((1, [[0, 1], [1, 3], [3, 4]]), (0, [[0, 2], [2, 3], [3, 4]])):
        found = corrections.edges(np.array([[0, 4]]), np.array([flip], np.uint8), 576)
        assert ends_of(graph, found).tolist() == edges


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Decoder("m.dem"), "Decoder.from_detector_error_model_file"),
        (lambda: Decoder(None), "a stim.Circuit or a check matrix"),
        (lambda: Decoder(MODEL, weights=2), "weights does not go with.*from_check_matrix"),
        (lambda: Decoder(MODEL, config=5), "a dict of keys"),
        (lambda: Decoder(MODEL, "paper", enable_correlations=True), "needs the exact matcher"),
        (lambda: Decoder.from_detector_error_model(CIRCUIT), "use Decoder.from_stim_circuit"),
        (lambda: Decoder.from_detector_error_model(CHAIN), "use Decoder.from_check_matrix"),
        (lambda: Decoder.from_detector_error_model(MODEL, model=MODEL), "once, as dem or model"),
        (lambda: Decoder.from_detector_error_model_file(MODEL), "use Decoder.from_detector_error_model."),
        (lambda: Decoder.from_stim_circuit("c.stim"), "Decoder.from_stim_circuit_file"),
        (lambda: Decoder.from_stim_circuit_file(CIRCUIT), "use Decoder.from_stim_circuit."),
        (lambda: Decoder.from_check_matrix(MODEL), "use Decoder.from_detector_error_model"),
        (lambda: Decoder(MODEL).decode(SHOTS), "use decode_batch"),
        (lambda: Decoder([1, 1]), "two-dimensional"),
        (lambda: Decoder(2 * CHAIN), "zeros and ones"),
        (lambda: Decoder(np.ones((3, 1))), "column 0 of check_matrix has 3 ones"),
        (lambda: Decoder(CHAIN, [1, 2]), "each of the 5 columns"),
        (lambda: Decoder(CHAIN, np.nan), "finite"),
        (lambda: Decoder(CHAIN, [1, 1, 1, 1, 1e9]), "too far above"),
        (lambda: Decoder(CHAIN, faults_matrix=[[1]]), "the 5 of check_matrix"),
        (lambda: Decoder(CHAIN, repetitions=0), "1 or more"),
        (lambda: Decoder(CHAIN, repetitions=10**9), "over the limit"),
        (lambda: Decoder(sparse.eye(100_000)), "as faults_matrix"),
        (lambda: Decoder(UNTIDY, merge_strategy="disallow"), "columns 0 and 6"),
        (lambda: Decoder(UNTIDY, merge_strategy="smallest"), "Did you mean 'smallest-weight'"),
    ],
    ids=range(25),
)
def test_a_wrong_argument_gets_the_right_call_or_the_remedy(call, message):
    with pytest.raises(InputError, match=message):
        call()
