"""`detmatch sweep`, locally and on a cluster."""

import os
import signal
import subprocess
import threading
import time
from pathlib import Path

import pytest
from distributed import LocalCluster
from support import MODEL_CASES, ROOT, SMALL_FAST, need_simulator, read_csv

from detmatch.reports.sweep.study_file import read_study

STUDY = """
title = "<i>=1+1 $x^$"
shots = 120
device = "artix-7 200t"

[grid]
distance = [3, 5]
max_vertices = [4, 7, 28]
processors = [8, 16, 32, 64]
word_bits = [256, 512]
"""


def start(cache, *arguments):
    command, environment = ["detmatch", "sweep", "study.toml", *arguments], os.environ | {"DETMATCH_CACHE": cache}
    return subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def wait_for_results(cache, count, process):
    while len(list(Path(cache).rglob("*.json"))) < count:
        assert process.poll() is None
        time.sleep(0.01)


def test_one_table_locally_on_a_cluster_that_loses_a_worker_and_after_an_interruption(cli):
    Path("study.toml").write_text(STUDY)
    assert cli("sweep study.toml --out local --workers 1").code == 0
    table = Path("local/results.csv").read_bytes()

    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
        sweep = start("cluster-cache", "--out", "cluster", "--scheduler", cluster.scheduler_address)
        wait_for_results("cluster-cache", 5, sweep)
        os.kill(next(iter(cluster.workers.values())).pid, signal.SIGKILL)
        sweep.communicate()
    assert Path("cluster/results.csv").read_bytes() == table

    sweep = start("cache", "--out", "resumed", "--workers", "1")
    wait_for_results("cache", 5, sweep)
    sweep.send_signal(signal.SIGTERM)
    assert "Traceback" not in sweep.communicate()[1]
    assert (sweep.returncode, os.listdir("resumed")) == (130, [])
    assert "and 0 came from the cache" not in start("cache", "--out", "resumed", "--workers", "1").communicate()[0]
    assert Path("resumed/results.csv").read_bytes() == table

    rows = read_csv("local/results.csv")
    assert [bool(row["error"]) for row in rows] == [row["max_vertices"] == "7" for row in rows]
    ranked = [row for row in rows if row["distance"] == "5" and row["failures"] == "0"]
    costs = [(float(row["mean_ns"]), int(row["luts"])) for row in ranked]
    beaten = [any(other != own and other[0] <= own[0] and other[1] <= own[1] for other in costs) for own in costs]
    assert [row["pareto"] == "false" for row in ranked] == beaten
    assert not any(row["pareto"] == "true" for row in rows if row["failures"] != "0")
    fastest = min(
        (row for row in ranked if "Artix-7 200T" in row["fits"]),
        key=lambda row: (float(row["mean_ns"]), int(row["luts"])),
    )
    assert fastest["best_for_device"] == "true"
    assert "&lt;i&gt;=1+1" in Path("local/index.html").read_text()


def test_a_scheduler_with_no_workers_is_reported_and_waited_for(cli):
    Path("study.toml").write_text("[grid]\nvertices = 4")
    with LocalCluster(
        n_workers=0, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None
    ) as cluster:
        sweep = start("cache", "--out", "o", "--scheduler", cluster.scheduler_address)
        watchdog = threading.Timer(120, sweep.kill)
        watchdog.start()
        try:
            assert any("has no workers" in line and "dask worker" in line for line in sweep.stderr)
            cluster.scale(1)
            assert sweep.wait() == 0
        finally:
            watchdog.cancel()
            sweep.kill()
    assert [row["error"] for row in read_csv("o/results.csv")] == [""]


