"""The benchmarks' methods. No time is checked."""

import importlib

import numpy as np
import pytest
from support import ROOT


@pytest.fixture
def script(monkeypatch):
    """Imports a file of benchmarks/, which is no package."""
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    return importlib.import_module


def test_no_timed_decoder_meets_a_shot_twice(script):
    fresh_shots, met = script("fresh_shots"), []

    def start():
        met.append(own := [])
        return own.extend

    contender = fresh_shots.Contender(start, fresh_shots.split(np.arange(63)))
    times = fresh_shots.race(contender, contender)
    assert met == [list(range(60))] * 2 * fresh_shots.REPEATS
    assert [len(each.batches) for each in times] == [6, 6]


def test_without_pfaffians_only_the_shots_that_reach_one_change(script):
    case = script("cases").surface(9, 0.012, 1000)
    counts = script("accuracy").with_and_without_pfaffians(case)
    assert 0 < counts["Made lighter"] <= counts["Reach a Pfaffian"] < 200
    assert counts["Mistakes removed"] + counts["Mistakes added"] <= counts["Made lighter"]
