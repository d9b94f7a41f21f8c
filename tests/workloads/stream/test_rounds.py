"""Rounds, bands, wiring and sampling of models that are not unrolled; and `Decoder.stream`."""

import pickle
import time
import tracemalloc

import numpy as np
import pytest
import stim
from stream_models import fitted, ring, swept_circuit
from support import config, outside_data

import detmatch
from detmatch.decoder.graph import NO_PATH
from detmatch.workloads.path_tables import PathTables
from detmatch.workloads.stim_files import model_of, surface_code
from detmatch.workloads.stream.plan import prepared
from detmatch.workloads.stream.rounds import Reading, RoundModel
from detmatch.workloads.stream.sampling import SampledRun
from detmatch.workloads.stream.workload import StreamWorkload
from detmatch.workloads.workload import Workload


def feed(stream, bits, rounds, **options):
    """Cut a run into rounds by the widths that the stream asks for."""
    for _ in range(rounds - 1):
        own, bits = np.split(bits, [stream.width()])
        stream.push(own)
    return stream.finish(bits, **options)


@pytest.mark.parametrize(("distance", "ends"), [(5, 0), (7, 6)], ids=["exact blocks", "lent blocks"])
def test_the_band_of_a_folded_model_has_the_paths_of_the_unrolled_one(distance, ends):
    graph = Workload.generated(distance, 60, 0.002).graph
    model, _, _, band, rounds, _ = prepared(graph, config("stream"))
    assert (model.lead, model.period, rounds, len(band.weights) <= 16) == (1, 1, 61, True)
    arrivals = model.arrivals()
    tables = PathTables(graph, np.flatnonzero(arrivals >= 0), np.rint(model.scale * graph.odds()).astype(np.int64))
    places, kinds = (
        [divmod(int(key), model.nodes) for key in arrivals[arrivals >= 0]],
        list(band.succession.kinds(rounds)),
    )
    dice, checked = np.random.default_rng(1), 0
    for b in dice.choice(len(places), 60).tolist() + list(range(2 * model.nodes)):
        for a in range(max(0, b - 4 * model.nodes), b + 1, 3):
            (first, earlier), (second, later) = sorted((places[a], places[b]))
            # A round cannot know that the end is near, and a large table lends the bulk's blocks to the start.
            if first >= ends and second < rounds - 6:
                ours = band.between(kinds[second], second - first, earlier, later)
                assert (band.to_boundary(kinds[second], later) if a == b else ours) == tables.path(a, b)[1:]
                checked += 1
    assert checked > 500
    assert band.between(kinds[30], band.blocks.shape[1], 0, 0)[0] == NO_PATH


def test_rounds_that_alternate_keep_their_period_and_their_phase():
    body = str(ring(2, p=0.04)[0].body_copy() + ring(2, p=0.1)[0].body_copy())
    model = stim.DetectorErrorModel(f"repeat 1000001 {{\n{body}\n}}") + ring(2)[1:]
    found = RoundModel.of(model, Reading(precision=8, drop=True, time_axis=-1))
    assert (found.period, found.rounds) == (2, 2_000_003)
    stream = detmatch.Decoder(model, "stream").stream()
    assert not feed(stream, np.zeros(6 * 7, np.uint8), 7).any()
    with pytest.raises(detmatch.InputError, match="round 7: the model's runs cannot end"):
        feed(stream, np.zeros(6 * 8, np.uint8), 8)


def test_a_stream_of_any_length_equals_the_decoder_of_that_length():
    stream = detmatch.Decoder(surface_code(3, 5, 0.01)).stream()
    for rounds in (9, 30):
        circuit = surface_code(3, rounds, 0.01)
        shots = circuit.compile_detector_sampler(seed=1).sample(60)
        whole = detmatch.Decoder(circuit, "stream").decode_batch(shots)
        assert whole.any()
        assert [feed(stream, shot, rounds + 1).tolist() for shot in shots] == whole.tolist()


def test_a_billion_rounds_are_not_unrolled_and_the_memory_does_not_grow(tmp_path):
    detmatch.Decoder(surface_code(3, 3, 0.01), "stream").stream()
    surface_code(3, 10**9, 0.01, limited=False).to_file(tmp_path / "long.stim")
    started = time.process_time()
    decoder = detmatch.Decoder.from_stim_circuit_file(tmp_path / "long.stim", "stream")
    assert (decoder.num_detectors, time.process_time() - started < 10) == (8 * 10**9, True)
    stream, dice = pickle.loads(pickle.dumps(decoder)).stream(), np.random.default_rng(1)
    tracemalloc.start()
    for _ in range(3000):
        stream.push(dice.random(stream.width()) < 0.1)
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert (stream.rounds, stream.status, held < 20_000) == (3000, detmatch.Status.OK, True)
    with pytest.raises(detmatch.InputError, match="over the limit"):
        detmatch.Decoder.from_stim_circuit_file(tmp_path / "long.stim")


def test_a_failure_sticks_and_warns_and_the_next_run_decodes():
    stream = detmatch.Decoder(surface_code(3, 5, 0.01), {"preset": "stream", "max_events": 3}).stream()
    stream.push([1, 1, 1, 1])
    stream.push(bytes(1), bit_packed=True)
    assert stream.status == detmatch.Status.TOO_LARGE
    with pytest.warns(detmatch.FailedShotsWarning, match="raise max_events"):
        stream.finish([0] * 4)
    assert feed(stream, np.zeros(16, np.uint8), 3, return_status=True)[1] == detmatch.Status.OK


