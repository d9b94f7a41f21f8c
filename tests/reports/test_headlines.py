"""The failure rate and the clock that `export`, `report` and `cosim` lead with."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
import stim
from support import SMALL_PAPER, config, flags, graph_of, need_simulator
from toy_core import PARITY

import detmatch
from detmatch.fpga.synthesis import Area, Synthesis
from detmatch.registry.cores import CORES
from detmatch.reports.measuring import clocks
from detmatch.reports.measuring.shots import is_finite
from detmatch.reports.measuring.workers import Workers, WorkItem
from detmatch.reports.synthesise import study as syntheses
from detmatch.workloads.portable_shots import portable_shots
from detmatch.workloads.shot_files import unpack
from detmatch.workloads.stim_files import surface_code

PAPER, PART = {"config": "paper", "set": SMALL_PAPER}, "LFE5U-85F-8"


@pytest.fixture
def routed(monkeypatch):
    """As if cores with the 24 detectors of d=3, and no others, had been routed at 50 MHz and on a slower part."""

    def cached(hardware, family, *, part=None, run=True):
        speeds = {None: None, "LFE5U-85F-6": 40.0, PART: 50.0}
        known = hardware.capacity.detectors == 24 and hardware.config.clock_mhz == 200 and part in speeds
        return Synthesis(family, Area(900, 80, 2), {}, speeds[part], (), Area(700, 95, 2)) if known else None

    for module in (clocks, syntheses):
        monkeypatch.setattr(module, "cached_synthesis", cached)


def test_portable_shots_have_the_models_statistics_and_do_not_change():
    model = stim.DetectorErrorModel("error(0.2) D0 D1 ^ D2 L0\nerror(0.1) D1\nerror(1) D3\nerror(0) D4\nerror(0.7) D9")
    shots = unpack(portable_shots(model, 20_000)[0], 10)
    assert shots.mean(axis=0) == pytest.approx([0.2, 0.26, 0.2, 1, 0, 0, 0, 0, 0, 0.7], abs=0.01)
    assert (shots[:, 0] == shots[:, 2]).all()
    # The first draws of Python's seed 1 are 0.134, 0.847, 0.764 and 0.255, which skip 0, 8, 6 and 1 shots.
    assert np.flatnonzero(shots[:, 0])[:4].tolist() == [0, 9, 16, 18]


def test_export_and_report_give_the_failure_rate_of_the_core(cli):
    # This core holds four events, and a few other shots overflow or find no candidate.
    events = surface_code(3, 3, 0.008).compile_detector_sampler(seed=1).sample(100_000).sum(axis=1)
    code, out, _ = cli(
        "export --distance 3 --p 0.008 --hdl verilog --out c --json e.json", *flags("paper", SMALL_PAPER)
    )
    exported = json.loads(Path("e.json").read_text())
    assert (code, exported["shots"]) == (0, 4000)
    assert exported["failures"]["too_large"] / 4000 == pytest.approx(np.mean(events > 4), abs=0.015)
    report = detmatch.latency_report([3], p=0.008, shots=4000, no_check=True, workers=1, **PAPER)
    sheet, [row] = Path("c/DATASHEET.md").read_text(), report.rows
    assert row["failure_rate"] == pytest.approx(np.mean(events > 4), abs=0.02)
    for figures, text in ((exported, out), (exported, sheet), (row, " ".join(report.findings))):
        said = re.search(r"([\d.]+)% \(\d+ of 4,000 shots; 95% interval ([\d.]+)% to ([\d.]+)%\)", text).groups()
        rate, low, high = (figures[f"failure_rate{end}"] for end in ("", "_low", "_high"))
        assert [float(value) / 100 for value in said] == pytest.approx([rate, low, high], rel=0.01)
        assert low < rate < high
        assert "raise max_vertices (now 8" in text


def test_a_report_leads_with_the_routed_clock_where_there_is_one(cli, routed):
    design = {"word_bits": 256, "max_vertices": 28, "sets": 3, "clock_mhz": 100_000}
    report = detmatch.latency_report([3, 5], shots=100, no_check=True, workers=1, set=design, out="r")
    (small, large), (speed, _, peer, _) = report.rows, report.findings
    assert (small["routed_mean_ns"], small["mean_ns"]) == pytest.approx(np.array([20, 0.01]) * small["mean_cycles"])
    assert small["routed_load"] == pytest.approx(2000 * small["load"])
    assert (small["ecp5_part"], "routed_mean_ns" in large) == (PART, False)
    assert f"({small['routed_mean_ns']:,.0f} ns) at d = 3" in speed
    assert f"50.0 MHz, routed on an {PART} (d = 3) and an assumed 100000 MHz (d = 5)" in speed
    assert small["mean_ns"] < small["micro_blossom_mean_ns"] < small["routed_mean_ns"]
    assert "faster at d = 5 and slower at d = 3" in peer


def test_cosim_finds_the_clock_of_the_exact_core(cli, routed):
    need_simulator("verilator")
    result = detmatch.cosimulate(distance=3, shots=10, **PAPER)
    cycles = np.mean([shot["rtl_cycles"] for shot in result.per_shot if shot["status"] == "ok"])
    times = f"{20 * cycles:,.0f} ns mean at 50.0 MHz, routed on an {PART}\n{5 * cycles:,.0f} ns mean at an assumed 200"
    assert times in dict(result.facts())["Latency"]


def test_a_data_sheet_has_a_routed_clock_only_when_asked(cli, routed):
    for folder, options in (("plain", {}), ("routed", {"route": True, "part": PART})):
        detmatch.export(distance=3, p=0.008, hdl="verilog", out=folder, **options, **PAPER)
    assert PART not in Path("plain/DATASHEET.md").read_text()
    sheet = Path("routed/DATASHEET.md").read_text()
    assert f"| ns at 50.0 MHz, routed on an {PART} | ns at an assumed 200 MHz |" in sheet
    cycles, *times = map(int, re.search(r"0 events \| (\d+) \| (\d+) \| (\d+)", sheet).groups())
    assert times == [20 * cycles, 5 * cycles]


def test_the_cycles_of_timed_frames_are_not_moved_to_another_clock(routed, monkeypatch):
    monkeypatch.setitem(CORES, PARITY.name, PARITY)
    graph = graph_of("error(0.1) D23 L0")
    assert [clocks.routed_clock(config(core="parity", clock_mhz=mhz), graph).mhz for mhz in (200, 45)] == [None, 45]


def test_a_check_is_run_even_if_the_cache_has_a_result_under_its_key(tmp_path, monkeypatch):
    monkeypatch.setenv("DETMATCH_CACHE", str(tmp_path))
    task = WorkItem(is_finite, {"value": 1})
    Workers._store(Workers._path(task), "stale")
    with Workers(1) as workers:
        assert list(workers.run([task, task._replace(remembered=False)])) == ["stale", True]
