"""The studies as Python functions."""

import json
import pickle
import pkgutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from support import SMALL_FAST, SMALL_PAPER, flags, need_simulator

import detmatch
from detmatch.fpga.synthesis import Area, Synthesis
from detmatch.reports.synthesise import study as syntheses
from detmatch.workloads.stim_files import exact_text, model_of, surface_code

CIRCUIT = surface_code(3, 3, 0.008)
FAST, PAPER = {"config": "fast", "set": SMALL_FAST}, {"config": "paper", "set": SMALL_PAPER}
MARKUP = "<b>x&"


def assert_is_the_json(result, outcome):
    record = json.loads(outcome.out)
    assert result.as_dict() == record
    assert {key: getattr(result, key) for key in record} == record
    assert pickle.loads(pickle.dumps(result)) == result


def assert_shows(result, *texts):
    shown = result._repr_html_()
    assert all(text in shown for text in ("&lt;b&gt;x&amp;", "<table", *texts))
    assert MARKUP not in shown
    assert "<style" not in shown


def test_estimate(cli):
    Path(name := f"{MARKUP}.toml").write_text("word_bits = 256")
    result = detmatch.estimate(np.int64(8), deadline_ns=5e4, config=name, set={"max_vertices": 8})
    assert_is_the_json(
        result, cli("estimate --vertices 8 --deadline_ns 5e4 --set max_vertices=8 --json - --config", name)
    )
    assert result.cycles <= result.deadline_cycles == 10_000
    assert detmatch.estimate(vertices=8, config=result.config).cycles == result.cycles
    assert_shows(result, f"{result.cycles:,}")
    assert detmatch.estimate(vertices=16, set={"schedule": "log_depth", "processors": "unlimited"}).depth == 45


def test_cosimulate_takes_a_workload_in_every_form(cli):
    need_simulator("verilator")
    (path := Path(f"{MARKUP}.stim")).write_text(exact_text(CIRCUIT))
    result = detmatch.cosimulate(path, shots=30, seed=1, **FAST)
    assert_is_the_json(result, cli("cosim --shots 30 --seed 1 --json - --circuit", path, *flags("fast", SMALL_FAST)))
    assert (result.output_mismatches, result.cycle_mismatches, len(result.per_shot)) == (0, 0, 30)
    assert_shows(result, "reference = model = RTL on all 30")
    assert detmatch.cosimulate(CIRCUIT, shots=30, seed=1, **FAST).per_shot == result.per_shot

    Path("s.hits").write_text("".join(",".join(map(str, shot["detectors"])) + "\n" for shot in result.per_shot))
    entries = []
    recorded = detmatch.cosimulate(model_of(CIRCUIT), in_=Path("s.hits"), per_shot=entries.append, **FAST)
    assert (entries, recorded.per_shot, recorded.seed, recorded.logical_errors) == (result.per_shot, None, None, None)


def test_latency_report(cli):
    Path(name := f"{MARKUP}.toml").write_text(detmatch.load_config("paper", SMALL_PAPER).as_toml())
    result = detmatch.latency_report(np.array([3]), shots=50, no_check=True, workers=1, config=name)
    assert [path.name for path in Path().iterdir()] == [name]
    command = "report --distances 3 --shots 50 --no_check --workers 1 --out r --json - --config"
    assert_is_the_json(result, cli(command, name))
    assert_shows(result, "<img")


def test_sweep_takes_a_dict(cli):
    Path("s.toml").write_text("[grid]\nvertices = 4\nprocessors = [2, 4]")
    result = detmatch.sweep({"title": MARKUP, "grid": {"vertices": np.int64(4), "processors": (2, 4)}}, workers=1)
    assert_is_the_json(result, cli("sweep s.toml --out o --workers 1 --json -"))
    cycles = [detmatch.estimate(4, set={"processors": count}).cycles for count in (2, 4)]
    assert [row["mean_cycles"] for row in result.rows] == cycles
    assert_shows(result, "<img")


