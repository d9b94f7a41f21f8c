"""Clusters: the events round a link that missed its bound, and their search by Pfaffians."""

import itertools
from typing import NamedTuple

from detmatch.decoder.fast.events import Events, Failure, OddSet
from detmatch.decoder.fast.pfaffian.search import ClusterSearch
from detmatch.decoder.fast.search import Search, Step
from detmatch.decoder.graph import NO_PATH, Status
from detmatch.decoder.settings import MAX_NARROWING, Settings

Costs = dict[tuple[int, int], int]


class Cluster(NamedTuple):
    """Some events, and the odd sets among them. No matching of theirs beats the one in hand by over `excess`."""

    members: list[int]
    odd_sets: set[OddSet]
    excess: int


def _flood(events: Events, start: OddSet, limit: int) -> tuple[set[int], set[OddSet]]:
    """FLOOD: the events and the odd sets that walks from `start` reach for less than `limit`.

    A walk to an odd set counts less that one's dual.
    """
    roots = events.around(start.head)
    largest_dual = max(odd_set.dual for odd_set in events.odd_sets())
    reached = set(roots)
    met: set[OddSet] = set()

    def note(step: Step, j: int, length: int) -> None:
        other = events.odd_set.get(j)
        mate = events.mate[j]
        if other is not None and other.link is not None and length - other.dual < limit:
            met.update((other, other.link))
        elif other is None and mate is not None and length < limit:
            reached.update((j, mate))

    Search(events, roots, note, once=False).run(lambda length, _: length - largest_dual < limit)
    return reached, met


def _within_reach(events: Events, first: OddSet, narrowing: int) -> Cluster:
    """Everything on a walk from a group of odd sets that their excess could pay for. One that is met joins them."""
    assert first.link is not None
    group = {first, first.link}
    excess = first.excess
    flooded: set[OddSet] = set()
    reached: set[int] = set()
    while group > flooded:
        start = min(group - flooded, key=lambda odd_set: odd_set.head)
        limit = NO_PATH if excess == NO_PATH else (start.dual + excess) >> narrowing
        near, met = _flood(events, start, limit)
        flooded.add(start)
        reached |= near
        group |= met
        total = min(NO_PATH, sum(odd_set.excess for odd_set in group))
        if total > excess:
            # More excess pays for longer walks, so every odd set floods again.
            excess = total
            flooded.clear()
    # An event whose partner is out of reach must keep that partner.
    members = sorted(event for event in reached if events.partner[event] in reached)
    return Cluster(members, group, excess)


def find_cluster(events: Events, first: OddSet, most: int) -> Cluster:
    """The cluster of a link with an excess. Its reach is halved for as long as it has over `most` members."""
    for narrowing in range(MAX_NARROWING + 1):
        cluster = _within_reach(events, first, narrowing)
        if len(cluster.members) <= most or cluster.excess >= NO_PATH:
            break
    return cluster


def _folded_graph(events: Events, members: list[int]) -> tuple[int, Costs]:
    """A cluster's vertex count and edge costs. If it is odd, one vertex after its members stands for the boundary."""
    count = len(members)
    costs = {(a, b): events.folded_cost(members[a], members[b]) for a, b in itertools.combinations(range(count), 2)}
    if count % 2 == 0:
        return count, costs
    return count + 1, costs | {(a, count): events.cost(i, i) for a, i in enumerate(members)}


def _unfolded_graph(events: Events, members: list[int]) -> tuple[int, Costs]:
    """The same with a boundary vertex for each member. Those that are not used pair up for nothing."""
    count = len(members)
    costs = {(a, count + a): events.cost(i, i) for a, i in enumerate(members)}
    for a, b in itertools.combinations(range(count), 2):
        costs[a, b] = events.cost(members[a], members[b])
        costs[count + a, count + b] = 0
    return 2 * count, costs


def _matching_cost(events: Events, members: list[int]) -> int:
    pairs = [(i, events.partner[i]) for i in members if i <= events.partner[i]]
    return min(NO_PATH, sum(events.folded_cost(i, j) for i, j in pairs))


def solve_cluster(events: Events, members: list[int], excess: int, settings: Settings) -> bool:
    """Search for a cheaper matching of some events, and say whether that has removed their excess.

    An excess of NO_PATH says that they have no matching yet.
    """
    events.clusters.append(members)
    size, costs = _folded_graph(events, members) if settings.fold else _unfolded_graph(events, members)
    if excess >= NO_PATH and len(members) % 2 and all(events.cost(i, i) == NO_PATH for i in members):
        raise Failure(Status.UNMATCHABLE)
    if size > settings.max_vertices:
        raise Failure(Status.TOO_LARGE)

    known = _matching_cost(events, members) if excess < NO_PATH else NO_PATH
    floor = known - excess
    search = ClusterSearch(size, costs, settings, known, floor)
    search.run()
    if search.cost == NO_PATH:
        raise Failure(Status.NO_CANDIDATE if search.nonzero else Status.OVERFLOW)
    for a, b in search.matching or ():
        if a < len(members):
            i = members[a]
            j = members[b] if b < len(members) else i
            events.partner[i], events.partner[j] = j, i
    return search.cost <= floor
