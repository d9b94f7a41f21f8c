"""What an export of `stream` says of itself, and the tables that its core takes and refuses."""

import json
import re
import tomllib
from pathlib import Path

import pytest
import stim
from exported_core import TLAST, answers, round_words, table_words
from stream_models import fitted, shuffled, swept_circuit
from support import ACCURACY, TINY_STREAM, flags

import detmatch
from detmatch.fpga.host import Host
from detmatch.workloads.workload import Workload

TINY = {key: TINY_STREAM[key] for key in ("processors", "word_bits", "fifo_rounds")}


def export(cli, folder, *arguments):
    outcome = cli(f"export --hdl verilog --out {folder}", *arguments)
    assert outcome.code == 0
    return outcome


def manifest_in(folder):
    return json.loads(Path(folder, "manifest.json").read_text())


def results(folder, words, count):
    host = Host(Path(folder, "manifest.json"))
    found = answers(folder, words, count, result_bits=8 * host.result_bytes)
    return [host.result(word.to_bytes(host.result_bytes, "little")) for word in found]


def run_of(rounds):
    """A d=3 run with one event, in its first round."""
    return [[1, 0, 0, 0], *[[0] * 8] * (rounds - 2), [0] * 4]


def test_tables_that_outgrow_the_room_are_foretold_and_change_nothing(cli):
    export(cli, "first", "--distance", 3, *flags("stream", TINY))
    keys = tomllib.loads(Path("first/config.toml").read_text())
    assert [keys[key] for key in ("band", "processors", "table_kinds", "table_blocks")] == [3, 4, 16, 16]

    # Far too many blocks; a few too many, in a frame shorter than the room; and too many kinds.
    fitted(Workload.generated(3, 5).model).to_file("few.dem")
    fitted(Workload.generated(3, 16).model).to_file("kinds.dem")
    run = round_words(run_of(4))
    words = [*run]
    for model, key in ((ACCURACY / "fitted.dem", "blocks"), ("few.dem", "blocks"), ("kinds.dem", "kinds")):
        said = export(cli, "second", "--dem", model, "--config", "first/config.toml").err
        assert f"will not fit a core with table_{key} = 16" in said
        assert manifest_in("second")["table_signature"] == manifest_in("first")["table_signature"]
        words += [*table_words("second/tables.hex"), *run]
    before, *others = results("first", words, 7)
    assert (before["status"], before["weight"] > 0) == ("ok", True)
    assert [each["status"] for each in others[::2]] == ["bad_frame"] * 3
    assert others[1::2] == [before] * 3


def test_reserved_room_takes_them_again_and_again(cli):
    export(cli, "first", "--distance", 3, *flags("stream", TINY | {"table_blocks": 40}))
    assert export(cli, "second", "--dem", ACCURACY / "fitted.dem", "--config", "first/config.toml").err == ""
    first, second = table_words("first/tables.hex"), table_words("second/tables.hex")
    # The last of these ends within the succession, so it has changed nothing either.
    frames = second, first, second, [*first[:3], TLAST | first[3]]
    found = results("first", [word for frame in frames for word in (*frame, *round_words(run_of(4)))], 8)
    assert [each["status"] for each in found[::2]] == ["tables_loaded"] * 3 + ["bad_frame"]
    # The fitted model has only runs of 11 rounds.
    assert [each["status"] for each in found[1::2]] == ["bad_frame", "ok", "bad_frame", "bad_frame"]


def test_a_model_of_one_length_says_so_everywhere(cli):
    export(cli, "core", "--dem", ACCURACY / "fitted.dem", *flags("stream", TINY))
    assert manifest_in("core")["run_lengths"] == {"listed": [11], "step": 0}
    assert "**exactly 11 rounds**" in Path("core/DATASHEET.md").read_text()
    assert "#define DETMATCH_RUN_LENGTHS {11}" in Path("core/host/detmatch.h").read_text()
    host = Host("core/manifest.json")
    assert len(host.run(run_of(11))) == 11
    for rounds in (10, 12):
        with pytest.raises(ValueError, match=f"no run of {rounds} rounds, only 11"):
            host.run(run_of(rounds))


