"""The model of what follows a search: the potentials move, and the matching changes along the best walk."""

from detmatch.arch.fast.events import EventFile
from detmatch.arch.fast.search import LAST_RESORT, CycleWords, Ending, WalkSearch
from detmatch.arch.simulation import Process
from detmatch.decoder.graph import NO_PATH


class WalkFollower:
    """`cost` is that of the paths made since the last search."""

    def __init__(self, file: EventFile, search: WalkSearch) -> None:
        self._file, self._search, self._moved = file, search, set[int]()
        self._tracing, self._cycles, self.cost = False, 0, 0

    def _pair(self, i: int, j: int) -> None:
        slots = self._file.slots
        self._file.issue(self._file.env.now + self._cycles + 1)
        slots[i].partner, slots[j].partner = j, i
        if self._tracing:
            self.cost = min(NO_PATH, self.cost + self._file.cost(i, j))
            return
        for slot in (slots[i], slots[j]):
            slot.mate, slot.loose, slot.head = slot.partner, False, None

    def _open_ring(self, taken: int) -> None:
        ring = self._file.ring(taken)
        self._cycles += 1
        for i, j in zip(ring[1::2], ring[2::2], strict=True):
            self._cycles += 2
            self._pair(i, j)
        self._cycles += 1

    def _shift(self, index: int, waiting: int | None) -> int:
        """Go back from a step to its root, which is returned."""
        while True:
            step = self._search.steps[index]
            self._cycles += 2
            if self._tracing and waiting is not None:
                self._moved.add(waiting)
            if step.outer not in self._moved:
                self._pair(step.outer, step.outer if waiting is None else waiting)
                waiting = step.inner
            if self._tracing:
                self._moved.add(step.outer)
            if step.inner is None:
                return step.outer
            index = step.earlier

    def _close_ring(self, best: Ending) -> None:
        steps, slots = self._search.steps, self._file.slots
        near, far = best.near, next(index for index, step in enumerate(steps) if step.outer == best.reached)
        head, ahead, behind, leads = steps[near].outer, best.reached, steps[near].outer, dict[int, int]()
        while near != far:
            outer, _, inner, earlier = steps[max(near, far)]
            assert inner is not None
            self._cycles += 3
            if near > far:
                leads |= {outer: ahead, inner: outer}
                near, ahead = earlier, inner
            else:
                leads |= {behind: outer, outer: inner}
                far, behind = earlier, inner
        fork = steps[near]
        self._cycles += 3
        self._file.issue(self._file.env.now + self._cycles + 1)
        for event, following in (leads | {fork.outer: ahead, behind: fork.outer}).items():
            slots[event].mate, slots[event].loose, slots[event].head = following, False, head
        self._search.cycles[head] = CycleWords()
        if fork.inner is not None:
            self._shift(fork.earlier, fork.inner)

    def augment(self, best: Ending) -> Process[None]:
        """From the search's outcome to the cycle of the next choice."""
        file, steps = self._file, self._search.steps
        self._tracing, self._cycles, moved_at = False, 0, file.env.now + 2 * len(steps) + 1
        for step in steps:
            file.slots[step.outer].y += best.length - step.length
            if step.inner is not None:
                file.slots[step.inner].y -= best.length - step.length
        if best.rank == LAST_RESORT:
            self._close_ring(best)
        else:
            if (head := file.slots[best.reached].head) is not None:
                del self._search.cycles[head]
                self._open_ring(best.reached)
            self._shift(best.near, best.reached)
        yield file.spend("update", pipeline=self._cycles + 1)
        yield from file.drain("update")
        yield file.spend("update", memory_port=max(0, int(moved_at - file.env.now)))

    def trace(self, best: Ending | None) -> Process[None]:
        """From the search's outcome to the cycle in which `cost` is known."""
        self._tracing, self._cycles, self.cost, waiting = True, 1, 0, None
        if best is not None and best.reached != self._search.steps[best.near].outer:
            if self._file.slots[best.reached].head is not None:
                self._open_ring(best.reached)
            waiting = None if best.reached in self._moved else best.reached
        self._open_ring(self._shift(best.near if best else 0, waiting))
        yield self._file.spend("update", pipeline=self._cycles + 1)
        yield from self._file.drain("update")
