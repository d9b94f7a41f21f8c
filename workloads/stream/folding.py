"""Finds what repeats in a circuit or a model, without unrolling it."""

import collections
from collections.abc import Hashable, Sequence
from typing import Generic, NamedTuple

import numpy as np
import stim
from numpy.typing import NDArray

from detmatch.workloads.stim_files import Program
from detmatch.workloads.stream.time_axis import Coordinates

#: A long repeat block is cut to at least this many turns, by a multiple of this many, which keeps any short period.
_TURNS = 12
_LONGEST_PERIOD = 12

Place = tuple[float, ...]


class Shortened(NamedTuple, Generic[Program]):
    """A program that lacks `removed` detectors of its longest repeat block. Those before `settled` may differ."""

    program: Program
    removed: int = 0
    settled: int = 0


def longest_block(program: Program) -> tuple[Program, Program, int, Program]:
    """What is before the outer repeat block of most turns, its body and turns, and what is after it."""
    # Stepping through a long flat program is slow, and its text shows sooner that it has no block.
    steps = program if "{" in str(program) else ()
    blocks = (
        (step.repeat_count, at)
        for at, step in enumerate(steps)
        if isinstance(step, stim.CircuitRepeatBlock | stim.DemRepeatBlock)
    )
    turns, at = max(blocks, default=(0, 0))
    if not turns:
        return program, program[:0], 0, program[:0]
    return program[:at], program[at].body_copy(), turns, program[at + 1 :]


def shortened(program: Program) -> Shortened[Program]:
    """The program with fewer turns of its longest repeat block, if that has many."""
    head, body, turns, tail = longest_block(program)
    if turns < 2 * _TURNS:
        return Shortened(program)
    short = head + body * (_TURNS + turns % _TURNS) + tail
    removed = program.num_detectors - short.num_detectors
    if not removed:
        return Shortened(program)
    return Shortened(short, removed, (head + body * (_TURNS // 2)).num_detectors)


def rounds_of(coordinates: Coordinates, time_axis: int) -> tuple[list[NDArray[np.int64]], list[Place]]:
    """The detectors of each round, and each detector's place. Those that share a place are told apart by order."""
    if not coordinates:
        return [np.zeros(0, np.int64)], []
    seen = collections.Counter[Place]()
    times, places = [], []
    for detector in range(len(coordinates)):
        own = tuple(coordinates[detector])
        place = list(own)
        times.append(place.pop(time_axis))
        places.append((*place, seen[own]))
        seen[own] += 1
    order = np.argsort(times, kind="stable")
    round_starts = np.flatnonzero(np.diff(np.array(times)[order])) + 1
    return np.split(order, round_starts), places


def repetition(rounds: Sequence[Hashable]) -> tuple[int, int]:
    """The lead and the period of a sequence that ends in two periods or more. With none, all of it is the lead."""
    numbers: dict[Hashable, int] = {}
    kinds = np.array([numbers.setdefault(each, len(numbers)) for each in rounds])
    found = [(len(rounds), 0)]
    for period in range(1, min(_LONGEST_PERIOD, len(rounds) // 2) + 1):
        unlike_a_period_later = np.flatnonzero(kinds[period:] != kinds[:-period])
        lead = int(unlike_a_period_later.max(initial=-1)) + 1
        if len(rounds) - lead >= 2 * period:
            found.append((lead, period))
    # The fewest kinds of round win.
    return min(found, key=sum)


def removed_rounds(
    short: Shortened[Program], rounds: Sequence[NDArray[np.int64]], lead: int, period: int
) -> int | None:
    """How many rounds were cut out, if they are whole periods of what is left, whose detectors come in order."""
    if not short.removed:
        return 0
    sizes = [len(detectors) for detectors in rounds]
    detectors_a_period = sum(sizes[lead : lead + period])
    whole_periods = detectors_a_period > 0 and short.removed % detectors_a_period == 0
    repeats_in_time = sum(sizes[:lead]) <= short.settled
    in_order = np.all(np.diff(np.concatenate(rounds)) == 1)
    if not (whole_periods and repeats_in_time and in_order):
        return None
    return short.removed // detectors_a_period * period
