"""What users stored with the first release, and what it offered them. The files beside this one never change."""

import dataclasses
import json
import pickle
import re
import tomllib
from pathlib import Path

import numpy as np
import pymatching
import pytest
import stim
from exported_core import answers, frame_words, table_words
from support import need_simulator, read_csv

import detmatch

HERE = Path(__file__).parent
SURFACE = json.loads((HERE / "surface.json").read_text())
MODEL = stim.DetectorErrorModel.from_file(HERE / "model.dem")
SHOTS = stim.read_shot_data_file(path=str(HERE / "shots.01"), format="01", num_detectors=24)
WORKLOAD = "--dem", HERE / "model.dem", "--in", HERE / "shots.01", "--in_format", "01"
PREDICTIONS = {
    "paper": [int(shot["prediction"]) for shot in SURFACE["paper_per_shot"]],
    "fast": pymatching.Matching(MODEL).decode_batch(SHOTS).ravel().tolist(),
}
#: The least weights of the shots' kept events, in the units of `fast_tables.hex`.
FAST_WEIGHTS = [147, 200, 599, 0, 0, 0, 192, 332, 192, 374, 378, 0, 161, 0, 0, 451, 549, 0, 146, 146, 186, 0, 332, 147]
OK, TABLES_LOADED = 0, 7


def stored_keys(name):
    return {key: value for key, value in tomllib.loads((HERE / f"{name}.toml").read_text()).items() if key != "format"}


@pytest.mark.parametrize("name", PREDICTIONS)
def test_a_configuration_loads_whole_and_runs(cli, name):
    assert detmatch.load_config(HERE / f"{name}.toml").as_dict().items() >= stored_keys(name).items()
    code, out, _ = cli("predict --strict --config", HERE / f"{name}.toml", *WORKLOAD)
    assert (code, list(map(int, out.split()))) == (0, PREDICTIONS[name])
    assert cli("estimate --vertices 6 --config", HERE / f"{name}.toml").code == 0


def test_the_study_runs(cli):
    assert cli("sweep --workers 1 --out o", HERE / "study.toml").code == 0
    rows = read_csv("o/results.csv")
    assert [(row["config"], row["processors"], row["shots"], row["failures"], row["error"]) for row in rows] == [
        (name, processors, "50", "0", "") for name in ("paper", "fast") for processors in ("8", "16")
    ]
    assert "A stored study" in Path("o/index.html").read_text()


@pytest.mark.parametrize("name", PREDICTIONS)
def test_a_pickled_decoder_loads_decodes_and_pickles_again(name):
    stored = pickle.loads((HERE / f"{name}.pickle").read_bytes())
    for decoder in (stored, pickle.loads(pickle.dumps(stored))):
        assert decoder.config == detmatch.load_config(HERE / f"{name}.toml")
        assert decoder.decode_batch(SHOTS).ravel().tolist() == PREDICTIONS[name]


@dataclasses.dataclass(frozen=True, kw_only=True)
class LaterConfig(detmatch.Config):
    later_key: bool = dataclasses.field(default_factory=lambda: True, metadata={"span": None, "words": ()})


def test_a_pickle_gets_the_defaults_of_keys_added_since(monkeypatch):
    monkeypatch.setattr(f"{detmatch.Config.__module__}.Config", LaterConfig)
    config = pickle.loads((HERE / "fast.pickle").read_bytes()).config
    assert config.as_dict().items() >= (stored_keys("fast") | {"later_key": True}).items()


@pytest.mark.parametrize(
    "subject", [lambda decoder: decoder, lambda decoder: decoder.config], ids=["decoder", "config"]
)
def test_a_pickle_from_a_later_release_is_refused(subject):
    data = pickle.dumps(subject(detmatch.Decoder.from_detector_error_model(MODEL)), protocol=0)
    later, changes = re.subn(rb"(Vformat\np\d+\nI)\d+", rb"\g<1>99", data)
    assert changes == 1
    with pytest.raises(detmatch.InputError, match=r"format is 99.*Upgrade"):
        pickle.loads(later)


