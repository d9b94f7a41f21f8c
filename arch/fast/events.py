"""The model of the engine's event memories, and of the pipeline through which it reads paths."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import simpy

from detmatch.arch.fast.unit import Timekeeper, Unit
from detmatch.arch.simulation import Process
from detmatch.decoder.errors import InputError
from detmatch.decoder.graph import NO_PATH

#: From an answer to the worklist that shows it: a write for each end, the flags' decoder, the flags, and the encoder.
_LANDING_CYCLES = 2 + 1 + 1 + 1


class TableEntry(NamedTuple):
    """A word of the path table. Where both events do as well at the boundary, it is that `detour`."""

    weight: int
    flips: int
    detour: bool


@dataclass
class Slot:
    """One event's words. `head` is None unless it is in an odd set, round which `mate` then leads."""

    potential: int
    mate: int
    partner: int
    loose: bool = True
    head: int | None = None


class EventFile(Unit):
    """The slots, and the table's one port. `entry(i, j)` reads the table for slots `i <= j`.

    Attributes:
        drained_at: The cycle from which the worklist shows every change that has been issued.
    """

    def __init__(self, keeper: Timekeeper, entry: Callable[[int, int], TableEntry]) -> None:
        super().__init__(keeper)
        self.slots: list[Slot] = []
        self.port = simpy.Resource(self.env)
        self.drained_at = 0
        self._entry = entry
        self._rows = dict[int, list[int | None]]()
        # A cost's register has nine bits more than `high_precision`, and all ones in it is no path.
        self._most = (1 << (self.config.high_precision + 9)) - 2

    def entry(self, i: int, j: int) -> TableEntry:
        return self._entry(i, j) if i <= j else self._entry(j, i)

    def direct_row(self, i: int) -> list[int | None]:
        """The doubled weight from one event to each, or None for a detour or no path."""
        if i not in self._rows:
            entries = (self.entry(i, j) for j in range(len(self.slots)))
            self._rows[i] = [None if detour or weight == NO_PATH else 2 * weight for weight, _, detour in entries]
        return self._rows[i]

    def require_fit(self, value: int) -> None:
        """A length or a cost must fit its register. Those of a metric always do."""
        if value > self._most:
            raise InputError(
                f"a walk through this graph costs {value // 2:,}, and the core holds {self._most // 2:,}. "
                "Lower its weights, or raise high_precision."
            )

    def cost(self, i: int, j: int) -> int:
        """The reduced cost of a table entry, even if it is a detour."""
        if (weight := self.entry(i, j).weight) == NO_PATH:
            return NO_PATH
        cost = 2 * weight - self.slots[i].potential - (self.slots[j].potential if i != j else 0)
        self.require_fit(cost)
        return cost

    def issue(self, cycle: float) -> None:
        """Note a probe, in this cycle, that changes the matching or adds to a sum."""
        self.drained_at = int(cycle) + self.answer_cycles + _LANDING_CYCLES

    def drain(self, phase: str) -> Process[None]:
        """Wait until the worklist shows every change."""
        yield self.spend(phase, dependency=max(0, self.drained_at - int(self.env.now)))

    def around(self, first: int) -> list[int]:
        """The slots round an odd set, in the order of its loop."""
        loop = [first]
        while self.slots[loop[-1]].mate != first:
            loop.append(self.slots[loop[-1]].mate)
        return loop
