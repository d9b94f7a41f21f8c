"""The report and the sweeps of `stream`."""

import json
from pathlib import Path

import pytest
from support import SMALL_STREAM, config, flags, need_simulator, read_csv

import detmatch
from detmatch.registry.cores import rig_of
from detmatch.reports.latency.stream import clocks
from detmatch.reports.measuring import routed as routes
from detmatch.workloads.workload import Workload

PART = "LFE5UM5G-85F-8"


@pytest.fixture
def routed(tmp_path, monkeypatch):
    """The small core, as if it had been routed."""
    monkeypatch.setattr(routes, "RECORDED", tmp_path / "routed.json")
    routes.RECORDED.write_text('{"designs": {}}')
    routes.record(rig_of(Workload.generated(3).graph, config("stream", **SMALL_STREAM)).hardware, "small", 123.9, PART)


def test_a_recorded_clock_serves_only_the_design_that_was_routed(routed):
    def clock(distance=3, **keys):
        return clocks.stream_clock(config("stream", **SMALL_STREAM | keys), Workload.generated(distance).graph)

    assert [clock(), clock(clock_mhz=100), clock(clock_mhz=150)] == [(123, PART), (100, PART), (150, None)]
    assert clock(5) == clock(stride=3) == (200, None)
    routes.RECORDED.write_text(routes.RECORDED.read_text().replace('"hdl": "', '"hdl": "other'))
    assert clock() == (200, None)


def test_the_report_gives_the_cosimulated_responses_at_the_routed_clock(cli, routed):
    need_simulator("verilator")
    assert cli("report --distances 3 --shots 300 --workers 1 --out .", *flags("stream", SMALL_STREAM)).code == 0
    [row], points, histories = map(read_csv, ("latency.csv", "response.csv", "history.csv"))
    simulated = detmatch.cosimulate(distance=3, shots=300, config="stream", set=SMALL_STREAM | {"clock_mhz": 123})
    cycles = [shot["rtl_cycles"] for shot in simulated.per_shot]
    assert (float(row["mean_cycles"]), int(row["max_cycles"])) == (pytest.approx(sum(cycles) / 300), max(cycles))
    assert float(row["mean_ns"]) == pytest.approx(1000 * sum(cycles) / 300 / 123)
    assert (row["routed_on"], row["rtl"], row["long_status"]) == (PART, "checked", "ok")
    assert [(each["p"], each["micro_blossom_mean_ns"]) for each in points] == [("0.001", "162"), ("0.00398", "182")]
    assert 3 * 1000 / 123 <= float(points[0]["shortest_round_ns"]) < float(points[1]["shortest_round_ns"]) < 1000
    assert [each["history"] for each in histories if each["is_the_cores"] == "true"] == ["2"]
    assert f"routed on an {PART}" in Path("index.html").read_text()


def test_a_report_says_when_the_core_falls_behind(cli):
    command = "report --distances 3 --p 0.01 --shots 20 --workers 1 --no_check --set round_ns=20 --out ."
    assert cli(command, *flags("stream", SMALL_STREAM)).code == 0
    record = json.loads(Path("latency.json").read_text())
    assert (record["rows"][0]["long_status"], record["rows"][0]["load"] > 1) == ("overrun", True)
    row = record["rows"][0]
    assert (row["excess_shots"], row["excess_errors"]) == (20, row["window_errors"] - row["whole_run_errors"])
    assert row["excess_rate_low"] < row["excess_rate"] < row["excess_rate_high"]
    assert "falls behind" in " ".join(record["findings"])


def test_a_sweep_shows_what_history_and_pace_cost(cli):
    need_simulator("verilator")
    keys = "".join(f"{key} = {value}\n" for key, value in SMALL_STREAM.items())
    grid = f'[grid]\nconfig = "stream"\ndistance = 3\nrounds = 20\np = 0.01\nround_ns = [1000, 5]\n{keys}'
    Path("study.toml").write_text(f"shots = 40\ncheck = true\n{grid}")
    assert cli("sweep study.toml --workers 1 --out .").code == 0
    rows = read_csv("results.csv")
    assert [(row["rtl"], row["failures"], row["error"]) for row in rows] == [
        ("checked", "0", ""),
        ("checked", "40", ""),
    ]
    assert "history = 2 is below what this error model needs" in rows[0]["caution"]
    assert "But history = 2 is below" in Path("index.html").read_text()
