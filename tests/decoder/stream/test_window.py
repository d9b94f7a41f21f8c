"""The sliding window in software, against PyMatching on the whole run."""

import warnings

import numpy as np
import pytest
from stream_models import awkward_models, fitted, ring, sample
from support import config

from detmatch.decoder.graph import Status
from detmatch.registry.cores import software_of
from detmatch.software.oracle import Baseline, LeastWeight
from detmatch.software.tally import is_mistake
from detmatch.workloads.detector_graph import DetectorGraph
from detmatch.workloads.stim_files import model_of, surface_code

MODELS = awkward_models()


def software(model, **keys):
    with warnings.catch_warnings(action="ignore"):
        return software_of(DetectorGraph.from_model(model), config("stream", **keys))


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("keys", [{}, {"history": 1, "stride": 2, "band": 1, "max_events": 6}], ids=["auto", "tight"])
def test_the_compiled_window_equals_the_reference(name, keys):
    decoder, (shots, _) = software(MODELS[name], **keys), sample(MODELS[name], 40)
    decoded = decoder.decode(shots, threads=2)
    for shot, flips, status in zip(shots, decoded.flips, decoded.status, strict=True):
        solution, prediction = decoder.reference(shot)
        assert (decoder.solve(shot), status) == (solution, solution.status)
        assert int.from_bytes(flips.tobytes(), "little") == prediction
    assert keys or not decoded.status.any()


@pytest.mark.parametrize("name", ["fitted", "shuffled", "likely", "ring"])
def test_a_window_and_a_band_as_long_as_the_run_find_the_least_weight(name):
    model = fitted(MODELS[name])
    decoder, (shots, _) = software(model, history=12, band=12), sample(model, 300)
    assert np.array_equal(decoder.decode(shots).weight, LeastWeight(decoder).weights(shots))


def test_the_pairs_of_a_sliding_window_cover_every_event_and_weigh_what_it_says():
    model = fitted(MODELS["shuffled"])
    decoder, (shots, _) = software(model, history=2, stride=1), sample(model, 50)
    oracle = LeastWeight(decoder)
    for shot, weight in zip(shots, decoder.decode(shots).weight, strict=True):
        pairs = decoder.pairs(shot)
        assert sorted(pairs[pairs >= 0]) == decoder.kept[decoder.events(shot)].tolist()
        each = np.zeros((len(pairs), model.num_detectors + 1), np.uint8)
        np.put_along_axis(each, pairs, 1, axis=1)
        assert oracle.weights(np.packbits(each[:, :-1], axis=1, bitorder="little")).sum() == weight


@pytest.mark.parametrize(("distance", "p"), [(5, 0.006), (7, 0.007)], ids=["exact blocks", "lent blocks"])
def test_the_default_history_makes_about_as_few_mistakes_as_pymatching_and_one_round_does_not(distance, p):
    model = model_of(surface_code(distance, 4 * distance, p))
    shots, actual = sample(model, 3000)
    theirs = is_mistake(np.zeros(1), Baseline(model).predict(shots)[0], actual).sum()
    default, short = (software(model, **keys).decode(shots) for keys in ({}, {"history": 1, "stride": 1}))
    assert is_mistake(default.status, default.flips, actual).sum() < 1.1 * theirs
    assert is_mistake(short.status, short.flips, actual).sum() > 1.3 * theirs


def test_an_old_event_that_only_the_future_can_match_fails_the_run():
    decoder = software(ring(12), history=2, stride=1, band=6)
    shots = np.zeros((3, 72), np.uint8)
    shots[0, [0, 12]] = shots[1, [0, 18]] = shots[2, 71] = 1
    decoded = decoder.decode(np.packbits(shots, axis=1, bitorder="little"))
    assert decoded.status.tolist() == [Status.OK, Status.TOO_LARGE, Status.UNMATCHABLE]