def test_export_and_synthesise(cli, monkeypatch):
    result = detmatch.export(CIRCUIT, out=MARKUP, hdl="verilog", **PAPER)
    assert cli("export --distance 3 --p 0.008 --hdl verilog --out c", *flags("paper", SMALL_PAPER)).code == 0
    assert all((result.folder / name).read_bytes() == Path("c", name).read_bytes() for name in result.files)
    assert_shows(result, "DATASHEET.md")

    found = Synthesis("ecp5", Area(900, 80, 2), {MARKUP: (3, Area(900, 80, 2))}, 101.5, ("net",), Area(700, 95, 1))
    monkeypatch.setattr(syntheses, "cached_synthesis", lambda *_, **__: found)
    routed = detmatch.synthesise(distance=3, route=True, **PAPER)
    assert_is_the_json(routed, cli("synth --distance 3 --route --json -", *flags("paper", SMALL_PAPER)))
    assert (routed.luts, routed.ffs, routed.brams, routed.fmax_mhz) == (700, 95, 1, 101.5)
    assert (routed.mapped_luts, routed.mapped_ffs, routed.mapped_brams) == (900, 80, 2)
    assert_shows(routed, "700 LUTs")
    assert_shows(routed, "900 LUTs")
    assert_shows(routed, "101.5 MHz")


def test_a_script_needs_no_main_guard_and_keeps_its_own_processes(tmp_path):
    (tmp_path / "script.py").write_text(
        "import multiprocessing, sys, time, detmatch\n"
        "print(sorted({'numpy', 'stim', 'myhdl'} & sys.modules.keys()))\n"
        "own = multiprocessing.get_context('fork').Process(target=time.sleep, args=(600,), daemon=True)\n"
        "own.start()\n"
        "result = detmatch.sweep({'check': True, 'grid': {'vertices': 4, 'processors': 'unlimited'}}, workers=1)\n"
        "own.join(0.2)\n"
        "print(result.computed, result.rows[0]['error'], own.is_alive())\n"
    )
    assert subprocess.check_output([sys.executable, "script.py"], cwd=tmp_path, text=True) == "[]\n1 None True\n"


def test_no_module_can_shadow_a_public_name():
    assert not {module.name for module in pkgutil.iter_modules(detmatch.__path__)} & {*detmatch.__all__}
    assert {*detmatch.__all__} <= {*dir(detmatch)}


@pytest.mark.parametrize(
    ("function", "first", "keywords", "message"),
    [
        ("estimate", CIRCUIT, {}, "use detmatch.cosimulate"),
        ("estimate", "12", {}, "vertices is '12'. Give a whole number"),
        ("estimate", 4, {"processors": 8}, "set={'processors': 8}"),
        ("estimate", 4, {"set": 8}, "Give a dict"),
        ("latency_report", "c.stim", {}, "use detmatch.cosimulate"),
        ("latency_report", [3], {"p": [0.1, 0.2]}, "use detmatch.sweep"),
        ("sweep", CIRCUIT, {}, "use detmatch.cosimulate"),
        ("sweep", {"grid": {"circuit": CIRCUIT}}, {}, "to_file"),
        ("cosimulate", 5, {}, "distance=D"),
        ("cosimulate", "s.toml", {}, "detmatch.sweep"),
        ("cosimulate", CIRCUIT, {"distance": 3}, "Give one"),
        ("cosimulate", None, {"dem": CIRCUIT}, "circuit="),
        ("cosimulate", CIRCUIT, {"shots": 0}, "shots is 0"),
        ("cosimulate", CIRCUIT, {"shot": 1}, "Did you mean 'shots'?"),
        ("cosimulate", CIRCUIT, {"in_": np.zeros((2, 24))}, "write_shot_data_file"),
        ("cosimulate", CIRCUIT, {"in_": "s.01", "vcd": "./s.01"}, "would overwrite"),
        ("export", CIRCUIT, {"out": "o", "hdl": "VHDL"}, "Did you mean 'vhdl'?"),
        ("synthesise", "fast", {}, "config= for a preset"),
    ],
    ids=range(18),
)
def test_a_wrong_argument_is_told_the_right_call(cli, function, first, keywords, message):
    with pytest.raises((detmatch.InputError, TypeError)) as refusal:
        getattr(detmatch, function)(first, **keywords)
    assert message in str(refusal.value)
    assert list(Path().iterdir()) == []
