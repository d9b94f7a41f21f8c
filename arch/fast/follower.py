"""The model of what follows a search: the potentials move, and the matching changes along the best walk."""

from detmatch.arch.fast.events import EventFile
from detmatch.arch.fast.search import LAST_RESORT, Ending, StoredOddSet, WalkSearch
from detmatch.arch.simulation import Process
from detmatch.decoder.graph import NO_PATH


class WalkFollower:
    """Makes a walk's changes at once, counts the cycles that `walk_follower` takes for them, and then waits those.

    Attributes:
        cost: That of the paths made by the last trace.
    """

    def __init__(self, file: EventFile, search: WalkSearch) -> None:
        self._file = file
        self._search = search
        # The events that this shot's traces have moved.
        self._moved: set[int] = set()
        self._tracing = False
        self._cycles = 0
        self.cost = 0

    def _pair(self, i: int, j: int) -> None:
        """Make two events partners, and mates too unless this is a trace."""
        slots = self._file.slots
        self._file.issue(self._file.env.now + self._cycles + 1)
        slots[i].partner, slots[j].partner = j, i
        if self._tracing:
            self.cost = min(NO_PATH, self.cost + self._file.cost(i, j))
            return
        for slot in (slots[i], slots[j]):
            slot.mate = slot.partner
            slot.loose = False
            slot.head = None

    def _pair_rest(self, taken: int) -> None:
        """Pair up what is left of an odd set without one of its events."""
        loop = self._file.around(taken)
        self._cycles += 1
        for i, j in zip(loop[1::2], loop[2::2], strict=True):
            self._cycles += 2
            self._pair(i, j)
        self._cycles += 1

    def _shift_pairs(self, index: int, waiting: int | None) -> int:
        """Go back from a step to its root, which is returned. `waiting` needs a partner; None is the boundary."""
        while True:
            step = self._search.steps[index]
            self._cycles += 2
            if self._tracing and waiting is not None:
                self._moved.add(waiting)
            # A pair that a trace has moved already is passed by, on a direct path.
            if step.outer not in self._moved:
                self._pair(step.outer, step.outer if waiting is None else waiting)
                waiting = step.inner
            if self._tracing:
                self._moved.add(step.outer)
            if step.inner is None:
                return step.outer
            index = step.earlier

    def _close_odd_set(self, best: Ending) -> None:
        """Two walks have met. Go back along both, always on the later step, until they join at their fork."""
        steps = self._search.steps
        near = best.near
        far = next(index for index, step in enumerate(steps) if step.outer == best.reached)
        head = steps[near].outer
        # The loop so far runs from `ahead` to `behind`, and grows at both of those ends.
        ahead = best.reached
        behind = head
        following: dict[int, int] = {}
        while near != far:
            step = steps[max(near, far)]
            assert step.inner is not None
            self._cycles += 3
            if near > far:
                following |= {step.inner: step.outer, step.outer: ahead}
                ahead = step.inner
                near = step.earlier
            else:
                following |= {behind: step.outer, step.outer: step.inner}
                behind = step.inner
                far = step.earlier
        fork = steps[near]
        following |= {fork.outer: ahead, behind: fork.outer}
        self._cycles += 3
        self._file.issue(self._file.env.now + self._cycles + 1)

        for event, mate in following.items():
            slot = self._file.slots[event]
            slot.mate = mate
            slot.loose = False
            slot.head = head
        self._search.odd_sets[head] = StoredOddSet()
        if fork.inner is not None:
            self._shift_pairs(fork.earlier, fork.inner)

    def _move_potentials(self, length: int) -> None:
        slots = self._file.slots
        for step in self._search.steps:
            slots[step.outer].potential += length - step.length
            if step.inner is not None:
                slots[step.inner].potential -= length - step.length

    def augment(self, best: Ending) -> Process[None]:
        """From the search's outcome to the cycle of the next choice."""
        file = self._file
        self._tracing = False
        self._cycles = 0
        self._move_potentials(best.length)
        # `potential_mover` takes two cycles a step, while the walk is being followed.
        potentials_moved_at = file.env.now + 2 * len(self._search.steps) + 1
        if best.rank == LAST_RESORT:
            self._close_odd_set(best)
        else:
            if (head := file.slots[best.reached].head) is not None:
                del self._search.odd_sets[head]
                self._pair_rest(best.reached)
            self._shift_pairs(best.near, best.reached)
        yield file.spend("update", pipeline=self._cycles + 1)
        yield from file.drain("update")
        yield file.spend("update", memory_port=max(0, int(potentials_moved_at - file.env.now)))

    def trace(self, best: Ending | None) -> Process[None]:
        """From the search's outcome to the cycle in which `cost` is known."""
        self._tracing = True
        self._cycles = 1
        self.cost = 0
        waiting = None
        if best is not None and best.reached != self._search.steps[best.near].outer:
            if self._file.slots[best.reached].head is not None:
                self._pair_rest(best.reached)
            if best.reached not in self._moved:
                waiting = best.reached
        root = self._shift_pairs(best.near if best else 0, waiting)
        self._pair_rest(root)
        yield self._file.spend("update", pipeline=self._cycles + 1)
        yield from self._file.drain("update")
