"""The models of the blocks that deal with odd cycles: the linker, and the finder of clusters."""

from typing import NamedTuple

from detmatch.arch.fast.events import EventFile
from detmatch.arch.fast.follower import WalkFollower
from detmatch.arch.fast.search import LAST_RESORT, Mode, WalkSearch
from detmatch.arch.simulation import Process
from detmatch.decoder.graph import NO_PATH
from detmatch.decoder.settings import MAX_BIDS, MAX_NARROWING

#: From making a change to acting on the agenda that shows it: its register, the decoder, the flags and the encoder.
AGENDA_CYCLES = 4


def _bid(file: EventFile, search: WalkSearch, head: int) -> Process[None]:
    own = search.cycles[head]
    own.bids, patient = own.bids + 1, own.bids < MAX_BIDS
    yield from search.run(Mode.BID if patient else Mode.CLAIM, head)
    best, answering = search.best, 0
    if best is not None and patient:
        own.radius, search.widest = best.length, max(search.widest, best.length)
    if best is None or file.slots[best.reached].head in (None, head):
        own.link = head
    elif best.rank != LAST_RESORT:
        own.link, search.cycles[best.name].link, answering = best.name, head, 1
    else:
        rival = search.cycles[best.name]
        assert rival.link is not None
        search.cycles[rival.link].link = None
        rival.link, rival.radius, answering = None, 0, 2
    yield file.spend("update", pipeline=answering + AGENDA_CYCLES)


def link_cycles(file: EventFile, search: WalkSearch, follower: WalkFollower) -> Process[dict[int, int]]:
    """From the command to the next choice. Returns the excess of each link that has one, by its lower head."""
    cycles, excess = search.cycles, dict[int, int]()
    yield file.spend("update", pipeline=1 + AGENDA_CYCLES)
    while free := [head for head, cycle in cycles.items() if cycle.link is None]:
        yield file.spend("update", pipeline=1)
        yield from _bid(file, search, min(free))
    yield file.spend("update", pipeline=AGENDA_CYCLES)
    for head, cycle in sorted(cycles.items()):
        assert cycle.link is not None
        yield file.spend("update", pipeline=1)
        if cycle.link >= head:
            yield from search.run(Mode.TRACE, head, target=cycle.link)
            yield from follower.trace(search.best)
            bound = sum(cycles[end].radius for end in {head, cycle.link})
            if follower.cost != bound:
                excess[head] = NO_PATH if follower.cost == NO_PATH else follower.cost - bound
        yield file.spend("update", pipeline=AGENDA_CYCLES)
    yield file.spend("update", pipeline=2)
    return excess


class Gathered(NamedTuple):
    """A cluster: its members, what their matching costs, and by how much that may be too high."""

    members: list[int]
    known: int
    excess: int


def _flood(
    file: EventFile, search: WalkSearch, unmet: dict[int, int], budget: int, narrowing: int
) -> Process[tuple[set[int], int]]:
    """One pass from the lowest unmet link. Returns what it marks, and the excess of the cycles among that."""
    marked, queue, total = {min(unmet)}, {min(unmet)}, 0
    yield file.spend("update", pipeline=1 + AGENDA_CYCLES)
    while queue:
        queue.remove(head := min(queue))
        cycle, total = search.cycles[head], min(NO_PATH, total + unmet.get(head, 0))
        assert cycle.link is not None
        yield file.spend("update", pipeline=3 + narrowing)
        limit = NO_PATH if budget == NO_PATH else cycle.radius + budget >> narrowing
        yield from search.run(Mode.FLOOD, head, limit=limit)
        found = {cycle.link, *search.marks} - marked
        marked, queue = marked | found, queue | (found & search.cycles.keys())
        yield file.spend("update", pipeline=1)
    yield file.spend("update", pipeline=1)
    return marked, total


def find_cluster(file: EventFile, search: WalkSearch, unmet: dict[int, int]) -> Process[Gathered]:
    """From the command to the cycle in which the cluster shows. Its links are taken out of `unmet`."""
    slots, narrowing = file.slots, 0
    yield file.spend("update", pipeline=1 + AGENDA_CYCLES + 1)
    while True:
        budget, total = 0, unmet[min(unmet)]
        yield file.spend("update", pipeline=1)
        while total > budget:
            budget = total
            marked, total = yield from _flood(file, search, unmet, budget, narrowing)
        members = [i for i in sorted(marked) if slots[i].partner in marked]
        if members:
            file.issue(file.env.now + 2 * members[-1] + 2)
        yield file.spend("gather", transfer=2 * len(slots))
        yield from file.drain("gather")
        yield file.spend("gather", pipeline=1)
        if len(members) <= file.config.max_vertices or budget == NO_PATH or narrowing == MAX_NARROWING:
            break
        narrowing += 1
    for head in marked & unmet.keys():
        del unmet[head]
    known = sum(file.cost(i, slots[i].partner) for i in members if i <= slots[i].partner)
    return Gathered(members, NO_PATH if budget == NO_PATH else min(NO_PATH, known), budget)
