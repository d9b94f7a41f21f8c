"""`detmatch tradeoff`."""

import itertools
import json

import pytest
from support import config, estimate, read_csv

import detmatch
from detmatch.arch.devices import fitting_devices
from detmatch.arch.paper.schedules import SCHEDULES
from detmatch.registry.cores import architecture_of
from detmatch.reports.tradeoff.measure import knee

SMALL = {"sets": 4, "word_bits": 256}


@pytest.fixture(scope="module")
def found():
    return detmatch.tradeoff(8, set=SMALL)


@pytest.mark.parametrize("schedule", SCHEDULES)
def test_a_curve_falls_from_one_processor_to_unlimited_above_both_bounds(found, schedule):
    rows = [row for row in found.curve if row["schedule"] == schedule]
    assert (rows[0]["processors"], rows[-1]["processors"]) == (1, "unlimited")
    assert all(later["cycles"] <= earlier["cycles"] for earlier, later in itertools.pairwise(rows))
    assert all(row["cycles"] >= max(row["work_bound"], row["depth"]) for row in rows)
    # The scan, the potentials and the edge test of `pfaffian` are no ring operations.
    busy_share = 2 / 3 if schedule == "pfaffian" else 0.75
    assert rows[0]["work_bound"] == 4 * rows[2]["work_bound"] > busy_share * rows[0]["cycles"]
    assert all((row["rtl"] == "model_only") == bool(row["extends"]) for row in rows)
    assert rows[2]["cycles"] == estimate(config(schedule=schedule, processors=4, max_vertices=8, **SMALL), 8).cycles


def test_the_knee_of_brents_curve_is_work_over_depth():
    rows = [{"processors_built": count, "cycles": 6400 / count + 50} for count in range(1, 1000)]
    assert knee(rows)["processors_built"] == 128


def test_no_design_that_fits_a_device_beats_the_one_found(found):
    device = "Artix-7 200T"
    for row in (row for row in found.fastest if row["device"] == device):
        settings = config(schedule=row["schedule"], max_vertices=8, **SMALL)
        designs = (
            estimate(settings.replace(processors=groups * share, parallel_sets=groups, digit_bits=digit), 8)
            for groups, share, digit in itertools.product((1, 2, 4), (1, 2, 3, 4, 6, 8), ("auto", 64))
        )
        assert row["cycles"] <= min(
            each.cycles for each in designs if device in fitting_devices(architecture_of(each.config).modelled_area())
        )
        assert device in fitting_devices((row["luts"], row["ffs"], row["brams"]))
        assert (row["rtl"], found.table()[1][0][-1] <= row["cycles"]) == ("checkable", True)


def test_a_digit_is_not_narrowed_where_the_estimate_cannot_see_the_cost(found):
    assert {row["digit_bits"] for row in found.fastest if row["schedule"] == "pfaffian"} == {"auto"}


def test_a_notebook_shows_the_plot(found):
    assert found._repr_html_().count("<figure>") == 1


def test_the_command_writes_one_page_with_one_plot(cli, tmp_path):
    result = json.loads(cli("tradeoff --vertices 4 --set sets=2 --set digit_bits=64 --out t --json -").out)
    page = (tmp_path / "t/index.html").read_text()
    assert (page.count("<figure>"), page.count("knee is at")) == (1, len(SCHEDULES))
    assert [int(row["cycles"]) for row in read_csv("t/curve.csv")] == [row["cycles"] for row in result["curve"]]
    assert {row["digit_bits"] for row in read_csv("t/fastest.csv")} == {"64"}


@pytest.mark.parametrize(
    ("flags", "remedy"),
    [("--vertices 7", "even number"), ("--vertices 66", "2 to 64"), ("--config fast", "--config paper")],
)
def test_what_has_no_trade_off_is_refused(refusal, tmp_path, flags, remedy):
    assert remedy in refusal(f"tradeoff --out t {flags}")
    assert not (tmp_path / "t").exists()
