"""The models of the blocks that deal with odd sets: the linker, and the finder of clusters."""

from typing import NamedTuple

from detmatch.arch.fast.events import EventFile
from detmatch.arch.fast.follower import WalkFollower
from detmatch.arch.fast.search import LAST_RESORT, Goal, WalkSearch
from detmatch.arch.simulation import Process
from detmatch.decoder.graph import NO_PATH
from detmatch.decoder.settings import MAX_BIDS, MAX_NARROWING

#: From making a change to acting on the worklist that shows it: its register, the decoder, the flags and the encoder.
WORKLIST_CYCLES = 4


def _bid(file: EventFile, search: WalkSearch, head: int) -> Process[None]:
    """Grow a free odd set's dual until a walk is tight, and link it to that walk's end if it can be had."""
    bidder = search.odd_sets[head]
    bidder.bids += 1
    goal = Goal.BID if bidder.bids <= MAX_BIDS else Goal.LAST_BID
    yield from search.run(goal, head)
    best = search.best
    if best is not None and goal is Goal.BID:
        bidder.dual = best.length
        search.largest_dual = max(search.largest_dual, best.length)
    # The memories take one write a cycle, so each other odd set that changes takes a cycle more.
    if best is None or file.slots[best.reached].head in (None, head):
        bidder.link = head
        others_changed = 0
    elif best.rank != LAST_RESORT:
        bidder.link = best.name
        search.odd_sets[best.name].link = head
        others_changed = 1
    else:
        # The nearest odd set is linked to a third. It gives up that and its dual, and all three bid again.
        other = search.odd_sets[best.name]
        assert other.link is not None
        search.odd_sets[other.link].link = None
        other.link = None
        other.dual = 0
        others_changed = 2
    yield file.spend("update", pipeline=others_changed + WORKLIST_CYCLES)


def link_odd_sets(file: EventFile, search: WalkSearch) -> Process[None]:
    """From the command until no odd set is free."""
    yield file.spend("update", pipeline=1 + WORKLIST_CYCLES)
    while free := [head for head, odd_set in search.odd_sets.items() if odd_set.link is None]:
        yield file.spend("update", pipeline=1)
        yield from _bid(file, search, min(free))


def open_odd_sets(file: EventFile, search: WalkSearch, follower: WalkFollower) -> Process[dict[int, int]]:
    """From there to the next choice. Returns the excess of each link that has one, by its lower head."""
    excess: dict[int, int] = {}
    yield file.spend("update", pipeline=WORKLIST_CYCLES)
    for head, odd_set in sorted(search.odd_sets.items()):
        assert odd_set.link is not None
        yield file.spend("update", pipeline=1)
        # A link is followed from its lower head only.
        if odd_set.link >= head:
            yield from search.run(Goal.TRACE, head, target=odd_set.link)
            yield from follower.trace(search.best)
            bound = sum(search.odd_sets[end].dual for end in {head, odd_set.link})
            if follower.cost != bound:
                excess[head] = NO_PATH if follower.cost == NO_PATH else follower.cost - bound
        yield file.spend("update", pipeline=WORKLIST_CYCLES)
    yield file.spend("update", pipeline=2)
    return excess


class FoundCluster(NamedTuple):
    """A cluster: its members, what their matching costs, and by how much that may be too high."""

    members: list[int]
    known: int
    excess: int


def _flood(
    file: EventFile, search: WalkSearch, unmet: dict[int, int], excess: int, narrowing: int
) -> Process[tuple[set[int], int]]:
    """One pass from the lowest unmet link, as far as `excess` pays for.

    Returns what it marks, and the total excess of the odd sets among that.
    """
    marked = {min(unmet)}
    pending = {min(unmet)}
    total = 0
    yield file.spend("update", pipeline=1 + WORKLIST_CYCLES)
    while pending:
        head = min(pending)
        pending.remove(head)
        odd_set = search.odd_sets[head]
        assert odd_set.link is not None
        total = min(NO_PATH, total + unmet.get(head, 0))
        # Taking the head, queueing its link, and then halving the limit one bit a cycle.
        yield file.spend("update", pipeline=3 + narrowing)
        limit = NO_PATH if excess == NO_PATH else (odd_set.dual + excess) >> narrowing
        yield from search.run(Goal.FLOOD, head, limit=limit)
        found = {odd_set.link, *search.marks} - marked
        marked |= found
        pending |= found & search.odd_sets.keys()
        yield file.spend("update", pipeline=1)
    yield file.spend("update", pipeline=1)
    return marked, total


def _within_reach(
    file: EventFile, search: WalkSearch, unmet: dict[int, int], narrowing: int
) -> Process[tuple[set[int], int]]:
    """Flood again for as long as the excess grows. Returns what the last pass marks, and its excess."""
    excess = 0
    total = unmet[min(unmet)]
    yield file.spend("update", pipeline=1)
    while total > excess:
        excess = total
        marked, total = yield from _flood(file, search, unmet, excess, narrowing)
    return marked, excess


def _list_members(file: EventFile, marked: set[int]) -> Process[list[int]]:
    """The marked events whose partners are marked too. Each slot takes two cycles, and each member a probe."""
    members = [i for i in sorted(marked) if file.slots[i].partner in marked]
    if members:
        file.issue(file.env.now + 2 * members[-1] + 2)
    yield file.spend("gather", transfer=2 * len(file.slots))
    yield from file.drain("gather")
    yield file.spend("gather", pipeline=1)
    return members


def find_cluster(file: EventFile, search: WalkSearch, unmet: dict[int, int]) -> Process[FoundCluster]:
    """From the command to the cycle in which the cluster shows. Its links are taken out of `unmet`."""
    yield file.spend("update", pipeline=1 + WORKLIST_CYCLES + 1)
    for narrowing in range(MAX_NARROWING + 1):
        marked, excess = yield from _within_reach(file, search, unmet, narrowing)
        members = yield from _list_members(file, marked)
        if len(members) <= file.config.max_vertices or excess == NO_PATH:
            break
    for head in marked & unmet.keys():
        del unmet[head]
    slots = file.slots
    known = sum(file.cost(i, slots[i].partner) for i in members if i <= slots[i].partner)
    return FoundCluster(members, NO_PATH if excess == NO_PATH else min(NO_PATH, known), excess)