def test_the_result_shows_a_lost_round_and_a_lost_last_flag(cli):
    export(cli, "core", "--distance", 3, *flags("stream", TINY))
    run = round_words(run_of(9))
    found = results("core", [*run, *run[:4], *run[5:], *run[:-1], run[-1] ^ 1, *run], 3)
    assert [(each["status"], each["rounds"]) for each in found] == [("ok", 9), ("ok", 8), ("ok", 18)]


def test_a_bundle_says_what_it_was_built_for(cli):
    export(cli, "core", "--distance", 3, "--rounds", 2000, "--p", 0.002, *flags("stream", TINY))
    manifest, sheet = manifest_in("core"), Path("core/DATASHEET.md").read_text()
    assert manifest["built_for"]["workload"] == {"distance": 3, "rounds": 2000, "p": 0.002}
    assert (manifest["built_for"]["input"], manifest["run_lengths"]) == ("detection_events", {"listed": [2], "step": 1})
    assert manifest["round_bits"] == [
        {"round": 0, "detectors": [[0, 3]]},
        {"round": 1, "detectors": [[4, 11]]},
        {"round": 2000, "detectors": [[15996, 15999]]},
    ]
    size = len(Host("core/manifest.json").tables())
    for words in ("distance 3", "p = 0.002", "**detection events**", "| 1 | D4 to D11 |", f"**{size:,} bytes**"):
        assert words in sheet
    for words in ("c_sg_length_width", "power up at zero", "`s_axis_tready` stays low"):
        assert words in sheet
    defines = dict(re.findall(r"#define DETMATCH_(\w+) (\d+)u", Path("core/host/detmatch.h").read_text()))
    wanted = {"ROUND_FLAG_LAST": "1", "ROUND_FLAG_PATIENT": "2", "ROUND_PAYLOAD_BIT": "8", "TABLE_BYTES": str(size)}
    assert defines.items() >= wanted.items()


def test_a_bundle_maps_measurements_and_keeps_a_files_name_as_text(cli, tmp_path):
    swept_circuit(3).to_file(path := tmp_path / "a `b` <i>|.stim")
    export(cli, "core", "--circuit", path, "--measurements", *flags("stream", TINY))
    manifest, sheet = manifest_in("core"), Path("core/DATASHEET.md").read_text()
    assert (manifest["built_for"]["workload"], manifest["built_for"]["input"]) == (
        {"circuit": path.name},
        "measurements",
    )
    assert manifest["round_bits"][0] == {"round": 0, "measurements": [[0, 7]], "sweep_bits": [[0, 2]]}
    assert manifest["round_bits"][-1] == {"round": 3, "measurements": [[24, 32]]}
    assert ("`a \\u0060b\\u0060 <i>|.stim`" in sheet, "**raw measurements**" in sheet) == (True, True)
    assert str(tmp_path) not in sheet


def test_a_bundle_maps_detectors_that_are_listed_out_of_order(tmp_path):
    model = shuffled(Workload.generated(3, 4).model)
    detmatch.export(model, out=tmp_path, hdl="verilog", config="stream", set=TINY | {"time_axis": 2})
    times = {detector: own[2] for detector, own in model.get_detector_coordinates().items()}
    for round, listed in enumerate(manifest_in(tmp_path)["round_bits"]):
        detectors = [detector for first, last in listed["detectors"] for detector in range(first, last + 1)]
        assert detectors == sorted(detector for detector, time in times.items() if time == round)
    assert round == 4


@pytest.mark.filterwarnings("ignore::detmatch.InputWarning")
def test_export_gives_the_excess_of_a_window_that_is_too_short(tmp_path):
    circuit = stim.Circuit.from_file(ACCURACY / "noisy_readout.stim")
    found = detmatch.export(circuit, out=tmp_path, hdl="verilog", config="stream", set=TINY | {"history": 4})
    assert found.excess_errors == found.window_errors - found.whole_run_errors
    assert 0 < found.excess_rate_low < found.excess_rate < found.excess_rate_high
    # PyMatching gets 139 of 20,000 wrong.
    assert 0.003 < found.whole_run_errors / found.excess_shots < 0.012
    assert f"{found.window_errors} logical errors in" in (tmp_path / "DATASHEET.md").read_text()
