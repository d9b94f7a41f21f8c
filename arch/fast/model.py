"""The SimPy model of the reduced core: the scanner, the walks over the path table, and the event file."""

from dataclasses import dataclass

import simpy

from detmatch.arch.config import Config
from detmatch.arch.fast.pfaffian.model import TABLE_CYCLES, PfaffianArray, SetSearch, Unit, time_set
from detmatch.arch.ledger import Ledger
from detmatch.arch.shell import WORD_BITS, StoredTables, scan
from detmatch.arch.simulation import Process, Run, outcome_of
from detmatch.decoder.graph import NO_PATH, Solution, Status

#: From the scanner to the neighbour walk: encoding, the node map, the slot, its reach, and the count.
_FILING_CYCLES = 2 + 2 + 1 + 1 + 1
#: From the frame's end to the controller's first choice.
_CLOSING_CYCLES = 6
#: From a neighbour probe's turn to the choice that sees it: the probe, the table, and the event file.
_SETTLING_CYCLES = 1 + TABLE_CYCLES + 3
#: A walk's start, its first probe, the table, and the register of its result.
_WALK_CYCLES = 2 + TABLE_CYCLES + 1
_UPDATE_CYCLES = 4
_FINISH_CYCLES = 2


@dataclass
class _Slot:
    """One event's registers."""

    node: int
    y: int
    to_boundary: int
    label: int
    mate: int = -1
    gap: int = 0
    loose: bool = True
    open: bool = False
    proved: bool = True


