"""Inputs and surroundings in which a command could give a wrong answer, a traceback or no remedy."""

import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pymatching
import pytest
import stim
from support import FAULTS, ROOT, SMALL_FAST, flags, need_simulator

from detmatch.reports.measuring.shots import portable, restored
from detmatch.workloads.stim_files import exact_text, surface_code
from detmatch.workloads.workload import Workload

MEMORY = ROOT / "tests/released/model.dem"
THREE = (FAULTS / "three.01").read_text()


def test_two_decoders_that_both_fail_do_not_agree(cli):
    need_simulator("verilator")
    files = "--dem", FAULTS / "agree.dem", "--in", FAULTS / "agree.01"
    _, out, err = cli("cosim --json -", *files, *flags("fast", SMALL_FAST))
    result = json.loads(out)
    assert (result["failures"], result["pymatching_agreements"]) == ({"unmatchable": 3}, 0)
    assert "same prediction on 0 of 3" in err


@pytest.mark.parametrize("kind", ["circuit", "dem"])
def test_a_workload_reaches_the_workers_with_every_digit(tmp_path, kind):
    circuit = stim.Circuit(str(surface_code(3, 4, 0.25)).replace("0.25", "0.0123456789"))
    program = circuit if kind == "circuit" else circuit.detector_error_model(decompose_errors=True)
    (tmp_path / "file").write_text(exact_text(program))
    here = Workload.from_source({kind: tmp_path / "file"})
    there = restored(portable(here))
    assert (there.circuit if kind == "circuit" else there.model) == program
    assert all(map(np.array_equal, here.sample_chunk(1, 0), there.sample_chunk(1, 0)))


def test_exact_text_keeps_tags_targets_and_nested_blocks():
    circuit = stim.Circuit("""
        X_ERROR[a(b)\\C](0.1234567891) 0
        REPEAT 2 {
            REPEAT 3 {
                PAULI_CHANNEL_1(1.23456789e-30, 0, 0.3333333333333333) 1
                MPP(0.01234567891) !X0*Z1
            }
            DETECTOR(0.1234567891, -7) rec[-1]
            OBSERVABLE_INCLUDE(3) rec[-2]
        }
    """)
    assert stim.Circuit(exact_text(circuit)) == circuit != stim.Circuit(str(circuit))


@pytest.mark.parametrize(
    ("command", "remedy"),
    [
        ("predict --dem m.dem --in s.hits --in_format hits --config paper", "raise max_vertices (now 28"),
        (
            "predict --dem m.dem --in s.hits --in_format hits --set max_events=4",
            "raise max_events if a shot has over 4",
        ),
        ("solve g.json", "raise max_vertices (now 28"),
        ("cosim --dem m.dem --in s.hits --config fast --set processors=8 --set max_events=12", "or processors"),
        ("report --distances 3 --p 0.02 --shots 20 --no_check --workers 1 --set max_vertices=2 --out o", "(now 2,"),
        ("sweep study.toml --workers 1 --out o", "Raise max_vertices"),
    ],
    ids=["paper", "fast", "solve", "cosim", "report", "sweep"],
)
def test_too_large_comes_with_the_key_to_raise(cli, command, remedy):
    Path("m.dem").write_text("".join(f"error(0.1) D{d} L0\n" for d in range(16)))
    Path("s.hits").write_text(",".join(map(str, range(16))))
    Path("g.json").write_text('{"vertices": 30, "edges": []}')
    Path("study.toml").write_text("shots = 20\n[grid]\ndem = 'm.dem'\nmax_vertices = 2")
    code, out, err = cli(command)
    assert (code, remedy in out + err) == (0, True)
    assert all(remedy in page.read_text() for page in Path().glob("o/index.html"))


@pytest.mark.parametrize(
    ("name", "data", "format"),
    [
        ("three.01", THREE.encode(), "01"),
        ("shots", THREE.encode(), "01"),
        ("shots.txt", THREE.replace("\n", "\r\n").encode("utf-16"), "01"),
        ("appended", THREE.replace("\n", "1\n").encode("utf-8-sig"), "01"),
        ("long", (THREE * 999).encode("utf-16-be"), "01"),
        ("shots", b"shot D1\nshot D2\nshot D3\n", "dets"),
        ("shots", b"1,2\n\n13\n2", "hits"),
        ("shots.hits", b"\n\n\n", "hits"),
    ],
    ids=range(8),
)
def test_text_is_never_read_as_b8_in_silence(refusal, name, data, format):
    Path(name).write_bytes(data)
    assert f"Add --in_format {format}," in refusal("predict --dem", MEMORY, "--in", name)


def test_a_chosen_format_is_obeyed_and_real_b8_reads_under_any_name(cli):
    shots = np.array([list(line) for line in THREE.split()], np.uint8)
    expected = "".join(
        f"{flip}\n" for [flip] in pymatching.Matching.from_detector_error_model_file(MEMORY).decode_batch(shots)
    )
    common = "predict", "--dem", MEMORY, "--in"
    assert cli(*common, FAULTS / "three.01", "--in_format", "01") == (0, expected, "")
    code, out, err = cli(*common, FAULTS / "three.01", "--in_format", "b8")
    assert (code, len(out.split()), "looks like 01 text" in err) == (0, 25, True)
    for name in ("s.b8", "s.01", "s.hits", "s", "s.r8"):
        Path(name).write_bytes(np.packbits(shots, axis=1, bitorder="little").tobytes())
        code, out, err = cli(*common, name)
        assert (code, out, "--in_format" in err) == (0, expected, name == "s.r8")
    for data in (b"0\0\0", b"\n\n\n", b"010"):
        Path("s").write_bytes(data)
        assert cli(*common, "s")[::2] == (0, "")


def test_a_shot_of_no_bits_is_a_blank_line(cli):
    files = "--dem", FAULTS / "no_detectors.dem", "--in", FAULTS / "no_detectors.01"
    for format in ("01", "hits"):
        assert cli("predict --in_format", format, *files) == (0, "1\n1\n1\n", "")
    assert cli("count_mistakes", *files, "--obs_in", FAULTS / "no_detectors_obs.01") == (0, "0 / 3\n", "")
    Path("m.dem").write_text("error(0.1) D0")
    assert cli("predict --dem m.dem --in_format 01 --out p.01 --in", FAULTS / "no_detectors_obs.01").code == 0
    assert cli("count_mistakes --dem m.dem --obs_in p.01 --in", FAULTS / "no_detectors_obs.01") == (0, "0 / 3\n", "")


def test_coin_flips_cost_nothing_beside_improbable_edges(cli):
    need_simulator("verilator")
    files = "--dem", FAULTS / "coarse_weights.dem", "--in", FAULTS / "coarse_weights.01", "--in_format", "01"
    assert cli("predict", *files) == (0, "1\n", "")
    code, out, _ = cli("cosim --json -", *files, *flags("fast", SMALL_FAST))
    assert (code, [(shot["prediction"], shot["weight"]) for shot in json.loads(out)["per_shot"]]) == (0, [("1", 0)])


@pytest.mark.parametrize("preset", ["fast", "paper"])
def test_the_widest_model_decodes_in_four_gigabytes(preset):
    files = "--dem", FAULTS / "wide_limit.dem", "--in", FAULTS / "wide_limit.hits"
    command = "detmatch", "predict", "--config", preset, "--in_format", "hits", *files
    # The libraries reserve address space for each core's thread.
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "2"}
    out = subprocess.check_output(["sh", "-c", 'ulimit -v 4000000 && exec "$@"', "sh", *command], env=environment)
    assert out == b"0" * 1024 + b"\n"
