"""Other people's circuits and real hardware shots, where they are at hand."""

import numpy as np
import pytest
from support import config, outside_data

from detmatch import Decoder
from detmatch.registry.cores import software_of
from detmatch.software.oracle import Baseline
from detmatch.software.tally import is_mistake
from detmatch.workloads.workload import Workload


def assert_weights_of_pymatching(workload, shots):
    """Counts of mistakes hide many wrong matchings. Each shot's weight, to within rounding, does not."""
    ours, theirs = (
        decoder.decode_batch(shots, bit_packed_shots=True, return_weights=True)[1]
        for decoder in (Decoder(workload.model), Baseline(workload.model).matching)
    )
    assert ours == pytest.approx(theirs, rel=0.005, abs=0.01)


@pytest.mark.parametrize(("name", "theirs"), [("d3-r01", 794), ("d3-r05", 7825), ("d5-r05", 7412)])
def test_sycamore(cli, name, theirs):
    folder = outside_data(f"sycamore-{name}")
    model, shots = folder / "circuit_detector_error_model.dem", folder / "detection_events.b8"
    code, out, _ = cli(
        "count_mistakes --strict --in_format b8 --dem", model, "--in", shots, "--obs_in", folder / "obs_flips_actual.01"
    )
    assert code == 0
    assert int(out.removesuffix(" / 50000\n")) == pytest.approx(theirs, rel=0.003)


@pytest.mark.parametrize(
    ("name", "theirs"), [("toric_code_unrotated_memory_x_5_0.005", 11), ("negative_weight_circuit", 102)]
)
def test_pymatching_samples(cli, name, theirs):
    model, shots = outside_data(f"pymatching/{name}.dem"), outside_data(f"pymatching/{name}_1000.b8")
    out = cli("count_mistakes --in_format b8 --in_includes_appended_observables --dem", model, "--in", shots).out
    assert out == f"{theirs} / 1000\n"
    workload = Workload.from_model_file(model)
    assert_weights_of_pymatching(workload, next(workload.recorded(str(shots), "b8", appended=True)).events)


@pytest.mark.filterwarnings("ignore::detmatch.InputWarning")
@pytest.mark.parametrize("name", ["tesseract/surface_z_d3", "tesseract/surface_z_d5", "tqec/cnot", "floquet/bolza_EM3"])
def test_circuits(name):
    workload = Workload.from_circuit_file(outside_data(f"{name}.stim"))
    shots, actual = next(workload.sample(4000, 1))
    decoded = software_of(workload.graph, config("fast")).decode(shots)
    theirs = np.any(Baseline(workload.model).predict(shots)[0] != actual, axis=1).sum()
    assert is_mistake(decoded.status, decoded.flips, actual).sum() <= theirs + 2 * theirs**0.5
    assert_weights_of_pymatching(workload, shots)


def test_a_colour_code_is_refused(refusal):
    circuit = outside_data("tesseract/color_superdense_d5.stim")
    assert "not matchable" in refusal("predict --circuit", circuit, "--in", circuit)
