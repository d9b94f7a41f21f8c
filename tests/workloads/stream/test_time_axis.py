"""Which coordinate is taken for time."""

import itertools
import random

import pytest
from stream_models import ring, shuffled

import detmatch
from detmatch.workloads.stream.time_axis import time_axis_of

pytestmark = pytest.mark.filterwarnings("error::detmatch.InputWarning")
GRID = [(x, y, t, x % 2) for t in range(5) for y in range(3) for x in range(4)]


def axis_of(rows, key="auto"):
    return time_axis_of(dict(enumerate(rows)), key)


@pytest.mark.parametrize("order", list(itertools.permutations(range(4))), ids=str)
def test_time_is_found_in_any_position(order):
    assert axis_of([[row[axis] for axis in order] for row in GRID]) % 4 == order.index(2)


def test_coordinates_that_give_the_same_rounds_are_no_ambiguity():
    assert axis_of([(t, x, 3 * t + 1, 0) for x, _, t, _ in GRID]) == 0


def test_the_last_coordinate_serves_detectors_with_different_numbers_of_them():
    assert axis_of([(x, y, t) if x else (y, t) for x, y, t, _ in GRID]) == -1


def test_two_coordinates_that_grow_differently_need_the_key():
    rows = [(t, number, x) for number, (x, _, t, _) in enumerate(GRID)]
    with pytest.raises(detmatch.InputError, match=r"coordinates 0 and 1 both grow.*time_axis=0"):
        axis_of(rows)
    assert axis_of(rows, 0) == 0


@pytest.mark.parametrize(
    "rows",
    [
        [(number, t) for number, (_, _, t, _) in enumerate(GRID)],
        [(patch, x, y, t) for patch in range(2) for x, y, t, _ in GRID],
        random.Random(1).sample([row[:3] for row in GRID], len(GRID)),
    ],
    ids=["numbered", "patch after patch", "shuffled"],
)
def test_in_doubt_stims_convention_stands_with_a_warning(rows):
    with pytest.warns(detmatch.InputWarning, match="the last is taken for time.*time_axis"):
        assert axis_of(rows) == -1


@pytest.mark.parametrize(
    ("rows", "key", "message"),
    [
        ([row[:2] for row in GRID], "auto", "no coordinate grows with time.*time_axis"),
        ([(0, 0), ()], "auto", "detector 1 has no coordinates.*time_axis"),
        (GRID, 4, "time_axis = 4, and detector 0 has 4 coordinates. Use 0 to 3"),
    ],
)
def test_a_model_with_no_time_is_refused(rows, key, message):
    with pytest.raises(detmatch.InputError, match=message):
        axis_of(rows, key)


def test_the_key_decides_the_rounds():
    model = shuffled(ring(9, size=4))
    widths = [detmatch.Decoder(model, {"preset": "stream", "time_axis": axis}).stream().width() for axis in (0, 1)]
    assert widths == [9, 4]