def test_a_bad_round_is_refused_and_changes_nothing():
    stream = detmatch.Decoder(fitted(model_of(surface_code(3, 2, 0.01))), "stream").stream()
    stream.push([0] * 4)
    for bits, message in (([0] * 7, r"round 1: it has shape \(7,\), and is 8 bits"), ([2] * 8, "neither 0 nor 1")):
        with pytest.raises(detmatch.InputError, match=message):
            stream.push(bits)
    with pytest.raises(detmatch.InputError, match="cannot end at this round"):
        stream.finish([0] * 4)
    stream.push([0] * 8)
    with pytest.raises(detmatch.InputError, match="only its last round left"):
        stream.push([0] * 8)
    assert stream.finish([0] * 4).tolist() == [0]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: detmatch.Decoder(stim.DetectorErrorModel("error(0.1) D0 L0"), "stream"), r"detector 0 .* DETECTOR\("),
        (lambda: detmatch.Decoder(np.eye(2)).stream(), "a check matrix"),
        (lambda: detmatch.Decoder(ring(3), "paper").stream(), "config='stream'"),
        (lambda: detmatch.Decoder(ring(3)).stream(measurements=surface_code(3, 3, 0)), "one experiment's"),
        (lambda: detmatch.Decoder(ring(10**6, p=0.6), "stream"), "do not repeat"),
    ],
)
def test_what_cannot_stream_is_told_what_to_give(make, message):
    with pytest.raises(detmatch.InputError, match=message):
        make()


@pytest.mark.parametrize("rounds", [1, 4, 41])
def test_raw_measurements_and_sweep_bits_decode_as_stims_detection_events_do(rounds):
    circuit, dice = swept_circuit(rounds), np.random.default_rng(1)
    decoder = detmatch.Decoder(circuit, "stream")
    measured, sweeps = circuit.compile_sampler(seed=1).sample(60), dice.random((60, 3)) < 0.2
    events = circuit.compile_m2d_converter().convert(measurements=measured, sweep_bits=sweeps, append_observables=False)
    stream, arriving = decoder.stream(measurements=circuit), np.column_stack([measured[:, :8], sweeps, measured[:, 8:]])
    assert stream.width() == 8 + 3
    assert [feed(stream, bits, rounds + 1).tolist() for bits in arriving] == decoder.decode_batch(events).tolist()


def test_a_run_sampled_in_pieces_has_the_rates_of_stims_whole_shots():
    model = model_of(surface_code(3, 20_000, 0.01))
    run, again = SampledRun(model, 1), SampledRun(model, 1)
    ours, theirs = run.events(), model.compile_sampler(seed=1).sample(1)[0][0]
    assert len(ours) == len(theirs)
    for lag in (0, 8, 24):
        counts = [np.count_nonzero(bits[lag:] & bits[: len(bits) - lag]) for bits in (ours, theirs)]
        assert abs(counts[0] - counts[1]) < 8 * counts[1] ** 0.5
    assert [*again.rounds([8] * 20_000)] == np.packbits(ours, bitorder="little").tolist()
    # With little noise, the flips that go with the events are the ones that a decoder finds.
    quiet = StreamWorkload.generated(3, 30_000, 2e-5)
    shots, actual = (np.concatenate(column) for column in zip(*quiet.sample(8, 1), strict=True))
    assert not quiet.unrolled
    assert 0 < actual.sum() < 8
    assert np.array_equal(detmatch.Decoder(quiet.model, "stream").decode_batch(shots, bit_packed_shots=True), actual)


def test_sycamores_raw_measurements_make_as_few_mistakes_as_pymatching(cli):
    data = outside_data("sycamore-d5-r25")
    raw = "--measurements", data / "circuit_ideal.stim", "--in", data / "measurements.b8", "--sweep", data / "sweep.b8"
    command = "count_mistakes --config stream --in_format b8 --obs_in", data / "obs_flips_actual.01", "--dem"
    counts = [
        cli(*command, data / "circuit_detector_error_model.dem", *source).out
        for source in (raw, ("--in", data / "detection_events.b8"))
    ]
    assert counts[0] == counts[1]
    assert int(counts[0].split()[0]) <= 1.01 * 4572


def test_the_flags_for_measurements_are_checked(refusal, tmp_path):
    swept_circuit(3).to_file(tmp_path / "c.stim")
    model_of(swept_circuit(3)).to_file(tmp_path / "m.dem")
    (tmp_path / "m.01").write_text(("0" * 33 + "\n") * 2)
    (tmp_path / "one.01").write_text("000\n")
    (tmp_path / "three.01").write_text("000\n" * 3)
    raw = "predict --in m.01 --in_format 01 --measurements"
    assert "use --config stream" in refusal(f"{raw} --circuit c.stim")
    assert "--measurements F.stim" in refusal(f"{raw} --config stream --dem m.dem")
    assert "3 sweep bits" in refusal(f"{raw} --config stream --circuit c.stim")
    assert "shot 1: the sweep bits end" in refusal(f"{raw} --config stream --circuit c.stim --sweep one.01")
    assert "shot 2: the shots end" in refusal(f"{raw} --config stream --circuit c.stim --sweep three.01")
    assert "Add --measurements" in refusal("predict --in m.01 --circuit c.stim --sweep one.01")
