"""The Tcl scripts and constraints of an export, against stand-ins that record their calls. No vendor tool runs."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from support import SMALL_PAPER, flags, need
from vendor_scripts import run

from detmatch.cli import main

SCRIPTS = ("vivado", "quartus", "package_ip")
CLOCKS = {"detmatch_top": "clk", "detmatch_axi": "aclk"}


@pytest.fixture(scope="module")
def bundles(tmp_path_factory):
    need("tclsh")
    root = tmp_path_factory.mktemp("bundles") / "a b;$x [exit] {c"
    for hdl in ("vhdl", "verilog"):
        assert (
            main(["export", "--distance=3", f"--hdl={hdl}", f"--out={root / hdl}", *flags("paper", SMALL_PAPER)]) == 0
        )
    return root


def paths(listing):
    program = "puts [join $env(LISTING) \\n]"
    done = subprocess.run(
        ["tclsh"], input=program, env=os.environ | {"LISTING": listing}, capture_output=True, text=True
    )
    return [Path(line) for line in done.stdout.splitlines()]


def sources(bundle):
    return [bundle / name for name in (bundle / "sources.txt").read_text().split()]


def assert_constrained(calls, bundles, top):
    ports = re.findall(
        r"^    (input|output) (\[\S+ )?(\w+)", (bundles / f"verilog/hdl/{top}.v").read_text(), re.MULTILINE
    )
    assert calls["create_clock"] == [["-name", CLOCKS[top], "-period", "5.000", CLOCKS[top]]]
    for way in ("input", "output"):
        [(_, clock, delay, listed)] = calls[f"set_{way}_delay"]
        wanted = [name + "[*]" * bool(bits) for kind, bits, name in ports if kind == way and name != clock]
        assert (clock, delay, listed.split()) == (CLOCKS[top], "1.250", wanted)


@pytest.mark.parametrize("top", CLOCKS)
@pytest.mark.parametrize("hdl", ["vhdl", "verilog"])
def test_vivado_reads_every_file_and_times_every_port(bundles, hdl, top):
    calls, error = run(bundles / hdl, "vivado", "some-part", top)
    read = paths(" ".join(listing for (listing,) in calls[f"read_{hdl}"] + calls["read_mem"]))
    assert (error, sorted(read)) == ("", sorted((bundles / hdl / "hdl").iterdir()))
    assert bool(calls["read_mem"]) == (hdl == "verilog")
    assert calls["synth_design"] == [["-top", top, "-part", "some-part", "-mode", "out_of_context"]]
    assert calls["set_msg_config"] == [["-id", "Synth 8-4445", "-new_severity", "ERROR"]]
    assert_constrained(calls, bundles, top)


@pytest.mark.parametrize("check", ["setup", "hold"])
def test_vivado_fails_on_negative_slack_once_it_has_written_its_reports(bundles, check):
    calls, error = run(bundles / "vhdl", "vivado", **{check.upper(): "-0.02"})
    assert error.startswith(f"The {check} slack is -0.02 ns")
    assert calls["report_timing_summary"] and calls["write_checkpoint"] == [["-force", "detmatch_top.dcp"]]


@pytest.mark.parametrize("top", CLOCKS)
def test_quartus_gets_a_family_and_times_every_port(bundles, top):
    calls, error = run(bundles / "vhdl", "quartus", "10AX", top)
    settings = [(name, value) for _, name, value in calls["set_global_assignment"]]
    assert (error, settings[:3]) == ("", [("FAMILY", "Arria 10"), ("DEVICE", "10AX"), ("TOP_LEVEL_ENTITY", top)])
    assert [Path(value) for name, value in settings if name == "VHDL_FILE"] == sources(bundles / "vhdl")
    assert_constrained(calls, bundles, top)


@pytest.mark.parametrize("hdl", ["vhdl", "verilog"])
def test_the_ip_has_every_file_and_three_buses_on_its_clock(bundles, hdl):
    calls, error = run(bundles / hdl, "package_ip")
    assert (error, sorted(paths(calls["add_files"][0][1]))) == ("", sorted((bundles / hdl / "hdl").iterdir()))
    assert ["top", "detmatch_axi", "object"] in calls["set_property"]
    joined = [(words[1], words[3]) for words in calls["ipx::associate_bus_interfaces"]]
    assert joined == [("s_axis", "aclk"), ("m_axis", "aclk"), ("s_axil", "aclk")]
    assert list(calls)[-2:] == ["ipx::save_core", "close_project"]
    assert run(bundles / hdl, "package_ip", BUSES="s_axis s_axil")[1].startswith("Vivado found no bus m_axis")


@pytest.mark.parametrize("script", SCRIPTS)
def test_a_missing_memory_file_stops_a_script_before_the_tool_starts(bundles, tmp_path, script):
    assert {path.stem for path in (bundles / "verilog/scripts").iterdir()} == {*SCRIPTS, "bundle"}
    bundle = shutil.copytree(bundles / "verilog", tmp_path / "copy")
    (memory := next(bundle.glob("hdl/*.mem"))).unlink()
    calls, error = run(bundle, script)
    assert (calls, error.startswith(f"{memory} is missing")) == ({}, True)


def test_an_unknown_top_is_refused(bundles):
    assert "Choose from: detmatch_top detmatch_axi" in run(bundles / "vhdl", "vivado", "part", "decoder")[1]


def test_both_languages_name_the_bus_of_every_port(bundles):
    verilog, vhdl = (
        (bundles / name).read_text() for name in ("verilog/hdl/detmatch_axi.v", "vhdl/hdl/detmatch_axi.vhd")
    )
    marks = dict(re.findall(r'X_INTERFACE_INFO of (\w+): signal is "(.*)"', vhdl))
    assert list(marks) == re.findall(r"^        (\w+): (?:in|out) ", vhdl, re.MULTILINE)
    assert list(marks.values()) == re.findall(r'X_INTERFACE_INFO = "(.*)"', verilog)
    assert marks["m_axis_tkeep"] == "xilinx.com:interface:axis:1.0 m_axis TKEEP"
    assert marks["s_axil_araddr"] == "xilinx.com:interface:aximm:1.0 s_axil ARADDR"
    assert marks["irq"] == "xilinx.com:signal:interrupt:1.0 irq INTERRUPT"
    for parameter in ("POLARITY ACTIVE_LOW", "SENSITIVITY LEVEL_HIGH", "ASSOCIATED_BUSIF s_axis:m_axis:s_axil,"):
        assert all(f'"{parameter}' in text for text in (verilog, vhdl))


def test_memories_are_described_as_each_tool_wants(bundles):
    memories = [path.read_text() for path in (bundles / "vhdl/hdl").iterdir() if "word_array" in path.read_text()]
    assert len(memories) > 5
    assert all('attribute ramstyle of words: signal is "no_rw_check"' in text for text in memories)
    typed = re.findall(r"hdl/(\S+): \{file_type: mem,", (bundles / "verilog/detmatch.core").read_text())
    assert sorted(typed) == sorted(path.name for path in bundles.glob("verilog/hdl/*.mem")) != []
