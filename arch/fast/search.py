"""The model of the search along alternating walks: a row of probes for each event that a walk leaves."""

import enum
from dataclasses import dataclass
from typing import NamedTuple

from detmatch.arch.fast.events import EventFile
from detmatch.arch.simulation import Process

#: After a row's last answer: the label, the judge, the reach, and the decision, less that answer's own cycle.
DECISION_CYCLES = 3
#: The quest's register, and that of the first probe.
QUEST_CYCLES = 2
FREE, BOUNDARY, ONWARD, LAST_RESORT = range(4)


class Mode(enum.Enum):
    """What a search is for. The value is the phase that its cycles are booked under."""

    GROW = "augment"
    BID = "bid"
    CLAIM = "last bid"
    TRACE = "trace"
    FLOOD = "flood"


@dataclass
class CycleWords:
    """What is stored at the head of an odd cycle. `link` is None while the cycle is free."""

    radius: int = 0
    link: int | None = None
    bids: int = 0


class StoredStep(NamedTuple):
    """A walk as far as `outer`. Unless it is at a root, it came from step number `earlier` and entered `inner`."""

    outer: int
    length: int = 0
    inner: int | None = None
    earlier: int = 0


class Ending(NamedTuple):
    """A walk from step `near` to the event `reached`. The first three fields order them."""

    length: int
    rank: int
    name: int
    near: int
    reached: int


class WalkSearch:
    """The search's registers and memories. They keep their contents until the next quest.

    Attributes:
        cycles: The words of each odd cycle, by its head.
        widest: The largest radius that any cycle of this shot has had.
        marks: The events and the heads that the last flood found within its limit, in the order found.
    """

    def __init__(self, file: EventFile) -> None:
        self._file = file
        self.cycles, self.widest = dict[int, CycleWords](), 0
        self.steps, self.marks = list[StoredStep](), list[int]()
        self.best: Ending | None = None

    def _cycle_end(self, head: int, length: int) -> tuple[int, int] | None:
        """The length and rank of a walk to an odd cycle, if it can end there."""
        mode, cycle = self._mode, self.cycles[head]
        if mode is Mode.GROW or (mode is Mode.TRACE and head == self._target != self._root):
            return length, FREE
        if mode is Mode.FLOOD and length - cycle.radius < self._limit:
            self.marks.append(head)
        if mode not in (Mode.BID, Mode.CLAIM) or head == self._root:
            return None
        rank = FREE if cycle.link is None else BOUNDARY if cycle.link == head else LAST_RESORT
        return None if rank == LAST_RESORT and mode is Mode.CLAIM else (length - cycle.radius, rank)

    def _row(self, step: StoredStep) -> None:
        file, slots, mode, index, i = self._file, self._file.slots, self._mode, len(self.steps), step.outer
        labels, flooding = self._labels, mode is Mode.FLOOD
        self.steps.append(step)
        self._entered.add(step.inner)
        labels.pop(step.inner, None)
        if mode is Mode.GROW:
            labels.pop(i, None)
            self._left[i] = step.length
        if flooding and (step.inner is None or step.length < self._limit):
            self.marks.append(i)
        to_boundary, base = not flooding and self._target == self._root, step.length - slots[i].y
        longest = 0
        for j, weight in enumerate(file.direct_row(i)):
            if weight is None:
                continue
            slot, name, end = slots[j], j, None
            length = base + weight - (slot.y if j != i else 0)
            longest = max(longest, length)
            if flooding and slot.head is None and length < self._limit:
                self.marks.append(j)
            if j == i or (slot.mate == j and not slot.loose):
                end = (length, BOUNDARY) if to_boundary else None
            elif j in self._left:
                end = (length + self._left[j]) // 2, LAST_RESORT
            elif slot.head is not None:
                name, end = slot.head, self._cycle_end(slot.head, length)
            elif slot.loose:
                end = length, FREE
            elif j not in self._entered and (j not in labels or length < labels[j][0]):
                labels[j] = length, j, index
            if end is not None and (self.best is None or (*end, name) < self.best[:3]):
                self.best = Ending(*end, name, index, j)
        file.held(longest)

    def _next_step(self) -> StoredStep | None:
        last, mode, best, slots = self.steps[-1], self._mode, self.best, self._file.slots
        if last.inner is None and mode is not Mode.GROW and slots[last.outer].mate != self._root:
            return StoredStep(slots[last.outer].mate)
        if not self._labels:
            return None
        length, inner, earlier = min(self._labels.values())
        if mode is Mode.FLOOD:
            reach = self._limit + self.widest
        elif best is None:
            reach = length + 1
        elif mode is Mode.GROW:
            reach = best.length + (best.rank == LAST_RESORT)
        else:
            reach = best.length + 1 + (0 if mode is Mode.TRACE else self.widest)
        return StoredStep(slots[inner].mate, length, inner, earlier) if length < reach else None

    def run(self, mode: Mode, root: int, *, target: int | None = None, limit: int = 0) -> Process[None]:
        """From the cycle in which the quest is made to the one in which its outcome shows."""
        file = self._file
        self._mode, self._root, self._target, self._limit = mode, root, root if target is None else target, limit
        self._labels: dict[int | None, tuple[int, int, int]] = {}
        self._entered, self._left = set[int | None](), dict[int, int]()
        self.steps, self.marks, self.best = [], [], None
        yield file.spend(mode.value, pipeline=QUEST_CYCLES)
        step: StoredStep | None = StoredStep(root)
        with file.port.request() as port:
            yield port
            while step is not None:
                self._row(step)
                yield file.spend(mode.value, transfer=len(file.slots), dependency=file.answer_cycles + DECISION_CYCLES)
                step = self._next_step()