class _FastCore(Unit):
    def __init__(self, config: Config, tables: StoredTables, ledger: Ledger) -> None:
        super().__init__(simpy.Environment(), config, ledger)
        self._tables, self._array = tables, PfaffianArray(self.env, config, ledger)
        self._table_port, self._filed = simpy.Resource(self.env), simpy.Store(self.env)
        self._slots: list[_Slot] = []
        self._quiet_at = 0

    def _entry(self, i: int, j: int) -> tuple[int, bool]:
        """A table entry's weight, and whether it is a detour by the boundary."""
        first, second = self._slots[min(i, j)], self._slots[max(i, j)]
        if i == j:
            return first.to_boundary, False
        weight, detour = self._tables.path(first.node, second.node)[1], first.to_boundary + second.to_boundary
        return (weight, False) if 0 <= weight < detour else (min(detour, NO_PATH), detour < NO_PATH)

    def _cost(self, i: int, j: int, *, folded: bool = False) -> int:
        weight, detour = self._entry(i, j)
        if weight == NO_PATH or (detour and not folded):
            return NO_PATH
        return 2 * weight - self._slots[i].y - (self._slots[j].y if i != j else 0)

    def _file_events(self, arrivals: list[tuple[int, int]]) -> Process[None]:
        for turn, node in arrivals:
            yield self.env.timeout(turn + _FILING_CYCLES - self.env.now)
            self._filed.put(node)

    def _walk_neighbours(self, count: int) -> Process[None]:
        slots = self._slots
        with self._table_port.request() as port:
            yield port
            for j in range(count):
                node = yield self._filed.get()
                boundary, reach = self._tables.path(node, node)[1], self._tables.reach(node)
                slots.append(_Slot(node, self.config.first_potential, NO_PATH if boundary < 0 else boundary, j))
                in_reach = [i for i in range(j, -1, -1) if slots[i].node >= reach]
                for i in in_reach:
                    weight, detour = self._entry(i, j)
                    room = 2 * weight if i == j else weight
                    for slot, other in ((slots[i], j), (slots[j], i)):
                        if not detour and room < slot.y:
                            slot.y, slot.mate = room, other
                yield self.env.timeout(len(in_reach))
                self._quiet_at = int(self.env.now) - 1 + _SETTLING_CYCLES
        for i, slot in enumerate(slots):
            if slot.mate >= 0 and slots[slot.mate].mate == i:
                slot.loose, slot.label = False, min(i, slot.mate)

    def _walk(self, phase: str, probes: int) -> Process[None]:
        with self._table_port.request() as port:
            yield port
            yield self.spend(phase, transfer=probes, pipeline=_WALK_CYCLES)

    def _merge(self, first: int, second: int) -> None:
        for slot in self._slots:
            if slot.label in (first, second):
                slot.label, slot.loose, slot.open, slot.gap = second, False, True, 0

    def _raise(self, i: int) -> Process[Status]:
        slots = self._slots
        yield from self._walk("raise", len(slots))
        j = min(range(len(slots)), key=lambda j: (self._cost(i, j), not slots[j].loose))
        if self._cost(i, j) == NO_PATH:
            return Status.UNMATCHABLE
        slots[i].y += self._cost(i, j)
        if slots[j].loose or (slots[j].mate == j and not slots[j].open):
            slots[i].mate, slots[j].mate, slots[i].label = j, i, slots[j].label
            slots[i].loose = slots[j].loose = False
        else:
            self._merge(i, slots[j].label)
        return Status.OK

    def _solve(self, subject: int) -> Process[Status]:
        slots, label = self._slots, self._slots[subject].label
        yield from self._walk("gather", len(slots) - subject)
        members = [i for i, slot in enumerate(slots) if slot.label == label]
        if len(members) > self.config.max_vertices:
            return Status.TOO_LARGE
        odd = len(members) % 2
        base = min(self._cost(i, i) for i in members) if odd else 0
        costs = {
            (a, b): self._cost(i, j, folded=True) for b, j in enumerate(members) for a, i in enumerate(members[:b])
        }
        for a, i in enumerate(members if odd else ()):
            costs[a, len(members)] = self._cost(i, i) - base if self._cost(i, i) < NO_PATH else NO_PATH
        search = SetSearch(self._array, len(members) + odd, costs)
        if base < NO_PATH:
            yield from search.run(polishing=False)

        if gap := base + search.best:
            yield from self._walk("split", len(members) * len(slots))
            nearest, intruder = NO_PATH, None
            for i in members:
                for j, slot in enumerate(slots):
                    if slot.label != label and (cost := self._cost(i, j)) < min(nearest, gap + slot.gap):
                        nearest, intruder = cost, slot
            if intruder is not None:
                self._merge(label, intruder.label)
                return Status.OK
        if base == NO_PATH:
            return Status.UNMATCHABLE
        yield from search.run(polishing=True)
        if not search.pairs:
            return Status.NO_CANDIDATE if search.nonzero else Status.OVERFLOW
        for a, b in search.pairs:
            i, j = members[a], members[b if b < len(members) else a]
            slots[i].mate, slots[j].mate = j, i
        for i in members:
            slots[i].open, slots[i].gap, slots[i].proved = False, base + search.best, search.best == 0
        return Status.OK

    def _read_out(self) -> tuple[Solution, int]:
        slots, flips = self._slots, self._tables.granted_flips
        weight, pairs = 0, []
        for i, slot in enumerate(slots):
            j = i if self._entry(i, slot.mate)[1] else slot.mate
            if i <= j:
                _, length, path_flips = self._tables.path(slot.node, slots[j].node)
                weight, flips = weight + length, flips ^ path_flips
                pairs.append((i, j if i < j else len(slots) + i))
        return Solution(Status.OK, weight, tuple(pairs), proved=all(slot.proved for slot in slots)), flips

    def decode(self, shot: int) -> Process[tuple[Solution, int]]:
        turns, cycles = scan(shot, self._tables)
        node, slots = self._tables.node, self._slots
        arrivals = [(turn, node[detector]) for detector, turn in turns.items() if node[detector] >= 0]
        filed = arrivals[: self.config.event_limit]
        self.env.process(self._file_events(filed))
        walker = self.env.process(self._walk_neighbours(len(filed)))
        yield self.spend("scan", transfer=cycles, pipeline=_CLOSING_CYCLES)
        closed = self.env.now
        yield walker
        self.ledger.book(self.env.now, self.env.now - closed, "potentials", "memory_port")
        yield self.spend("potentials", pipeline=max(0, self._quiet_at - int(self.env.now)))

        status = Status.OK if len(filed) == len(arrivals) else Status.TOO_LARGE
        while status == Status.OK:
            if loose := [i for i, slot in enumerate(slots) if slot.loose]:
                status = yield from self._raise(loose[0])
            elif opened := [i for i, slot in enumerate(slots) if slot.open]:
                status = yield from self._solve(opened[0])
            else:
                break
            if status == Status.OK:
                yield self.spend("update", pipeline=_UPDATE_CYCLES)

        if status == Status.OK and slots:
            yield from self._walk("flips", len(slots))
        else:
            yield self.spend("flips", pipeline=_FINISH_CYCLES)
        return self._read_out() if status == Status.OK else (Solution(status), self._tables.granted_flips)


def run_reduced_shot(shot: int, tables: StoredTables, config: Config, *, timeline: bool = False) -> Run:
    """Decode a shot, whose bit d is detector d. `config` has the limits of the hardware."""
    ledger = Ledger(timeline=[] if timeline else None)
    core = _FastCore(config, tables, ledger)
    solution, flips = outcome_of(core.env, core.decode(shot))
    return Run(int(core.env.now), ledger, solution, flips)


def reduced_cycle_bound(detectors: int, config: Config) -> int:
    """Cycles that no shot can exceed. It takes the worst of every step at once, so none comes near it."""
    events, size = min(config.event_limit, detectors), config.max_vertices
    arriving = max(1, -(-detectors // WORD_BITS)) + detectors + _FILING_CYCLES + events * (events + 1) // 2
    row = events + _WALK_CYCLES + _UPDATE_CYCLES
    search = config.set_count(size) * (time_set(size, config).cycles.total() + 2) + 6 + size
    # Each visit to a cluster merges two or settles one, and a merge reopens at most one.
    return arriving + _SETTLING_CYCLES + (events + 1) * row + 2 * events * ((size + 1) * row + search)
