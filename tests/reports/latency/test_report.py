"""`detmatch report` and `detmatch reproduce`."""

import collections
import json
import math
import os
import shutil
from pathlib import Path

import numpy as np
import pytest
from selenium import webdriver
from support import SMALL_FAST, SMALL_PAPER, config, flags, need, need_simulator, read_csv

from detmatch.reports.latency import measure
from detmatch.reports.measuring.percentiles import percentile
from detmatch.reports.measuring.shots import Totals, queue_summary
from detmatch.software.tally import interval

QUIET_BROWSER = (
    "headless", "disable-gpu", "disable-quic", "no-first-run", "disable-background-networking",
    "disable-component-update", "disable-sync", "disable-dev-shm-usage",
)  # fmt: skip


@pytest.mark.parametrize("design", [flags("paper", SMALL_PAPER), flags("fast", SMALL_FAST)], ids=["paper", "fast"])
def test_the_report_has_the_cycles_of_cosim(cli, design):
    need_simulator("verilator")
    assert cli("report --distances 3,5 --shots 400 --seed 2 --out r --workers 1", *design).code == 0
    for row in read_csv("r/latency.csv"):
        run = json.loads(cli("cosim --shots 400 --seed 2 --json - --distance", row["distance"], *design).out)
        cycles = sorted(shot["rtl_cycles"] for shot in run["per_shot"] if shot["status"] == "ok")
        assert float(row["mean_cycles"]) == pytest.approx(np.mean(cycles))
        assert int(row["max_cycles"]) == cycles[-1] <= int(row["bound_cycles"])
        assert float(row["p99_cycles"]) == [*cycles, *[math.inf] * 400][395]
        assert (int(row["failures"]), int(row["logical_errors"])) == (400 - len(cycles), run["logical_errors"])
        assert (row["p99_99_cycles"], row["rtl"], row["rtl_mismatches"]) == ("", "checked", "0")


def test_the_page_in_a_browser(cli, tmp_path):
    need("chromium", "chromedriver")
    Path("<b>x&.toml").write_text(config(**SMALL_PAPER).as_toml())
    assert cli("report --distances 3,5 --shots 500 --no_check --workers 1 --out r --config <b>x&.toml").code == 0
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in [*QUIET_BROWSER, f"user-data-dir={tmp_path}/profile", *["no-sandbox"] * (os.geteuid() == 0)]:
        options.add_argument(f"--{flag}")
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as browser:
        browser.get((tmp_path / "r/index.html").as_uri())
        assert "<b>x&.toml" in browser.find_element("css selector", "h1").text
        finding = browser.find_element("css selector", "h1 + #finding").text
        assert "Many shots are not decoded" in finding
        assert "none was checked against the RTL" in finding
        assert browser.execute_script("return [...document.images].map(i => i.naturalWidth > 100)") == [True] * 3
        assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0
        assert browser.execute_script("return document.documentElement.scrollWidth <= window.innerWidth")
        assert browser.get_log("browser") == []
    assert read_csv("r/latency.csv")[1]["load"] == ""


def test_percentiles_need_support_and_rank_failures_last():
    counts = {10: 900, 20: 95, 30: 5}
    assert [percentile(counts, mark) for mark in ("50", "99", "99.99")] == [10, 20, None]
    assert percentile(counts, "99", failed=11) == math.inf


def test_the_interval_of_no_errors():
    assert interval(0, 10**6) == pytest.approx((0, -math.log(0.025) / 10**6), rel=1e-3)


def test_the_backlog_of_chained_chunks_is_that_of_one_queue():
    cycles, totals, backlog, worst = np.random.default_rng(1).geometric(0.0102, 3000), Totals(), 0, 0
    for spent in cycles:
        backlog = max(0, backlog + spent - 100)
        worst = max(worst, backlog)
    for part in np.split(cycles, 60):
        totals.add({"statuses": [0] * 5, "counts": {}, "statistics": {}, "queue": queue_summary(part, 100)})
    assert (totals.backlog, totals.worst_backlog) == (backlog, worst)


def test_reproduce_shows_the_trends_of_the_paper(cli):
    assert cli("reproduce --shots 3000 --distances 5,7 --workers 1 --out r").code == 0
    missed = {
        (r["preset"], int(r["word_bits"]), int(r["set_factor"])): int(r["missed"]) for r in read_csv("r/failures.csv")
    }
    assert missed["paper", 64, 8] > missed["paper", 128, 8] > missed["paper", 512, 8] == missed["base", 4096, 8] == 0
    bits = {row["scaling"]: int(row["bits_needed"]) for row in read_csv("r/bits.csv") if row["vertices"] == "8"}
    assert bits["amplified"] > 10 * bits["base"] > 50 * bits["paper"]
    heavier = collections.Counter()
    for row in read_csv("r/precision.csv"):
        heavier[row["precision"]] += int(row["heavier"])
    assert heavier["5"] > heavier["11"]
    assert Path("r/index.html").read_text().count("<img") == 3


def test_a_spot_check_is_never_taken_from_the_cache(cli, monkeypatch):
    need_simulator("verilator")
    arguments = "report --distances 3 --shots 20 --workers 1 --out r --json -", *flags("fast", SMALL_FAST)
    assert json.loads(cli(*arguments).out)["rows"][0]["rtl"] == "checked"
    # The workers are new processes, in which no simulator can now be built or found.
    monkeypatch.setattr(measure, "why_unavailable", lambda _: None)
    monkeypatch.setenv("PATH", "")
    [row] = json.loads(cli(*arguments).out)["rows"]
    assert (row["rtl"], row["rtl_shots"]) == ("checkable", 0)