def test_files_sizes_software_points_and_extrapolation(cli):
    need_simulator("verilator")
    Path("in").mkdir()
    Path("in/=m.dem").write_text("error(0.1) D0 L0\nerror(0.1) D0 D1\nerror(0.1) D1")
    sizes = "\n".join(f"{key} = {value}" for key, value in SMALL_FAST.items())
    Path("in/study.toml").write_text(f"""
        shots = 200
        check = true
        time_pymatching = true
        extrapolate_to = [11]
        [[grid]]
        config = "fast"
        dem = ["=m.dem", "missing.dem"]
        split = [true, false]
        {sizes}
        [[grid]]
        distance = [3, 5, 7]
        vertices = "mean"
        schedule = "log_depth"
    """)
    assert cli("sweep in/study.toml --out o --workers 1").code == 0
    rows = read_csv("o/results.csv")
    assert [row["rtl"] for row in rows] == ["checked", "software_only", "", "", *["model_only"] * 4]
    assert rows[0]["dem"] == "'=m.dem"
    assert "missing.dem: cannot be read" in rows[2]["error"]
    assert [row["extrapolated"] for row in rows[-2:]] == ["", "true"]
    assert float(rows[-1]["detectors"]) == pytest.approx(1320, rel=0.1)
    assert float(rows[-2]["pymatching_ns"]) > 0


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[grid]\ndistance = 3\nprocesors = [1]", "Did you mean 'processors'?"),
        ("[grid]\nprocessors = [1]", "needs one workload"),
        ("[grid]\ndistance = []", "at least one"),
        ("[grid]\ndistance = 3\nshots = 5", "Move it above"),
        ('device = "ZU29DR"\n[grid]\ndistance = 3', "Did you mean"),
        ("shots = 10", "no [grid]"),
        ("[grid]\ndistance = 3\nword_bits = 1", "no point could be run"),
        (
            "[grid]\n" + "".join(f"{key} = {list(range(2, 99))}\n" for key in ("sets", "processors", "distance")),
            "over the limit",
        ),
    ],
    ids=range(8),
)
def test_a_broken_study_is_refused(refusal, text, message):
    Path("study.toml").write_text(text)
    assert message in refusal("sweep study.toml --out o")


def test_awkward_models_can_be_studied(cli):
    cases = [case for case in MODEL_CASES if "predictions" in case]
    for number, case in enumerate(cases):
        Path(f"{number}.dem").write_text(case["dem"])
    names = [f"{number}.dem" for number in range(len(cases))]
    grids = f"[[grid]]\ndem = {names}\nconfig = ['paper', 'fast']\n[[grid]]\ndistance = 3\np = 0"
    Path("study.toml").write_text(f"shots = 100\n{grids}")
    assert cli("sweep study.toml --out o --workers 1").code == 0
    assert {(row["error"], row["failures"], row["missed_least_weight"]) for row in read_csv("o/results.csv")} == {
        ("", "0", "0")
    }


def test_the_example_studies_can_be_read():
    studies = [read_study(path) for path in (ROOT / "examples/studies").glob("*.toml")]
    assert len(studies) >= 4
    assert max(len(study.points) for study in studies) >= 200


def test_a_crossover_study_sizes_its_words_times_equal_events_and_draws_one_plot(cli, tmp_path):
    (tmp_path / "s.toml").write_text("""
        shots = 200
        time_pymatching = true
        plot = "distance"
        [[grid]]
        name = "paper's circuit"
        distance = [3, 9]
        vertices = "mean"
        word_bits = "needed"
        schedule = "log_depth"
        [[grid]]
        distance = [3, 5]
        config = "fast"
        [[grid]]
        distance = 3
        config = "fast"
        word_bits = "needed"
    """)
    assert cli("sweep s.toml --out o --workers 1").code == 0
    small, large, fast, _, refused = read_csv("o/results.csv")
    assert int(small["needed_word_bits"]) < 512 < int(large["needed_word_bits"])
    assert "log_depth circuit" in large["extends"]
    assert small["pymatching_ns"] == small["pymatching_all_events_ns"] == fast["pymatching_all_events_ns"]
    assert fast["pymatching_ns"] != fast["pymatching_all_events_ns"]
    assert "Give word_bits a number" in refused["error"]
    page = (tmp_path / "o/index.html").read_text()
    assert page.count("<figure>") == 1
    assert "paper&#x27;s circuit, at distance 3, 9: ahead of PyMatching" in page
