"""Inputs on which the first release of `stream` was wrong, or which it refused, each with its right value."""

import numpy as np
import pymatching
import pytest
import stim
from random_runs import single_faults
from support import ACCURACY, outside_data

import detmatch
from detmatch.workloads.stim_files import model_of

pytestmark = pytest.mark.filterwarnings("error::detmatch.InputWarning")


def model_in(path):
    if path.suffix == ".dem":
        return stim.DetectorErrorModel.from_file(path)
    return model_of(stim.Circuit.from_file(path))


def assert_as_accurate_as_pymatching(model, shots):
    """No run fails, no single fault is miscorrected, and the excess is within 3% and two standard deviations."""
    decoder, peer = detmatch.Decoder(model, "stream"), pymatching.Matching(model)
    events, actual = single_faults(model)
    corrected = (peer.decode_batch(events) == actual).all(axis=1)
    assert np.array_equal(decoder.decode_batch(events[corrected]), actual[corrected])

    events, actual, _ = model.compile_sampler(seed=1).sample(shots)
    predicted, statuses = decoder.decode_batch(events, return_statuses=True)
    ours, theirs = ((each != actual).any(axis=1) for each in (predicted, peer.decode_batch(events)))
    assert not statuses.any()
    assert ours.sum() <= 1.03 * theirs.sum() + 2 * np.sqrt(np.sum(ours ^ theirs))


def test_a_chain_sees_the_boundary_at_the_end_of_time(cli):
    files = "--dem", ACCURACY / "chain.dem", "--in", ACCURACY / "chain.01"
    assert cli("predict --config stream --in_format 01", *files) == (0, "1\n1\n1\n0\n0\n0\n", "")


@pytest.mark.parametrize(
    ("name", "shots"),
    [
        ("stability.dem", 5000),
        ("readout_only.stim", 10_000),
        ("subrounds.stim", 2000),
        ("noisy_readout.stim", 4000),
        ("long_check.dem", 2000),
        ("index_only.stim", 2000),
    ],
)
def test_awkward_experiments_are_decoded_as_pymatching_does(name, shots):
    assert_as_accurate_as_pymatching(model_in(ACCURACY / name), shots)


@pytest.mark.parametrize("name", ["floquet/honeycomb_8x12.stim", "surface-sim/stability_4x4.stim"])
def test_other_peoples_experiments_are_decoded_as_pymatching_does(name):
    assert_as_accurate_as_pymatching(model_in(outside_data(name)), 2000)


def round_widths(decoder, rounds):
    stream, widths = decoder.stream(), []
    for _ in range(rounds):
        widths.append(stream.width())
        stream.push(np.zeros(widths[-1], np.uint8))
    return widths


@pytest.mark.parametrize("name", ["fourth.stim", "index_only.stim"])
def test_rounds_go_by_the_coordinate_that_is_time(name):
    assert round_widths(detmatch.Decoder.from_stim_circuit_file(ACCURACY / name, "stream"), 4) == [12, 24, 24, 24]


def test_tesseracts_rounds_go_by_time_and_not_by_basis():
    decoder = detmatch.Decoder.from_stim_circuit_file(outside_data("tesseract/surface_z_d5.stim"), "stream")
    assert round_widths(decoder, 4) == [12, 24, 24, 24]


def predictions_by_stim(circuit, measurements, sweeps):
    converter = circuit.compile_m2d_converter()
    events = converter.convert(measurements=measurements, sweep_bits=sweeps, append_observables=False)
    return detmatch.Decoder(circuit, "stream").decode_batch(events)


def test_sweep_bits_may_act_late_in_the_run(cli):
    raw = "--circuit", ACCURACY / "late_sweep.stim", "--measurements"
    recorded = "--in", ACCURACY / "late_sweep_m.01", "--sweep", ACCURACY / "late_sweep_s.01"
    assert cli("predict --config stream --in_format 01", *raw, *recorded) == (0, "0\n", "")


@pytest.mark.parametrize("turns", [(12, 12), (2, 2), (2, 20), (12, 3)], ids=str)
def test_late_sweep_bits_serve_a_run_of_any_length(turns):
    text = (ACCURACY / "late_sweep.stim").read_text()
    built_for, run = (stim.Circuit(text.replace("REPEAT 12", f"REPEAT {count}")) for count in turns)
    measured = run.compile_sampler(seed=1).sample(60)
    sweeps = np.random.default_rng(1).random((60, 3)) < 0.5
    stream, predictions = detmatch.Decoder(built_for, "stream").stream(measurements=built_for), []
    for bits, sweep in zip(measured, sweeps, strict=True):
        first, *middle, last = np.split(bits, range(2, len(bits) - 2, 2))
        for each in (np.concatenate([first, sweep]), *middle):
            stream.push(each)
        predictions.append(stream.finish(last))
    assert np.array_equal(predictions, predictions_by_stim(run, measured, sweeps))
    assert not np.array_equal(predictions, predictions_by_stim(run, measured, np.zeros_like(sweeps)))


def test_measurements_and_sweep_bits_may_be_in_the_format_dets(cli, refusal):
    command = "predict --config stream --measurements --in_format dets --circuit"
    assert cli(command, ACCURACY / "small.stim", "--in", ACCURACY / "m.dets") == (0, "0\n", "")

    circuit = stim.Circuit.from_file(ACCURACY / "late_sweep.stim")
    measured, sweeps = circuit.compile_sampler(seed=1).sample(30), np.random.default_rng(1).random((30, 3)) < 0.5
    for name, bits in (("m.dets", measured), ("s.dets", sweeps)):
        stim.write_shot_data_file(data=bits, path=name, format="dets", num_measurements=bits.shape[1])
    printed = cli(command, ACCURACY / "late_sweep.stim", "--in", "m.dets", "--sweep", "s.dets").out
    assert list(map(int, printed.split())) == predictions_by_stim(circuit, measured, sweeps).ravel().tolist()

    stim.write_shot_data_file(data=np.ones((1, 9), bool), path="d.dets", format="dets", num_detectors=9)
    assert "D0 is no measurement" in refusal(command, ACCURACY / "small.stim", "--in", "d.dets")


@pytest.mark.parametrize(
    ("distance", "never_called", "message"),
    [
        (101, "detmatch.workloads.stim_files.model_of", "10,200 detectors in a round, over the limit of 8,192"),
        (9, "detmatch.workloads.stream.plan._band_of", "40 places with a decoded detector"),
    ],
)
def test_a_core_that_is_too_large_is_refused_before_the_long_work(
    refusal, monkeypatch, distance, never_called, message
):
    monkeypatch.setattr(never_called, None)
    monkeypatch.setattr("detmatch.fpga.stream.hardware._MOST_NODES", 39)
    assert message in refusal(f"export --config stream --distance {distance} --out core")
