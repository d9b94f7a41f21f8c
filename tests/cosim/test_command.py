"""`detmatch cosim`, and the faults that it must catch."""

import dataclasses
import json
import re
import shlex
from pathlib import Path

import numpy as np
import pytest
from pymatching import Matching
from support import MODEL_CASES, SMALL_FAST, SMALL_PAPER, flags, need, need_simulator

from detmatch.cosim import simulators
from detmatch.workloads.stim_files import surface_code

PAPER, FAST = flags("paper", SMALL_PAPER), flags("fast", SMALL_FAST)
GRAPH = {"vertices": 4, "edges": [[0, 1, 26], [0, 3, 10], [1, 2, 8], [1, 3, 29], [2, 3, 12]]}


@pytest.fixture
def plant(monkeypatch):
    """Change the Verilog on its way to the simulator."""
    need("iverilog")
    convert = simulators.cached_design

    def damage(module, pattern, replacement):
        def damaged(*arguments):
            design = convert(*arguments)
            text, changes = re.subn(pattern, replacement, design.files[f"detmatch_{module}.v"])
            assert changes
            return dataclasses.replace(design, files=design.files | {f"detmatch_{module}.v": text})

        monkeypatch.setattr(simulators, "cached_design", damaged)

    return damage


def run_graph(cli):
    Path("g.json").write_text(json.dumps(GRAPH))
    code, out, _ = cli("cosim --graph g.json --no_perturb --sim icarus --json r.json", *PAPER)
    return code, out, json.loads(Path("r.json").read_text())


def test_a_planted_datapath_fault_is_caught_and_can_be_replayed(cli, plant):
    plant("processor", r"total \^ term", "total ^ (term << 1)")
    code, out, result = run_graph(cli)
    assert (code, result["output_mismatches"], result["cycle_mismatches"]) == (1, 1, 0)
    assert re.search(r"determinant +(0x10000000001000000000) +\1 +0x", out)
    replay = shlex.split(out.splitlines()[-1])
    assert cli(*replay[1:]).code == 1
    assert "$var" in Path(replay[-1]).read_text()


def test_a_planted_pipeline_stage_is_caught(cli, plant):
    plant(
        "batch_control",
        r"batch_launch <= (\(arrival_start \|\| .*);",
        r"begin : extra reg stage; stage <= !rst && \1; batch_launch <= stage; end",
    )
    code, out, result = run_graph(cli)
    assert (code, result["output_mismatches"], result["cycle_mismatches"]) == (1, 0, 1)
    assert result["per_shot"][0]["rtl_cycles"] == result["per_shot"][0]["model_cycles"] + 1
    assert "Mismatch on shot 0" in out


def test_a_hung_design_hits_the_cycle_cap(cli, plant):
    plant("batch_control", r"batch_launch <= \(arrival_start \|\| .*;", "batch_launch <= 0;")
    code, out, result = run_graph(cli)
    assert (code, result["per_shot"][0]["status"]) == (1, "no_answer")
    assert "no answer within the cap" in out


def test_a_mismatching_shot_is_saved_and_replays(cli, plant):
    plant("match_sender", r"(= .*conclusion_weight.*);", r"\1 + 1;")
    code, out, _ = cli("cosim --distance 3 --p 0.01 --shots 10 --sim icarus", *FAST)
    replay = shlex.split(out.splitlines()[-1])
    assert code == 1
    assert json.loads(Path(replay[-1]).with_name("graph.json").read_text())["vertices"] > 0
    assert Path(replay[-1]).with_name("index.html").read_text().count("<img") == 2
    assert cli(*replay[1:]).code == 1


