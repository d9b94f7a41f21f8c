"""A core and a schedule that are only registered work in every command. The core also tries the timed frames."""

import json
import os
import subprocess
from importlib import resources
from pathlib import Path

import pytest
from support import need, need_simulator
from toy_core import PARITY, Frugal

from detmatch.arch.paper.schedules import SCHEDULES
from detmatch.cosim import verilator
from detmatch.cosim.simulators import SIMULATORS, why_unavailable
from detmatch.fpga.paper import arrays
from detmatch.registry.cores import CORES, register

SHOTS = "--distance 3 --p 0.02 --shots 12 --set core=parity --json -"


@pytest.fixture(autouse=True)
def registered(monkeypatch):
    monkeypatch.setitem(SCHEDULES, "frugal", Frugal)
    monkeypatch.setitem(arrays.ARRAYS, "frugal", arrays.work_saving)
    register(PARITY)
    yield
    del CORES[PARITY.name]


@pytest.mark.parametrize(("spacing", "response"), [(5, 1), (2, 3)], ids=["in time", "behind"])
@pytest.mark.parametrize("simulator", SIMULATORS)
def test_cosim_counts_the_response_from_the_last_due_cycle(cli, simulator, spacing, response):
    need_simulator(simulator)
    code, out, _ = cli(f"cosim {SHOTS} --sim {simulator} --set link_latency={spacing}")
    shots = json.loads(out)["per_shot"]
    assert (code, [shot["rtl_cycles"] for shot in shots]) == (0, [response] * 12)
    assert [shot["prediction"] for shot in shots] == [str(shot["events"] % 2) for shot in shots]
    assert {shot["prediction"] for shot in shots} == {"0", "1"}


def test_estimate(cli):
    assert json.loads(cli("estimate --vertices 10 --set core=parity --json -").out)["cycles"] == 30
    assert json.loads(cli("estimate --vertices 4 --set schedule=frugal --json -").out)["processors_built"] == 2


def test_an_estimate_that_cannot_be_checked_is_not_called_checked(refusal):
    assert "cannot be checked" in refusal("estimate --vertices 10 --set core=parity --check")


@pytest.mark.parametrize(("hdl", "tool"), [("vhdl", "ghdl"), ("verilog", "iverilog")])
def test_export(cli, hdl, tool):
    need(tool)
    assert cli(f"export --distance 3 --set core=parity --hdl {hdl} --out .").code == 0
    assert subprocess.check_output(["./run_sim.sh"], text=True).startswith("PASS: 6 results")
    assert "their parity comes out" in Path("DATASHEET.md").read_text()


def test_the_schedule_in_cosim_and_export(cli):
    need("iverilog")
    design = "--distance 3 --set schedule=frugal --set word_bits=64 --set max_vertices=4 --set sets=1"
    assert cli(f"cosim {design} --p 0.005 --shots 10 --sim icarus").code == 0
    assert cli(f"export {design} --hdl verilog --out .").code == 0
    assert subprocess.check_output(["./run_sim.sh"], text=True).startswith("PASS")


def test_without_the_wheel_a_verilator_on_path_serves(cli, monkeypatch, tmp_path):
    need_simulator("verilator")
    root, script, path = resources.files("verilator"), tmp_path / "bin/verilator", os.environ["PATH"]
    script.parent.mkdir()
    monkeypatch.setattr(verilator, "_wheel", lambda: None)
    monkeypatch.setenv("PATH", f"{script.parent}{os.pathsep}{path}")
    script.write_text("#!/bin/sh\necho Verilator 4.038\n")
    script.chmod(0o755)
    assert "brew install verilator" in why_unavailable("verilator")
    assert json.loads(cli(f"cosim {SHOTS}").out)["simulator"] == "myhdl"

    script.write_text(f'#!/bin/sh\nVERILATOR_ROOT="{root}" exec "{root}/bin/verilator_bin" "$@"\n')
    code, out, _ = cli(f"cosim {SHOTS}")
    assert (code, json.loads(out)["simulator"]) == (0, "verilator")
