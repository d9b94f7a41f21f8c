"""The `stream` decoder, written to be read beside `docs/stream.md`."""

from collections import deque
from typing import NamedTuple

from detmatch.decoder.fast.reference import solve_distances
from detmatch.decoder.graph import Status
from detmatch.decoder.settings import Settings
from detmatch.decoder.stream.tables import FIRST_ROUND, LAST, Plan, future_weights


class Fired(NamedTuple):
    """An event. Its `number` counts from the start of the run."""

    number: int
    round: int
    kind: int
    node: int


class SlidingWindow:
    """One run, a round at a time.

    Attributes:
        status: That of the first failure. The rounds after one are not decoded.
        events: How many have arrived.
        weight, flips: Of the paths that have been committed.
    """

    def __init__(self, plan: Plan, settings: Settings) -> None:
        self._plan, self._settings = plan, settings
        self._recent, self._first_round = deque[int](maxlen=plan.wiring.depth), 0
        self._window, self._wired, self._kind, self._oldest = list[Fired](), LAST, LAST, 0
        self.status, self.rounds, self.events, self.weight, self.flips = Status.OK, 0, 0, 0, 0

    def _nodes(self, bits: int) -> list[int]:
        self._recent.appendleft(bits)
        if self.rounds == 1:
            self._first_round = bits
        known = dict(enumerate(self._recent)) | {FIRST_ROUND: self._first_round}
        _, taps, inverted = self._plan.wiring.kinds[self._wired]
        parities = (sum(known[back] >> bit & 1 for back, bit in own) for own in taps)
        return [node for node, parity in enumerate(parities) if (parity + (inverted >> node)) % 2]

    def _path(self, first: Fired, second: Fired) -> tuple[int, int]:
        if first == second:
            return self._plan.band.to_boundary(first.kind, first.node)
        first, second = sorted((first, second))
        return self._plan.band.between(second.kind, second.round - first.round, first.node, second.node)

    def _commit(self, before: int, future_weight: tuple[int, ...] | None) -> list[tuple[int, int]]:
        """Match the window, and commit the events of the rounds `before` one, with their partners."""
        window, committed = self._window, []
        distances = [[self._path(first, second)[0] for second in window] for first in window]
        exits = None if future_weight is None else [future_weight[event.round - self._oldest] for event in window]
        solution = solve_distances(distances, self._settings, exits)
        self.status = solution.status
        for i, j in solution.matching or ():
            first, second = window[i], window[j % len(window)]
            if first.round >= before:
                continue
            weight, flips = self._path(first, second)
            if first == second and exits is not None and exits[i] < weight:
                self.status = Status.TOO_LARGE
            self.weight, self.flips = self.weight + weight, self.flips ^ flips
            committed.append((first.number, second.number))
        gone = {number for pair in committed for number in pair}
        self._window, self._oldest = [event for event in window if event.number not in gone], before
        return committed

    def _see_the_end(self, ending: int) -> None:
        """Give the window's events the paths of a run that ends with the newest round."""
        band, newest = self._plan.band, self.rounds - 1
        self._window = [
            event._replace(kind=band.kind_at_end(ending, newest - event.round, event.kind)) for event in self._window
        ]

    def push(self, bits: int, last: bool) -> list[tuple[int, int]]:
        """Take a round. Returns the pairs that it commits, in which an event at the boundary is its own partner."""
        plan = self._plan
        ending = plan.band.endings[self._kind]
        self._wired, self._kind = (
            plan.wiring.succession.after(self._wired, last),
            plan.band.succession.after(self._kind, last),
        )
        self.rounds += 1
        if self.status != Status.OK:
            return []
        for node in self._nodes(bits):
            self._window.append(Fired(self.events, self.rounds - 1, self._kind, node))
            self.events += 1
        if len(self._window) > plan.slots:
            self.status = Status.TOO_LARGE
        elif last:
            self._see_the_end(ending)
            return self._commit(self.rounds, None)
        elif self.rounds - self._oldest == plan.history + plan.stride:
            return self._commit(self._oldest + plan.stride, future_weights(self._settings, plan.history + plan.stride))
        return []
