"""The model of the window: its slots, the table that the engine reads for them, and the pass that commits them."""

import bisect
import functools
from typing import NamedTuple

from detmatch.arch.fast.engine import Engine
from detmatch.arch.fast.events import TableEntry
from detmatch.arch.fast.unit import Timekeeper, Unit
from detmatch.arch.simulation import Process
from detmatch.decoder.graph import NO_PATH, Status
from detmatch.decoder.stream.tables import Plan, future_weights

#: The slot counter keeps its counts for this many rounds back. A longer reach is the whole window.
_COUNTED_REACH = 2
#: From the commit pass's start to its first slot's outcome.
_PASS_CYCLES = 3
#: From there to the engine's neighbour prober.
_FILING_CYCLES = 2


class Held(NamedTuple):
    """An event in a slot, with its round's place in the window."""

    place: int
    kind: int
    node: int


class Window(Unit):
    """`held` lists the slots in use. `weight` and `flips` are the totals of the paths that have been committed."""

    def __init__(self, keeper: Timekeeper, plan: Plan) -> None:
        super().__init__(keeper)
        self._keeper, self._plan = keeper, plan
        self._future_weights = future_weights(self.config, plan.history + plan.stride)
        self.weight = 0
        self.flips = 0
        self._open()

    def _open(self) -> None:
        """Empty the slots and the engine."""
        self.held: list[Held] = []
        self._future_open = False
        self._entry = functools.cache(self._read)
        self._engine = Engine(self._keeper, self._entry)

    def _to_boundary(self, event: Held) -> TableEntry:
        return TableEntry(*self._plan.band.to_boundary(event.kind, event.node), detour=False)

    def _exit(self, event: Held) -> TableEntry:
        """The path to the boundary, or to the future if that is open and nearer."""
        path = self._to_boundary(event)
        if self._future_open:
            return path._replace(weight=min(path.weight, self._future_weights[event.place]))
        return path

    def _read(self, i: int, j: int) -> TableEntry:
        """What the engine reads for slots `i <= j`."""
        earlier, later = self.held[i], self.held[j]
        if i == j:
            return self._exit(later)
        weight, flips = self._plan.band.between(later.kind, later.place - earlier.place, earlier.node, later.node)
        earlier_exit, later_exit = self._entry(i, i), self._entry(j, j)
        detour_weight = earlier_exit.weight + later_exit.weight
        if detour_weight <= weight and detour_weight < NO_PATH:
            return TableEntry(detour_weight, earlier_exit.flips ^ later_exit.flips, detour=True)
        return TableEntry(weight, flips, detour=False)

    def _add(self, weight: int, flips: int) -> None:
        self.weight += weight
        self.flips ^= flips

    def file(self, event: Held) -> bool:
        """In the cycle from which the engine can probe it. Returns whether there was a slot."""
        if len(self.held) == self._plan.slots:
            return False
        reach = self._plan.band.reach if self._plan.band.reach <= _COUNTED_REACH else event.place
        span = len(self.held) - bisect.bisect_left(self.held, (event.place - reach,))
        self.held.append(event)
        self._engine.file_event(span)
        return True

    def _refile(self, survivors: list[tuple[int, Held]]) -> Process[None]:
        start = self.env.now
        for slot, event in survivors:
            yield self.env.timeout(start + _PASS_CYCLES + slot + _FILING_CYCLES - self.env.now)
            self.file(event)

    def _pass(self, survivors: list[tuple[int, Held]]) -> Process[None]:
        """Read every slot in turn, and file the survivors, each with its old slot, in an empty window."""
        slots = len(self.held)
        self._open()
        yield self.spend("commit", pipeline=1)
        self.env.process(self._refile(survivors))
        yield self.spend("commit", pipeline=_PASS_CYCLES, transfer=slots)

    def see_the_end(self, ending: int, newest: int) -> Process[None]:
        """File every event again, under its kind in the `ending` of a run whose last round has the place `newest`.

        It runs from the cycle after the last round is ready to the one in which the engine can probe the last event.
        """
        # The engine sees out a shot that it is told has failed, and is then free of probes.
        yield from self._engine.match(Status.TOO_LARGE)
        band = self._plan.band
        ended = [event._replace(kind=band.kind_at_end(ending, newest - event.place, event.kind)) for event in self.held]
        yield from self._pass(list(enumerate(ended)))
        yield self.spend("commit", pipeline=1)

    def finish(self, status: Status) -> Process[Status]:
        """From the cycle after the last round is ready to the one in which the conclusion shows."""
        status = yield from self._engine.match(status)
        if status == Status.OK:
            solution, flips = self._engine.read_out()
            self._add(solution.weight or 0, flips)
        return status

    def _commit(self) -> tuple[Status, list[tuple[int, Held]]]:
        """Add up the paths of the commit region. Returns the status, and the survivors with their old slots."""
        file, stride = self._engine.file, self._plan.stride
        old_events = sum(event.place < stride for event in self.held)
        status = Status.OK
        survivors = []
        for slot, event in enumerate(self.held):
            partner = file.slots[slot].partner
            path = file.entry(slot, partner)
            # Both ends of a detour leave on their own, so either may be committed without the other.
            alone = partner == slot or path.detour
            if alone:
                path = self._to_boundary(event)
            if slot >= old_events:
                if alone or partner >= old_events:
                    survivors.append((slot, event._replace(place=event.place - stride)))
            elif alone and self._future_weights[event.place] < path.weight:
                status = Status.TOO_LARGE
            elif alone or partner > slot:
                self._add(path.weight, path.flips)
        return status, survivors

    def slide(self) -> Process[Status]:
        """From the cycle after a full window is ready to the first in which the next round can be taken."""
        self._future_open = True
        self._entry.cache_clear()
        status = yield from self._engine.match()
        if status != Status.OK:
            self._open()
            yield self.spend("commit", pipeline=1)
            return status
        status, survivors = self._commit()
        yield from self._pass(survivors)
        return status
