"""The `stream` decoder, written to be read beside `docs/stream.md`."""

from collections import deque
from typing import NamedTuple

from detmatch.decoder.exact.reference import match_distances
from detmatch.decoder.fast.reference import solve_distances
from detmatch.decoder.graph import Status, with_exits
from detmatch.decoder.settings import Settings
from detmatch.decoder.stream.tables import FIRST_ROUND, LAST, Plan, future_weights


class Fired(NamedTuple):
    """An event. Its `number` counts from the start of the run."""

    number: int
    round: int
    kind: int
    node: int


class MatchedPair(NamedTuple):
    """Two events that are matched. One that is paired with itself goes to the boundary, or else is `in_future`."""

    earlier: Fired
    later: Fired
    in_future: bool


class SlidingWindow:
    """One run, a round at a time.

    Attributes:
        status: That of the first failure. The rounds after one are not decoded.
        window: The events that have not been committed, oldest first.
        matching: That of the latest solve.
        events: How many have arrived.
        weight, flips: Of the paths that have been committed.
    """

    def __init__(self, plan: Plan, settings: Settings) -> None:
        self._plan, self._settings = plan, settings
        self._recent = deque[int](maxlen=plan.wiring.depth)
        self._first_round = 0
        # The newest round's kinds in the wiring and in the band.
        self._wired = self._kind = LAST
        self.window: list[Fired] = []
        self.matching: list[MatchedPair] = []
        self._oldest = 0
        self._future_weights = future_weights(settings, plan.history + plan.stride)
        self.status = Status.OK
        self.rounds = self.events = self.weight = self.flips = 0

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

    def _match(self, future_open: bool) -> list[MatchedPair]:
        """The lightest matching of the window, or none if that fails."""
        window = self.window
        distances = [[self._path(first, second)[0] for second in window] for first in window]
        exits = [self._future_weights[event.round - self._oldest] for event in window] if future_open else None
        if self._settings.exact:
            solution = match_distances(with_exits(distances, exits))
        else:
            solution = solve_distances(distances, self._settings, exits)
        self.status = solution.status
        pairs = []
        for i, j in solution.matching or ():
            # Vertex k + i is the boundary of event i.
            alone = j >= len(window)
            in_future = alone and exits is not None and exits[i] < distances[i][i]
            pairs.append(MatchedPair(window[i], window[i if alone else j], in_future))
        return pairs

    def _commit(self, before: int) -> list[MatchedPair]:
        """Commit the events of the rounds `before` one, with their partners."""
        committed = [pair for pair in self.matching if pair.earlier.round < before]
        for earlier, later, in_future in committed:
            if in_future:
                self.status = Status.TOO_LARGE
            weight, flips = self._path(earlier, later)
            self.weight += weight
            self.flips ^= flips
        gone = {event for pair in committed for event in (pair.earlier, pair.later)}
        self.window = [event for event in self.window if event not in gone]
        self._oldest = before
        return committed

    def _see_the_end(self, ending: int) -> None:
        """Give the window's events the paths of a run that ends with the newest round."""
        band, newest = self._plan.band, self.rounds - 1
        self.window = [
            event._replace(kind=band.kind_at_end(ending, newest - event.round, event.kind)) for event in self.window
        ]

    def push(self, bits: int, last: bool) -> list[MatchedPair]:
        """Take a round, and return the pairs that it commits."""
        plan = self._plan
        ending = plan.band.endings[self._kind]
        self._wired = plan.wiring.succession.after(self._wired, last)
        self._kind = plan.band.succession.after(self._kind, last)
        self.rounds += 1
        if self.status != Status.OK:
            return []
        for node in self._nodes(bits):
            self.window.append(Fired(self.events, self.rounds - 1, self._kind, node))
            self.events += 1

        if len(self.window) > plan.slots:
            self.status = Status.TOO_LARGE
        elif last:
            self._see_the_end(ending)
            self.matching = self._match(future_open=False)
            return self._commit(before=self.rounds)
        elif self.rounds - self._oldest == plan.history + plan.stride:
            self.matching = self._match(future_open=True)
            return self._commit(before=self._oldest + plan.stride)
        return []