def test_a_core_exported_for_another_memory_takes_the_table_frame_and_decodes_by_it(cli):
    other = stim.Circuit.generated(
        "surface_code:rotated_memory_x", distance=3, rounds=3, after_clifford_depolarization=0.002
    )
    other.to_file("other.stim")
    assert cli("export --config fast --circuit other.stim --hdl verilog --out core").code == 0
    shots = [[int.from_bytes(np.packbits(shot, bitorder="little"), "little")] for shot in SHOTS]
    words = [*table_words(HERE / "fast_tables.hex"), *frame_words(shots)]
    results = answers("core", words, 1 + len(SHOTS), result_bits=480)
    assert [word & 7 for word in results] == [TABLES_LOADED] + [OK] * len(SHOTS)
    assert [word >> 32 & (1 << 19) - 1 for word in results[1:]] == FAST_WEIGHTS
    assert [word >> 64 & 1 for word in results[1:]] == PREDICTIONS["fast"]


@pytest.mark.parametrize("command", SURFACE["flags"])
def test_the_flags_remain(cli, capfd, command):
    with pytest.raises(SystemExit):
        cli(command, "--help")
    assert set(re.findall(r"^  (?:-h, )?(--\w+)", capfd.readouterr().out, re.MULTILINE)) >= {*SURFACE["flags"][command]}


def test_the_public_names_and_their_arguments_remain():
    assert all(name in detmatch.__all__ and getattr(detmatch, name) for name in SURFACE["names"])
    assert detmatch.sinter_decoders().keys() >= {"detmatch", "detmatch-paper"}
    assert [str(detmatch.Status(code)) for code in range(5)] == [
        "ok", "overflow", "no_candidate", "too_large", "unmatchable",
    ]  # fmt: skip
    config = detmatch.load_config(source="fast", overrides={"sets": 40})
    assert detmatch.Config(**config.as_dict()) == config.replace(sets=40)
    for decoder in (
        detmatch.Decoder.from_detector_error_model(dem=MODEL, config=config, enable_correlations=False),
        detmatch.Decoder.from_detector_error_model(MODEL, config),
        detmatch.Decoder.from_detector_error_model_file(path=HERE / "model.dem", config=config),
        detmatch.Decoder.from_detector_error_model_file(HERE / "model.dem", config),
    ):
        assert (decoder.config, decoder.num_detectors, decoder.num_observables) == (config, 24, 1)
    flips, weights, statuses, proved = decoder.decode_batch(
        shots=SHOTS, return_weights=True, return_statuses=True, return_proved=True, bit_packed_shots=False,
        bit_packed_predictions=False, threads=None, enable_correlations=False,
    )  # fmt: skip
    assert (flips.ravel().tolist(), statuses.any(), proved.shape) == (PREDICTIONS["fast"], False, (24,))
    flip, weight, status = decoder.decode(syndrome=SHOTS[0], return_weight=True, return_status=True)
    assert (flip.tolist(), weight, status) == ([1], weights[0], detmatch.Status.OK)
    assert decoder.decode_to_matched_dets_array(syndrome=SHOTS[3]).shape == (0, 2)
    circuit = stim.Circuit("X_ERROR(0.1) 0\nM 0\nDETECTOR rec[-1]\nOBSERVABLE_INCLUDE(0) rec[-1]")
    assert detmatch.Decoder.from_stim_circuit(circuit=circuit, config="paper").decode([1]).tolist() == [1]


def test_the_estimate_keeps_its_keys_and_figures(cli):
    result = json.loads(cli("estimate --vertices 12 --json -").out)
    assert result.keys() >= {*SURFACE["estimate_keys"]}
    assert result.items() >= SURFACE["paper_estimate_12"].items()


def test_paper_gives_the_same_outputs_and_cycles_under_the_same_keys(cli):
    need_simulator("verilator")
    code, out, _ = cli("cosim --json -", *WORKLOAD)
    result, released = json.loads(out), SURFACE["paper_per_shot"]
    assert result.keys() >= {*SURFACE["cosim_keys"]}
    assert (code, [{key: shot[key] for key in released[0]} for shot in result["per_shot"]]) == (0, released)
