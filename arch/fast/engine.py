"""The SimPy model of the engine: from filed events and a table of their paths to a matching."""

from collections.abc import Callable

from detmatch.arch.fast.events import EventFile, Slot, TableEntry
from detmatch.arch.fast.follower import WalkFollower
from detmatch.arch.fast.odd_sets import WORKLIST_CYCLES, FoundCluster, find_cluster, link_odd_sets, open_odd_sets
from detmatch.arch.fast.pfaffian.model import PfaffianArray, SetSearch, time_set
from detmatch.arch.fast.search import DECISION_CYCLES, REQUEST_CYCLES, Goal, WalkSearch
from detmatch.arch.fast.unit import Timekeeper, Unit
from detmatch.arch.simulation import Process
from detmatch.decoder.graph import NO_PATH, Solution, Status
from detmatch.decoder.settings import MAX_BIDS, MAX_NARROWING

#: From a neighbour probe's turn to the choice that sees it, beside the table: the probe, choice, flags and worklist.
_SETTLING_CYCLES = 1 + 3


class Engine:
    """One shot on the engine. `entry(i, j)` reads the table for slots `i <= j`.

    Attributes:
        file: The slots.
    """

    def __init__(self, keeper: Timekeeper, entry: Callable[[int, int], TableEntry]) -> None:
        self.file = EventFile(keeper, entry)
        self._array = PfaffianArray(keeper)
        self._search = WalkSearch(self.file)
        self._follower = WalkFollower(self.file, self._search)
        self._proved = True
        # The cycle from which every event filed so far has its greedy potential.
        self._quiet_at = 0
        self._settling = self.file.answer_cycles + _SETTLING_CYCLES

    def file_event(self, span: int) -> None:
        """Give the next event a slot. From this cycle on it can be probed against the `span` events before it.

        Probes take the table's port one a cycle, in order, so their turns need no event of their own.
        """
        file = self.file
        slots = self.file.slots
        j = len(self.file.slots)
        slots.append(Slot(file.config.first_potential, -1, j))
        for i in range(j, j - span - 1, -1):
            weight, _, detour = file.entry(i, j)
            # Potentials are doubled, so a weight is the potential that reaches half-way.
            limit = 2 * weight if i == j else weight
            for slot, other in ((slots[i], j), (slots[j], i)):
                if not detour and limit < slot.potential:
                    slot.potential = limit
                    slot.mate = other
        last_turn = max(int(file.env.now) - 1, self._quiet_at - self._settling) + span + 1
        self._quiet_at = last_turn + self._settling

    def _settle(self) -> Process[None]:
        """Wait for the last greedy potential, and pair the events that have chosen each other."""
        file = self.file
        slots = self.file.slots
        waiting = max(0, self._quiet_at - int(file.env.now))
        probing = max(0, waiting - self._settling + 1)
        yield file.spend("potentials", memory_port=probing, pipeline=waiting - probing)
        for i, slot in enumerate(slots):
            if slot.mate >= 0 and slots[slot.mate].mate == i:
                slot.loose = False
                slot.partner = slot.mate

    def _edge_costs(self, members: list[int]) -> dict[tuple[int, int], int]:
        """A cluster's graph. An odd cluster has one more vertex, which stands for the boundary."""
        costs = {(a, b): self.file.cost(i, j) for b, j in enumerate(members) for a, i in enumerate(members[:b])}
        if len(members) % 2:
            costs |= {(a, len(members)): self.file.cost(i, i) for a, i in enumerate(members)}
        return costs

    def _solve(self, cluster: FoundCluster) -> Process[Status]:
        """Search for a cheaper matching of a cluster by Pfaffians."""
        file = self.file
        members, known, excess = cluster
        odd = len(members) % 2
        if excess == NO_PATH and odd and all(file.entry(i, i).weight == NO_PATH for i in members):
            return Status.UNMATCHABLE
        if len(members) > file.config.max_vertices:
            return Status.TOO_LARGE
        search = SetSearch(self._array, len(members) + odd, self._edge_costs(members), known, excess)
        yield from search.run()
        for a, b in search.pairs:
            i = members[a]
            j = members[b if b < len(members) else a]
            file.slots[i].partner, file.slots[j].partner = j, i
            file.issue(file.env.now)
        self._proved &= search.met
        if search.best < NO_PATH:
            return Status.OK
        return Status.NO_CANDIDATE if search.nonzero else Status.OVERFLOW

    def _augment_loose_events(self) -> Process[Status]:
        for root, slot in enumerate(self.file.slots):
            if slot.loose:
                yield from self._search.run(Goal.AUGMENT, root)
                if self._search.best is None:
                    yield self.file.spend("update", pipeline=1)
                    return Status.UNMATCHABLE
                yield from self._follower.augment(self._search.best)
        return Status.OK

    def _match_odd_sets(self) -> Process[Status]:
        """Link and open the odd sets, and solve a cluster for each link that missed its bound, if it can."""
        file, search = self.file, self._search
        yield from link_odd_sets(file, search)
        unmet = yield from open_odd_sets(file, search, self._follower)
        if file.config.finish == "none":
            self._proved = not unmet
            return Status.UNMATCHABLE if NO_PATH in unmet.values() else Status.OK
        status = Status.OK
        while unmet and status == Status.OK:
            cluster = yield from find_cluster(file, search, unmet)
            status = yield from self._solve(cluster)
            yield file.spend("update", pipeline=1)
            yield from file.drain("update")
        return status

    def match(self, status: Status = Status.OK) -> Process[Status]:
        """From the cycle after the shot is ready, with this `status`, to the one in which the conclusion shows."""
        yield from self._settle()
        if status == Status.OK:
            status = yield from self._augment_loose_events()
        if status == Status.OK and self._search.odd_sets:
            status = yield from self._match_odd_sets()
        yield self.file.spend("flips", pipeline=1)
        return status

    def read_out(self) -> tuple[Solution, int]:
        """The matching of a shot that is `ok`, and its flips."""
        file = self.file
        weight = 0
        flips = 0
        pairs = []
        for i, slot in enumerate(file.slots):
            entry = file.entry(i, slot.partner)
            if i <= slot.partner:
                weight += entry.weight
                flips ^= entry.flips
            if entry.detour or i == slot.partner:
                pairs.append((i, len(file.slots) + i))
            elif i < slot.partner:
                pairs.append((i, slot.partner))
        return Solution(Status.OK, weight, tuple(pairs), proved=self._proved), flips


def engine_cycle_bound(events: int, keeper: Timekeeper) -> int:
    """Cycles from the first filed event that no shot can exceed. It takes the worst of every step at once."""
    config = keeper.config
    answer = Unit(keeper).answer_cycles
    size = config.max_vertices
    odd_sets = events // 3
    # A bid that breaks a link frees three odd sets. A cluster takes a pass for each growth of its excess.
    bids = odd_sets * (1 + 3 * MAX_BIDS)
    clusters = 0 if config.finish == "none" else odd_sets
    floods = clusters * (MAX_NARROWING + 1) * odd_sets * (odd_sets + 1)
    # Each event may need an augmenting path, and each odd set a trace and a cluster.
    searches = events + bids + odd_sets + floods

    neighbour_cycles = events * (events + 1) // 2
    between_steps = 4 * events + 3 * WORKLIST_CYCLES + MAX_NARROWING + 2 * (answer + _SETTLING_CYCLES)
    search_cycles = REQUEST_CYCLES + events * (events + answer + DECISION_CYCLES) + between_steps
    cluster_cycles = config.set_count(size) * (time_set(size, config).cycles.total() + answer + 3) + between_steps
    return neighbour_cycles + between_steps + searches * search_cycles + clusters * cluster_cycles
