"""The model of the search along alternating walks: a row of probes for each event that a walk leaves."""

import enum
from dataclasses import dataclass
from typing import NamedTuple

from detmatch.arch.fast.events import EventFile
from detmatch.arch.simulation import Process

#: After a row's last answer: the label, the judge, the reach, and the decision, less that answer's own cycle.
DECISION_CYCLES = 3
#: The request's register, and that of the first probe.
REQUEST_CYCLES = 2
#: The ranks of a search's ends, as in the reference. Of two at one length the lower wins.
FREE, BOUNDARY, ONWARD, LAST_RESORT = range(4)


class Goal(enum.Enum):
    """What a search is for, as in the reference. The value is the phase that its cycles are booked under."""

    AUGMENT = "augment"
    BID = "bid"
    LAST_BID = "last bid"
    TRACE = "trace"
    FLOOD = "flood"


@dataclass
class StoredOddSet:
    """What is stored at the head of an odd set. `link` is None while it is free, and its own head for the boundary."""

    dual: int = 0
    link: int | None = None
    bids: int = 0


class StoredStep(NamedTuple):
    """A walk as far as `outer`. Unless it is at a root, it came from step number `earlier` and entered `inner`."""

    outer: int
    length: int = 0
    inner: int | None = None
    earlier: int = 0


class _Label(NamedTuple):
    """The shortest walk so far that enters a pair at `inner`. It comes from step number `earlier`."""

    length: int
    inner: int
    earlier: int


class Ending(NamedTuple):
    """A walk from step number `near` to the event `reached`. `name` is that event, or the head of its odd set."""

    length: int
    rank: int
    name: int
    near: int
    reached: int


class WalkSearch:
    """The search's registers and memories. They keep their contents until the next request.

    Attributes:
        odd_sets: Each odd set, by its head.
        largest_dual: The largest that any odd set of this shot has had.
        steps: The events that the last search left, in order.
        best: Its least end.
        marks: The events and the heads that the last flood found within its limit, in the order found.
    """

    def __init__(self, file: EventFile) -> None:
        self._file = file
        self.odd_sets: dict[int, StoredOddSet] = {}
        self.largest_dual = 0
        self.steps: list[StoredStep] = []
        self.best: Ending | None = None
        self.marks: list[int] = []

    def _offer_end(self, length: int, rank: int, name: int, reached: int) -> None:
        """Keep a walk from the latest step, if it is the best so far. The first found wins a tie."""
        best = self.best
        if best is None or (length, rank, name) < (best.length, best.rank, best.name):
            self.best = Ending(length, rank, name, len(self.steps) - 1, reached)

    def _offer_odd_set(self, head: int, length: int, reached: int) -> None:
        goal = self._goal
        odd_set = self.odd_sets[head]
        if goal is Goal.AUGMENT:
            self._offer_end(length, FREE, head, reached)
        elif goal is Goal.FLOOD:
            if length - odd_set.dual < self._limit:
                self.marks.append(head)
        elif head == self._root:
            return
        elif goal is Goal.TRACE:
            if head == self._target:
                self._offer_end(length, FREE, head, reached)
        elif odd_set.link is None:
            self._offer_end(length - odd_set.dual, FREE, head, reached)
        elif odd_set.link == head:
            self._offer_end(length - odd_set.dual, BOUNDARY, head, reached)
        elif goal is Goal.BID:
            self._offer_end(length - odd_set.dual, LAST_RESORT, head, reached)

    def _follow(self, i: int, j: int, length: int) -> None:
        """Take the path from event i, which is being left, to event j. With it the walk has this length."""
        slot = self._file.slots[j]
        flooding = self._goal is Goal.FLOOD
        if flooding and slot.head is None and length < self._limit:
            self.marks.append(j)
        if j == i or (slot.mate == j and not slot.loose):
            # Only the trace of a link between two odd sets has a target other than its root.
            if not flooding and self._target == self._root:
                self._offer_end(length, BOUNDARY, j, j)
        elif j in self._left:
            # Two walks meet head on.
            self._offer_end((length + self._left[j]) // 2, LAST_RESORT, j, j)
        elif slot.head is not None:
            self._offer_odd_set(slot.head, length, j)
        elif slot.loose:
            self._offer_end(length, FREE, j, j)
        elif j not in self._entered and (j not in self._labels or length < self._labels[j].length):
            self._labels[j] = _Label(length, j, len(self.steps) - 1)

    def _leave(self, step: StoredStep) -> None:
        self.steps.append(step)
        if step.inner is not None:
            self._entered.add(step.inner)
            del self._labels[step.inner]
        if self._goal is Goal.AUGMENT:
            # An augmenting path enters a pair at one end only.
            self._labels.pop(step.outer, None)
            self._left[step.outer] = step.length
        if self._goal is Goal.FLOOD and (step.inner is None or step.length < self._limit):
            self.marks.append(step.outer)

    def _probe_row(self, step: StoredStep) -> None:
        """Follow the path from a step's event to every event."""
        slots = self._file.slots
        i = step.outer
        start = step.length - slots[i].potential
        longest = 0
        for j, weight in enumerate(self._file.direct_row(i)):
            if weight is not None:
                length = start + weight - (slots[j].potential if j != i else 0)
                longest = max(longest, length)
                self._follow(i, j, length)
        self._file.require_fit(longest)

    def _can_matter(self, length: int) -> bool:
        """Whether a pair at this length could lead to a better end. The dual at an end comes off its length."""
        goal, best = self._goal, self.best
        if goal is Goal.FLOOD:
            return length - self.largest_dual < self._limit
        if best is None:
            return True
        if goal is Goal.AUGMENT:
            return (length, ONWARD) < (best.length, best.rank)
        if goal is Goal.TRACE:
            return length <= best.length
        return length - self.largest_dual <= best.length

    def _next_step(self) -> StoredStep | None:
        """The next event round the root's odd set, or else the nearest pair if that can matter."""
        slots = self._file.slots
        last = self.steps[-1]
        if last.inner is None and self._goal is not Goal.AUGMENT and slots[last.outer].mate != self._root:
            return StoredStep(slots[last.outer].mate)
        nearest = min(self._labels.values(), default=None)
        if nearest is None or not self._can_matter(nearest.length):
            return None
        return StoredStep(slots[nearest.inner].mate, nearest.length, nearest.inner, nearest.earlier)

    def run(self, goal: Goal, root: int, *, target: int | None = None, limit: int = 0) -> Process[None]:
        """From the cycle in which the request is made to the one in which its outcome shows.

        TRACE looks for the odd set `target`, and FLOOD goes as far as `limit`.
        """
        file = self._file
        self._goal = goal
        self._root = root
        self._target = root if target is None else target
        self._limit = limit
        self._labels: dict[int, _Label] = {}
        self._entered: set[int] = set()
        # The length at which an AUGMENT left each event.
        self._left: dict[int, int] = {}
        self.steps = []
        self.best = None
        self.marks = []
        yield file.spend(goal.value, pipeline=REQUEST_CYCLES)
        step: StoredStep | None = StoredStep(root)
        with file.port.request() as port:
            yield port
            while step is not None:
                self._leave(step)
                self._probe_row(step)
                yield file.spend(goal.value, transfer=len(file.slots), dependency=file.answer_cycles + DECISION_CYCLES)
                step = self._next_step()
