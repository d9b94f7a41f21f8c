"""Finds what repeats in a circuit or a model, without unrolling it."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Generic, NamedTuple

import numpy as np
import stim
from numpy.typing import NDArray

from detmatch.decoder.errors import InputError
from detmatch.workloads.stim_files import Program

#: A long repeat block is cut to at least this many turns, by a multiple of this many, which keeps any short period.
_TURNS = 12
_LONGEST_PERIOD = 12
_COORDINATES = (
    "stream needs each detector's place and then its round as coordinates, as in DETECTOR(x, y, t), with "
    "SHIFT_COORDS in a REPEAT block. Add those, or use --config fast."
)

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


def rounds_of(coordinates: Mapping[int, Sequence[float]]) -> tuple[list[NDArray[np.int64]], list[Place]]:
    """The detectors of each round, and each detector's place. Those that share a place are told apart by order."""
    if not coordinates:
        return [np.zeros(0, np.int64)], []
    if bare := [detector for detector, own in coordinates.items() if not own or not np.isfinite(own).all()]:
        raise InputError(f"detector {min(bare)} has no coordinates. {_COORDINATES}")
    seen, places = dict[Place, int](), []
    for detector in range(len(coordinates)):
        key = tuple(coordinates[detector])
        seen[key] = seen.get(key, -1) + 1
        places.append((*key[:-1], seen[key]))
    times = np.array([coordinates[detector][-1] for detector in range(len(coordinates))])
    order = np.argsort(times, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(times[order])) + 1), places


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
