"""Dijkstra's search along alternating walks, which every later step uses.

A walk enters a tight pair at one end, for the reduced cost of the path to it, and leaves from the other end free.

A search has one of five goals, which have the same names in the kernels, the model and the RTL:

- AUGMENT: an augmenting path for a loose event (`potentials`);
- BID: a link for an odd set, and the dual that makes it tight (`walks`);
- LAST_BID: the same for one that is out of bids, and so breaks no link and keeps its dual;
- TRACE: the walk along a link (`walks`);
- FLOOD: all that lies within a limit, for a cluster (`clusters`).
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from detmatch.decoder.fast.events import Events
from detmatch.decoder.graph import NO_PATH

#: Of two things at the same length, the search takes the one of lower rank. FREE is a loose event or a free
#: odd set, and ONWARD a pair to go on through. LAST_RESORT makes more work: it closes an odd set, or breaks a link.
FREE, BOUNDARY, ONWARD, LAST_RESORT = range(4)


class Step(NamedTuple):
    """A walk as far as the event `outer`, which it leaves next. `inner` and `before` are None at its start."""

    outer: int
    length: int = 0
    inner: int | None = None
    before: "Step | None" = None

    def back(self) -> Iterator["Step"]:
        """This step, and those before it to the walk's start."""
        step: Step | None = self
        while step is not None:
            yield step
            step = step.before


class Key(NamedTuple):
    """Orders the ends of a search. `name` is the event that ends the walk, or the head of its odd set."""

    length: int
    rank: int
    name: int


class End(NamedTuple):
    """A whole walk: from `step` to `event`, which is that step's own for the boundary."""

    key: Key
    step: Step
    event: int


class Search:
    """The walks from some roots, shortest first. Of equal ones, the first found stands.

    Args:
        judge: Gives the key of a walk that reaches an event at some length, or None if it does not end there.
        once: Whether a pair can be entered at one end only. Otherwise it can be entered at each.

    Attributes:
        steps: Each event that has been left, with the walk to it.
        best: The least end so far.
    """

    def __init__(
        self, events: Events, roots: Sequence[int], judge: Callable[[Step, int, int], Key | None], *, once: bool
    ) -> None:
        self._events = events
        self._judge = judge
        self._once = once
        self._roots = roots
        self._open: dict[int, Step] = {}
        self.steps: dict[int, Step] = {}
        self.best: End | None = None

    def _leave(self, step: Step) -> None:
        """Take every path from a step's event: it ends a walk, or leads into a pair, or is of no use."""
        events = self._events
        i = step.outer
        self.steps[i] = step
        if self._once:
            self._open.pop(i, None)
        for j in events.all:
            if (cost := events.cost(i, j)) == NO_PATH:
                continue
            length = step.length + cost
            mate = events.mate[j]
            if (key := self._judge(step, j, length)) is not None:
                if self.best is None or key < self.best.key:
                    self.best = End(key, step, j)
            elif j == i or mate is None or mate == j or j in events.odd_set or mate in self.steps:
                continue
            elif j not in self._open or length < self._open[j].length:
                self._open[j] = Step(mate, length, j, step)

    def run(self, wanted: Callable[[int, End | None], bool]) -> End | None:
        """Go on while the next pair is at a length that is `wanted`, given the best end so far."""
        for root in self._roots:
            self._leave(Step(root))
        while self._open:
            nearest = min(self._open, key=lambda j: (self._open[j].length, j))
            if not wanted(self._open[nearest].length, self.best):
                break
            self._leave(self._open.pop(nearest))
        return self.best
