"""What users stored with the release that brought `stream`, and what it offered them. The samples never change."""

import inspect
import json
import pickle
import re
import tomllib
from pathlib import Path

import numpy as np
import pymatching
import pytest
import stim
from exported_core import answers, round_words, table_words
from support import read_csv

import detmatch
from detmatch.fpga.host import Host
from detmatch.registry.cores import rig_of
from detmatch.workloads.workload import Workload

HERE = Path(__file__).parent
SURFACE = json.loads((HERE / "surface.json").read_text())
MANIFEST = json.loads((HERE / "stream_manifest.json").read_text())
CIRCUIT = stim.Circuit.from_file(HERE / "memory.stim")
RUNS = stim.read_shot_data_file(path=str(HERE / "runs.01"), format="01", num_detectors=CIRCUIT.num_detectors)
PREDICTIONS = pymatching.Matching.from_stim_circuit(CIRCUIT).decode_batch(RUNS).ravel().tolist()
#: The weights that the release gave to the runs, in the units of `stream_tables.hex`.
WEIGHTS = [
    251, 410, 849, 197, 438, 0, 187, 695, 394, 184, 155, 0, 223, 223, 155, 310, 310, 371, 155, 279, 509, 155, 448, 0,
]  # fmt: skip


def rounds_of(run):
    """The first and the last round have 4 detectors, and the others 8."""
    return np.split(run, range(4, len(run), 8))


@pytest.mark.parametrize("name", ["fast", "paper", "stream"])
def test_a_pickled_decoder_loads_decodes_and_pickles_again(name):
    stored = pickle.loads((HERE / f"{name}.pickle").read_bytes())
    # Run 2 has more events than the paper's decoder holds.
    failed = [2] if name == "paper" else []
    for decoder in (stored, pickle.loads(pickle.dumps(stored))):
        flips, statuses = decoder.decode_batch(RUNS, return_statuses=True)
        assert decoder.config == detmatch.load_config(name)
        assert (flips.ravel().tolist(), np.flatnonzero(statuses).tolist()) == (PREDICTIONS, failed)


def test_the_pickled_stream_takes_rounds():
    stream = pickle.loads((HERE / "stream.pickle").read_bytes()).stream()
    for run, prediction in zip(RUNS, PREDICTIONS, strict=True):
        *rounds, last = rounds_of(run)
        for bits in rounds:
            stream.push(bits)
        assert stream.finish(last).tolist() == [prediction]


def test_the_configuration_loads_whole():
    stored = tomllib.loads((HERE / "stream.toml").read_text())
    del stored["format"]
    assert detmatch.load_config(HERE / "stream.toml").as_dict().items() >= stored.items()


@pytest.mark.filterwarnings("error::detmatch.InputWarning")
def test_its_core_keeps_the_manifests_layout_and_takes_the_frames(cli):
    # Other noise, so that the weights below can come only from the released tables.
    Path("other.stim").write_text(re.sub(r"X_ERROR\(.*?\)", "X_ERROR(0.002)", str(CIRCUIT)))
    assert cli("export --hdl verilog --circuit other.stim --out core --config", HERE / "stream.toml").code == 0
    manifest = json.loads(Path("core/manifest.json").read_text())
    for key in ("registers", "result_fields"):
        assert manifest[key].items() >= MANIFEST[key].items()
    for key in ("registers", "short_fields"):
        assert manifest["axi"][key].items() >= MANIFEST["axi"][key].items()
    for key in ("statuses", "round_kinds", "table_signature"):
        assert manifest[key] == MANIFEST[key]
    assert manifest.keys() >= MANIFEST.keys()

    runs = [word for run in RUNS for word in round_words(rounds_of(run))]
    words = answers("core", [*table_words(HERE / "stream_tables.hex"), *runs], 1 + len(RUNS), result_bits=96)
    host = Host(HERE / "stream_manifest.json")
    loaded, *results = (host.result(word.to_bytes(host.result_bytes, "little")) for word in words)
    assert loaded["status"] == "tables_loaded"
    assert [result["status"] for result in results] == ["ok"] * len(RUNS)
    assert [result["weight"] for result in results] == WEIGHTS
    assert [result["flips"] for result in results] == PREDICTIONS


def test_the_host_module_opens_the_manifest_and_frames_rounds_as_released():
    host, rounds = Host(HERE / "stream_manifest.json"), rounds_of(RUNS[0])
    assert (host.result_bytes, host.short_bytes) == (12, 8)
    assert host.registers == MANIFEST["registers"] | MANIFEST["axi"]["registers"]
    framed = [int.from_bytes(frame, "little") for frame in host.run(rounds)]
    assert framed == [word % 2**64 for word in round_words(rounds)]


@pytest.mark.parametrize("command", SURFACE["flags"])
def test_the_flags_remain(cli, capfd, command):
    with pytest.raises(SystemExit):
        cli(command, "--help")
    flags = re.findall(r"^  (?:-h, )?(--\w+)", capfd.readouterr().out, re.MULTILINE)
    assert set(flags) >= set(SURFACE["flags"][command])


@pytest.mark.parametrize("group", ["functions", "decoder", "run"])
def test_functions_and_methods_keep_their_parameters(group):
    decoder = detmatch.Decoder(CIRCUIT, "stream")
    owner = {"functions": detmatch, "decoder": decoder, "run": decoder.stream()}[group]
    for name, released in SURFACE[group].items():
        assert hasattr(owner, name)
        if released is not None:
            found = inspect.signature(getattr(owner, name)).parameters
            positional = [each for each in found if found[each].kind == inspect.Parameter.POSITIONAL_OR_KEYWORD]
            assert found.keys() >= set(released)
            assert positional[: len(released)] == released[: len(positional)]


def test_the_keys_remain():
    assert detmatch.load_config("stream").as_dict().keys() >= set(SURFACE["keys"])


def test_the_report_keeps_its_columns(cli):
    assert cli("report --config stream --distances 3 --shots 20 --no_check --workers 1 --out r").code == 0
    [row] = read_csv("r/latency.csv")
    assert row.keys() >= set(SURFACE["stream_report_columns"])


def test_the_pooled_arrays_estimate_stands():
    found = detmatch.estimate(vertices=12, set={"schedule": "log_depth_adjugate", "processors": 8})
    assert found.as_dict().items() >= SURFACE["pool_estimate_12"].items()


def test_its_configuration_still_makes_the_very_frame_that_its_core_was_given():
    rig = rig_of(Workload.of(CIRCUIT).graph, detmatch.load_config(HERE / "stream.toml"))
    released = [int(word, 16) for word in (HERE / "stream_tables.hex").read_text().split()]
    assert list(rig.hardware.table_frame(rig.tables).words) == released


@pytest.mark.filterwarnings("ignore::detmatch.InputWarning")
def test_its_configuration_keeps_the_signature_of_a_model_that_now_gets_more():
    slow_readout = Workload.of(stim.Circuit(re.sub(r"X_ERROR\(.*?\)", "X_ERROR(0.1)", str(CIRCUIT)))).graph
    stored, today = (rig_of(slow_readout, detmatch.load_config(name)) for name in (HERE / "stream.toml", "stream"))
    assert stored.hardware.band.signature == MANIFEST["table_signature"] != today.hardware.band.signature
    assert not any(stored.plan.band.endings)
