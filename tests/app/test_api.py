"""`detmatch.Decoder` and the sinter plug-in."""

import doctest
import pickle
import shlex
import subprocess

import numpy as np
import pymatching
import pytest
import sinter
import stim

import detmatch
from detmatch import api
from detmatch.workloads.stim_files import surface_code

CIRCUIT = surface_code(5, 5, 0.003)
MODEL = CIRCUIT.detector_error_model(decompose_errors=True)
SHOTS = CIRCUIT.compile_detector_sampler(seed=1).sample(2000)
RING = stim.DetectorErrorModel("error(0.1) D0 D1 L0\nerror(0.1) D1 D2\nerror(0.1) D2 D0")


def test_the_docstring_example():
    assert doctest.testmod(api) == (0, 3)


def test_predictions_weights_and_pairs_are_those_of_pymatching():
    ours, theirs = (
        detmatch.Decoder.from_detector_error_model(MODEL),
        pymatching.Matching.from_detector_error_model(MODEL),
    )
    (flips, weights), (their_flips, their_weights) = (
        d.decode_batch(SHOTS, return_weights=True) for d in (ours, theirs)
    )
    assert (flips.dtype, flips.shape) == (their_flips.dtype, their_flips.shape)
    assert np.count_nonzero(flips != their_flips) <= 2
    assert weights == pytest.approx(their_weights, rel=0.01)
    assert np.array_equal(ours.decode_batch(SHOTS), flips)
    for shot, expected in zip(SHOTS[:50], flips, strict=False):
        assert np.array_equal(ours.decode(shot), expected)
        pairs = ours.decode_to_matched_dets_array(shot)
        assert sorted(pairs[pairs >= 0]) == np.flatnonzero(shot).tolist()


@pytest.mark.parametrize("preset", ["fast", "paper"])
def test_packing_pickling_and_threads_change_nothing(preset):
    decoder = detmatch.Decoder.from_stim_circuit(CIRCUIT, preset)
    flips, statuses = decoder.decode_batch(SHOTS, return_statuses=True)
    packed = np.asfortranarray(np.packbits(SHOTS, axis=1, bitorder="little"))
    again = pickle.loads(pickle.dumps(decoder)).decode_batch(
        packed, bit_packed_shots=True, bit_packed_predictions=True, return_statuses=True, threads=None
    )
    assert np.array_equal(again[0], flips)
    assert np.array_equal(again[1], statuses)
    assert decoder.decode_batch(SHOTS[:0]).shape == (0, 1)


def test_a_failed_shot_is_never_silent():
    decoder = detmatch.Decoder.from_detector_error_model(RING)
    with pytest.warns(detmatch.FailedShotsWarning, match="1 of 2 shots were not ok"):
        assert decoder.decode_batch([[1, 1, 0], [1, 0, 0]]).tolist() == [[1], [0]]
    _, weight, status = decoder.decode([1, 0, 0], return_weight=True, return_status=True)
    assert np.isnan(weight)
    assert status is detmatch.Status.UNMATCHABLE
    with pytest.warns(detmatch.FailedShotsWarning, match="return_status=True") as caught:
        decoder.decode([1, 0, 0])
    assert caught[0].filename == __file__
    for call in (decoder.decode_to_matched_dets_array, decoder.decode_to_edges_array):
        with pytest.raises(ValueError, match="unmatchable"):
            call([1, 0, 0])
    with pytest.raises(ValueError, match="raise max_vertices"):
        detmatch.Decoder(RING, {"preset": "paper", "max_vertices": 2}).decode_to_edges_array([1, 1, 0])


@pytest.mark.parametrize(
    ("shots", "options", "message"),
    [
        ([[1, 0]], {}, "3 bits"),
        ([[0, 0, 0], [2, 0, 0]], {}, "shot 1: a value is neither"),
        (np.array([[0], [8]], np.uint8), {"bit_packed_shots": True}, "shot 1: a padding bit"),
        ([[0], [256]], {"bit_packed_shots": True}, "shot 1: a value is not a byte"),
        ([[True]], {"bit_packed_shots": True}, "whole numbers"),
        ([[0, 0, 0], [0]], {}, "differ in length"),
        ([["0", "0", "0"]], {}, "neither 0 nor 1"),
        ([[0, None, 0]], {}, "neither 0 nor 1"),
        ([[0, 0.5, 0]], {}, "neither 0 nor 1"),
        ([0, 0, 0], {}, "use decode"),
        ([[0, 0, 0]], {"threads": 1.5}, "1 or more"),
    ],
)
def test_bad_shots_are_refused(shots, options, message):
    with pytest.raises(detmatch.InputError, match=message):
        detmatch.Decoder.from_detector_error_model(RING).decode_batch(shots, **options)


def test_a_model_with_no_detectors_decodes():
    decoder = detmatch.Decoder.from_detector_error_model(stim.DetectorErrorModel("error(0.9) L0"))
    assert decoder.decode_batch(np.zeros((2, 0), bool)).tolist() == [[1], [1]]


def test_sinter_counts_a_failed_shot_as_an_error():
    task = sinter.Task(circuit=surface_code(7, 7, 0.01))
    stats = detmatch.sinter_decoders()["detmatch-paper"].compiled_sampler_for_task(task).sample(200)
    assert stats.discards == 0
    assert stats.errors >= stats.custom_counts["too_large"] > 190


def test_a_configuration_shows_in_its_sinter_name(tmp_path):
    (path := tmp_path / "mine.toml").write_text("word_bits = 256")
    sources = "fast", "paper", path, {"max_events": np.int64(2), "drop": False}
    decoders = {name: decoder for source in sources for name, decoder in detmatch.sinter_decoders(source).items()}
    *plain, changed = decoders
    assert plain == ["detmatch-fast", "detmatch-paper", "detmatch-paper-word_bits=256"]
    assert changed == "detmatch-fast-max_events=2-drop=false"
    sampler = pickle.loads(pickle.dumps(decoders[changed])).compiled_sampler_for_task(
        sinter.Task(
            circuit=stim.Circuit("X_ERROR(0.5) 0 1 2\nM 0 1 2\n" + "".join(f"DETECTOR rec[-{k}]\n" for k in (1, 2, 3)))
        )
    )
    # One shot in eight has three events. The margin is six standard deviations.
    assert sampler.sample(8000).custom_counts["too_large"] == pytest.approx(1000, abs=180)


def test_sinter_collect_in_two_processes_matches_pymatching(tmp_path):
    for distance in (3, 5):
        surface_code(distance, distance, 0.004).to_file(tmp_path / f"d={distance}.stim")
    command = (
        "sinter collect --circuits d=3.stim d=5.stim --decoders detmatch pymatching --processes 2 --max_shots 60000 "
        "--max_errors 60000 --custom_decoders_module_function detmatch:sinter_decoders --metadata_func auto "
        "--save_resume_filepath stats.csv --quiet"
    )
    subprocess.run(shlex.split(command), cwd=tmp_path, check=True)
    stats = {(s.json_metadata["d"], s.decoder): s for s in sinter.read_stats_from_csv_files(tmp_path / "stats.csv")}
    for distance in (3, 5):
        ours, theirs = stats[distance, "detmatch"], stats[distance, "pymatching"]
        assert (ours.shots, ours.discards) == (60000, 0)
        # sinter cannot be seeded, so the margin is five standard deviations.
        assert abs(ours.errors - theirs.errors) < 5 * (ours.errors + theirs.errors) ** 0.5
