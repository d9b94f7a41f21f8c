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
#: From the pass's start to its first slot's outcome, and from there to the engine's neighbour prober.
_PASS_CYCLES, _FILING_CYCLES = 3, 2


class Held(NamedTuple):
    """An event in a slot, with its round's place in the window."""

    place: int
    kind: int
    node: int


class Window(Unit):
    """`held` lists the slots in use. `weight` and `flips` are the totals of the paths that have been committed."""

    def __init__(self, keeper: Timekeeper, plan: Plan) -> None:
        super().__init__(keeper)
        self._keeper, self._plan, self.weight, self.flips = keeper, plan, 0, 0
        self._future_weights = future_weights(self.config, plan.history + plan.stride)
        self._open()

    def _open(self) -> None:
        self.held, self._future_open, self._entry = list[Held](), False, functools.cache(self._read)
        self._engine = Engine(self._keeper, self._entry)

    def _read(self, i: int, j: int) -> TableEntry:
        band, earlier, (place, kind, node) = self._plan.band, self.held[i], self.held[j]
        if i == j:
            weight, flips = band.to_boundary(kind, node)
            return TableEntry(min(weight, self._future_weights[place]) if self._future_open else weight, flips, False)
        direct = TableEntry(*band.between(kind, place - earlier.place, earlier.node, node), False)
        (near, near_flips, _), (far, far_flips, _) = self._entry(i, i), self._entry(j, j)
        return (
            TableEntry(near + far, near_flips ^ far_flips, True)
            if near + far <= min(direct.weight, NO_PATH - 1)
            else direct
        )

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
            self.weight, self.flips = self.weight + (solution.weight or 0), self.flips ^ flips
        return status

    def slide(self) -> Process[Status]:
        """From the cycle after a full window is ready to the first in which the next round can be taken."""
        self._future_open = True
        self._entry.cache_clear()
        status = yield from self._engine.match()
        file, held = self._engine.file, self.held
        if status != Status.OK:
            self._open()
            yield self.spend("commit", pipeline=1)
            return status
        olds, survivors = sum(event.place < self._plan.stride for event in held), []
        for i, event in enumerate(held):
            path = file.entry(i, partner := file.slots[i].partner)
            if alone := partner == i or path.detour:
                path = TableEntry(*self._plan.band.to_boundary(event.kind, event.node), False)
            if i >= olds:
                if alone or partner >= olds:
                    survivors.append((i, event._replace(place=event.place - self._plan.stride)))
            elif alone and self._future_weights[event.place] < path.weight:
                status = Status.TOO_LARGE
            elif alone or partner > i:
                self.weight, self.flips = self.weight + path.weight, self.flips ^ path.flips
        yield from self._pass(survivors)
        return status
