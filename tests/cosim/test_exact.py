"""An exact simulation runs the files of an export, and takes its tables from them."""

import dataclasses
import json
import re
from pathlib import Path

import pytest
from support import SMALL_PAPER, config, flags, need_simulator

from detmatch.cosim.harness import cross_check
from detmatch.cosim.simulators import prepare
from detmatch.registry.cores import rig_of
from detmatch.reports.cosimulate import study as cosimulation
from detmatch.workloads.workload import Workload


@pytest.fixture(scope="module")
def rig():
    return rig_of(Workload.generated(3).graph, config(**SMALL_PAPER))


@pytest.mark.parametrize(("simulator", "hdl"), [("verilator", "verilog"), ("icarus", "verilog"), ("ghdl", "vhdl")])
def test_the_files_are_those_of_the_export(cli, rig, simulator, hdl):
    need_simulator(simulator)
    assert cli(f"export --distance 3 --hdl {hdl} --out .", *flags("paper", SMALL_PAPER)).code == 0
    files = prepare(simulator, rig.hardware, rig.tables, exact=True).design.files
    assert len(files) > 20
    assert files == {name: Path("hdl", name).read_text() for name in files}


def test_the_tables_come_from_the_memory_files(rig):
    need_simulator("verilator")
    trials = [rig.trial(shot.tobytes()) for shot in next(Workload.generated(3, p=0.005).sample(30, 1)).events]
    simulator = prepare("verilator", rig.hardware, rig.tables, exact=True)
    assert [c.outputs_agree and c.cycles_agree for c in cross_check(simulator, trials)] == [True] * 30

    design = simulator.design
    zeroed = design.files | {name: re.sub(r"\w", "0", text) for name, text in design.memories.items()}
    damaged = prepare("verilator", rig.hardware, design=dataclasses.replace(design, files=zeroed), exact=True)
    assert {c.rtl.status for c in cross_check(damaged, trials)} == {"no_tables"}


def test_the_command(cli, refusal, rig, monkeypatch):
    need_simulator("verilator")
    used = []

    def watched(simulator, trials):
        used.append(simulator)
        return cross_check(simulator, trials)

    monkeypatch.setattr(cosimulation, "cross_check", watched)
    code, out, _ = cli("cosim --exact --distance 3 --shots 20 --json -", *flags("paper", SMALL_PAPER))
    assert (code, json.loads(out)["exact"], used[0].tables_to_load) == (0, True, None)
    assert used[0].design == prepare("verilator", rig.hardware, rig.tables, exact=True).design
    assert "--sim verilator, ghdl or icarus" in refusal("cosim --exact --distance 3 --sim myhdl")