@pytest.mark.parametrize("design", [PAPER, FAST], ids=["paper", "fast"])
def test_the_json_lists_what_predict_predicts(cli, design):
    need_simulator("verilator")
    code, out, _ = cli("cosim --distance 3 --p 0.008 --shots 450 --seed 4 --json -", *design)
    result = json.loads(out)
    assert (code, result["shots"], result["output_mismatches"], result["cycle_mismatches"]) == (0, 450, 0, 0)
    theirs = Matching(surface_code(3, 3, 0.008))
    decoded = [shot for shot in result["per_shot"] if shot["status"] == "ok"]
    events = [np.isin(range(24), shot["detectors"]) for shot in decoded]
    agreements = sum(theirs.decode_batch(np.array(events)).ravel() == [int(shot["prediction"]) for shot in decoded])
    # `paper` weighs an edge by -ln p, and PyMatching by its log-odds.
    assert result["pymatching_agreements"] == agreements >= len(decoded) - (2 if design is PAPER else 1)
    assert len(decoded) == sum(design is FAST or shot["events"] <= 4 for shot in result["per_shot"])
    assert (result["seed"], result["config"]["processors"]) == (4, 3 if design is PAPER else 8)

    Path("c.stim").write_text(str(surface_code(3, 3, 0.008)))
    Path("s.hits").write_text("".join(",".join(map(str, shot["detectors"])) + "\n" for shot in result["per_shot"]))
    out = cli("predict --circuit c.stim --in s.hits --in_format hits --status_out st", *design).out
    assert out.split() == [shot["prediction"] for shot in result["per_shot"]]
    assert Path("st").read_text().split() == [shot["status"] for shot in result["per_shot"]]
    recorded = json.loads(cli("cosim --circuit c.stim --in s.hits --shots 20 --json -", *design).out)
    assert recorded["per_shot"] == result["per_shot"][:20]


@pytest.mark.parametrize("design", [PAPER, FAST], ids=["paper", "fast"])
@pytest.mark.parametrize("case", [case for case in MODEL_CASES if "predictions" in case], ids=lambda case: case["name"])
def test_model_cases_on_the_whole_core(cli, case, design):
    need_simulator("verilator")
    Path("m.dem").write_text(case["dem"])
    Path("s.01").write_text("\n".join(case["shots"]))
    code, out, _ = cli("cosim --dem m.dem --in s.01 --json -", *design)
    answers = [shot["prediction"] if shot["status"] == "ok" else shot["status"] for shot in json.loads(out)["per_shot"]]
    assert (code, answers) == (0, case["predictions"])


@pytest.mark.parametrize("simulator", ["ghdl", "icarus"])
def test_a_core_whose_detectors_are_all_dropped(cli, simulator):
    need_simulator(simulator)
    Path("m.dem").write_text("error(0.5) D0\nerror(0.8) L0")
    code, out, _ = cli("cosim --dem m.dem --shots 4 --json - --sim", simulator, *FAST)
    assert (code, [shot["prediction"] for shot in json.loads(out)["per_shot"]]) == (0, ["1"] * 4)


def test_without_a_compiler_it_falls_back_and_says_so(cli, monkeypatch):
    monkeypatch.setenv("PATH", "")
    code, out, err = cli("cosim --distance 3 --shots 3 --json - --vcd w.vcd", *FAST)
    assert (code, json.loads(out)["simulator"]) == (0, "myhdl")
    assert "falling back to MyHDL" in err
    assert "$var" in Path("w.vcd").read_text()


def test_a_missing_simulator_names_its_package(refusal, monkeypatch):
    monkeypatch.setenv("PATH", "")
    assert "apt install ghdl" in refusal("cosim --distance 3 --sim ghdl", *FAST)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--distance 3 --config integer", "software only"),
        ("--distance 3 --config amplified", "--set word_bits=16384"),
        ("--distance 3 --config fast --set split=false", "software only"),
        ("--distance 19", "limited to 4,096"),
        ("--distance 3 --shots 1000 --vcd w", "at most 200"),
        ("--p 0.1", "Add --distance"),
        ("", "nothing to simulate"),
    ],
)
def test_refusals(refusal, arguments, message):
    assert message in refusal(f"cosim {arguments}")


@pytest.mark.parametrize("design", [PAPER, FAST], ids=["paper", "fast"])
def test_an_estimate_can_be_checked_against_the_rtl(cli, design):
    need_simulator("verilator")
    for option, status in (([], "checkable"), (["--check"], "checked")):
        assert json.loads(cli("estimate --vertices 6 --json -", *option, *design).out)["rtl"] == status
