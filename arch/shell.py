"""The model of what whole cores share: their tables, and the scan for events."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

WORD_BITS = 64


class StoredTables(NamedTuple):
    """What the core's memories hold.

    `path(a, b)` gives low weight, high weight and flips for `a <= b`, where `a == b` is the boundary and a
    negative weight is no path. The paths of `fast` join nodes: `node` gives each detector's, or -1,
    and `reach(b)` the lowest node that can limit the first potential of `b`.
    """

    detectors: int
    granted_events: int
    granted_flips: int
    path: Callable[[int, int], tuple[int, int, int]]
    node: Sequence[int] = ()
    reach: Callable[[int], int] = lambda _: 0


def scan(shot: int, tables: StoredTables) -> tuple[dict[int, int], int]:
    """The cycle in which the scanner reaches each event, and its cycles in all: one a word, one an event."""
    bitmap = shot ^ tables.granted_events
    turns = dict[int, int]()
    while bitmap:
        # The lowest event left. It has waited for each word up to its own, and for each earlier event.
        detector = (bitmap & -bitmap).bit_length() - 1
        turns[detector] = detector // WORD_BITS + 1 + len(turns)
        bitmap &= bitmap - 1
    words = max(1, -(-tables.detectors // WORD_BITS))
    return turns, words + len(turns)
