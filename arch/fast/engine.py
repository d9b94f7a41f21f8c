"""The SimPy model of the engine: from filed events and a table of their paths to a matching."""

from collections.abc import Callable

from detmatch.arch.fast.cycles import AGENDA_CYCLES, Gathered, find_cluster, link_cycles
from detmatch.arch.fast.events import EventFile, Slot, TableEntry
from detmatch.arch.fast.follower import WalkFollower
from detmatch.arch.fast.pfaffian.model import PfaffianArray, SetSearch, time_set
from detmatch.arch.fast.search import DECISION_CYCLES, QUEST_CYCLES, Mode, WalkSearch
from detmatch.arch.fast.unit import Timekeeper, Unit
from detmatch.arch.simulation import Process
from detmatch.decoder.graph import NO_PATH, Solution, Status
from detmatch.decoder.settings import MAX_BIDS, MAX_NARROWING

#: From a neighbour probe's turn to the choice that sees it, beside the table: the probe, choice, flags and agenda.
_SETTLING_CYCLES = 1 + 3


class Engine:
    """One shot on the engine. `entry(i, j)` reads the table for slots `i <= j`.

    Attributes:
        file: The slots.
    """

    def __init__(self, keeper: Timekeeper, entry: Callable[[int, int], TableEntry]) -> None:
        self.file = EventFile(keeper, entry)
        self._array, self._search = PfaffianArray(keeper), WalkSearch(self.file)
        self._follower, self._proved = WalkFollower(self.file, self._search), True
        self._quiet_at, self._settling = 0, self.file.answer_cycles + _SETTLING_CYCLES

    def file_event(self, span: int) -> None:
        """Give the next event a slot. From this cycle on it can be probed against the `span` events before it.

        Probes take the table's port one a cycle, in order, so their turns need no event of their own.
        """
        file, slots, j = self.file, self.file.slots, len(self.file.slots)
        slots.append(Slot(file.config.first_potential, -1, j))
        for i in range(j, j - span - 1, -1):
            weight, _, detour = file.entry(i, j)
            room = 2 * weight if i == j else weight
            for slot, other in ((slots[i], j), (slots[j], i)):
                if not detour and room < slot.y:
                    slot.y, slot.mate = room, other
        last_turn = max(int(file.env.now) - 1, self._quiet_at - self._settling) + span + 1
        self._quiet_at = last_turn + self._settling

    def _settle(self) -> Process[None]:
        file, slots = self.file, self.file.slots
        waiting = max(0, self._quiet_at - int(file.env.now))
        probing = max(0, waiting - self._settling + 1)
        yield file.spend("potentials", memory_port=probing, pipeline=waiting - probing)
        for i, slot in enumerate(slots):
            if slot.mate >= 0 and slots[slot.mate].mate == i:
                slot.loose, slot.partner = False, slot.mate

    def _solve(self, cluster: Gathered) -> Process[Status]:
        file, (members, known, excess) = self.file, cluster
        odd = len(members) % 2
        if excess == NO_PATH and odd and all(file.entry(i, i).weight == NO_PATH for i in members):
            return Status.UNMATCHABLE
        if len(members) > file.config.max_vertices:
            return Status.TOO_LARGE
        # An odd cluster has one more vertex, which stands for the boundary.
        ends = [*enumerate(members), *[(len(members), None)] * odd]
        costs = {(a, b): file.cost(i, i if j is None else j) for b, j in ends for a, i in enumerate(members[:b])}
        search = SetSearch(self._array, len(ends), costs, known, excess)
        yield from search.run()
        for a, b in search.pairs:
            i, j = members[a], members[b if b < len(members) else a]
            file.slots[i].partner, file.slots[j].partner = j, i
            file.issue(file.env.now)
        self._proved &= search.met
        return Status.OK if search.best < NO_PATH else Status.NO_CANDIDATE if search.nonzero else Status.OVERFLOW

    def match(self, status: Status = Status.OK) -> Process[Status]:
        """From the cycle after the shot is ready to the one in which the conclusion shows."""
        file, search = self.file, self._search
        yield from self._settle()
        for root, slot in enumerate(file.slots):
            if slot.loose and status == Status.OK:
                yield from search.run(Mode.GROW, root)
                if search.best is None:
                    status = Status.UNMATCHABLE
                    yield file.spend("update", pipeline=1)
                else:
                    yield from self._follower.augment(search.best)
        if status == Status.OK and search.cycles:
            unmet = yield from link_cycles(file, search, self._follower)
            while unmet and status == Status.OK:
                status = yield from self._solve((yield from find_cluster(file, search, unmet)))
                yield file.spend("update", pipeline=1)
                yield from file.drain("update")
        yield file.spend("flips", pipeline=1)
        return status

    def read_out(self) -> tuple[Solution, int]:
        """The matching of a shot that is `ok`, and its flips."""
        file, weight, flips, pairs = self.file, 0, 0, []
        for i, slot in enumerate(file.slots):
            entry = file.entry(i, slot.partner)
            if i <= slot.partner:
                weight, flips = weight + entry.weight, flips ^ entry.flips
            if entry.detour or i <= slot.partner:
                pairs.append((i, slot.partner if i < slot.partner and not entry.detour else len(file.slots) + i))
        return Solution(Status.OK, weight, tuple(pairs), proved=self._proved), flips


def engine_cycle_bound(events: int, keeper: Timekeeper) -> int:
    """Cycles from the first filed event that no shot can exceed. It takes the worst of every step at once."""
    config, answer = keeper.config, Unit(keeper).answer_cycles
    size, cycles = config.max_vertices, events // 3
    between = 4 * events + 3 * AGENDA_CYCLES + MAX_NARROWING + 2 * (answer + _SETTLING_CYCLES)
    search = QUEST_CYCLES + events * (events + answer + DECISION_CYCLES) + between
    sets = config.set_count(size) * (time_set(size, config).cycles.total() + answer + 3) + between
    # A bid that takes a link frees three cycles. A cluster takes a pass for each growth of its excess.
    bids, floods = cycles * (1 + 3 * MAX_BIDS), cycles * (MAX_NARROWING + 1) * cycles * (cycles + 1)
    return events * (events + 1) // 2 + between + (events + bids + cycles + floods) * search + cycles * sets
