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
    blocks = (
        (step.repeat_count, at)
        for at, step in enumerate(program if "{" in str(program) else ())
        if isinstance(step, stim.CircuitRepeatBlock | stim.DemRepeatBlock)
    )
    turns, at = max(blocks, default=(0, 0))
    if not turns:
        return program, program[:0], 0, program[:0]
    return program[:at], program[at].body_copy(), turns, program[at + 1 :]


def shortened(program: Program) -> Shortened[Program]:
    head, body, turns, tail = longest_block(program)
    short = head + body * (_TURNS + turns % _TURNS) + tail if turns >= 2 * _TURNS else program
    if not (removed := program.num_detectors - short.num_detectors):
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
    kinds, found = np.array([numbers.setdefault(each, len(numbers)) for each in rounds]), [(len(rounds), 0)]
    for period in range(1, min(_LONGEST_PERIOD, len(rounds) // 2) + 1):
        lead = int(np.flatnonzero(kinds[period:] != kinds[:-period]).max(initial=-1)) + 1
        if len(rounds) - lead >= 2 * period:
            found.append((lead, period))
    return min(found, key=sum)


def removed_rounds(
    short: Shortened[Program], rounds: Sequence[NDArray[np.int64]], lead: int, period: int
) -> int | None:
    """How many rounds were cut out, if they are whole periods of what is left, whose detectors come in order."""
    sizes = [len(detectors) for detectors in rounds]
    each, in_order = sum(sizes[lead : lead + period]), np.all(np.diff(np.concatenate(rounds)) == 1)
    if not short.removed:
        return 0
    if not each or short.removed % each or sum(sizes[:lead]) > short.settled or not in_order:
        return None
    return short.removed // each * period
