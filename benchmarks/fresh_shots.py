"""Times decoders only on shots that they have not met.

A shot that is decoded a second time finds the processor's caches and branch predictors ready for it, which no shot of
an experiment can count on. So each decoder is given a series of distinct batches, once.
"""

import time
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

BATCHES = 6
#: The batches that are reported: the first, and the next five.
FIRST, NEXT_FIVE = slice(0, 1), slice(1, BATCHES)
#: How many new decoders of each kind go through the series.
REPEATS = 5


class Contender(NamedTuple):
    """`start` makes a new decoder, and returns its function that decodes one of `batches`."""

    start: Callable[[], Callable[[Any], object]]
    batches: Sequence[Any]


class Times(NamedTuple):
    """CPU seconds, each the least over the repeats."""

    set_up: float
    batches: NDArray[np.float64]

    def mean(self, stage: slice) -> float:
        return float(self.batches[stage].mean())


def split(shots: NDArray[Any]) -> list[NDArray[Any]]:
    """Disjoint batches of equal size. Any shots left over are not used."""
    size = len(shots) // BATCHES
    return [shots[index * size : (index + 1) * size] for index in range(BATCHES)]


def timed(function: Callable[..., Any], *arguments: object) -> tuple[Any, float]:
    """A call's result, and its CPU seconds."""
    began = time.process_time()
    result = function(*arguments)
    return result, time.process_time() - began


def _one_series(contenders: Sequence[Contender]) -> NDArray[np.float64]:
    """A row for each contender: the seconds of its set-up, and then of each batch."""
    decoders, set_ups = zip(*(timed(contender.start) for contender in contenders), strict=True)
    seconds = np.empty((len(contenders), BATCHES))
    # They take turns batch by batch, so that a change in the machine's load falls on all of them.
    for batch in range(BATCHES):
        for position, (decode, contender) in enumerate(zip(decoders, contenders, strict=True)):
            _, seconds[position, batch] = timed(decode, contender.batches[batch])
    return np.column_stack([set_ups, seconds])


def race(*contenders: Contender) -> list[Times]:
    least = np.min([_one_series(contenders) for _ in range(REPEATS)], axis=0)
    return [Times(set_up=seconds[0], batches=seconds[1:]) for seconds in least]
