"""Clusters: the events round a link that missed its bound, and their search by Pfaffians."""

from typing import NamedTuple

from detmatch.decoder.fast.events import Cycle, Events, Failure
from detmatch.decoder.fast.pfaffian.search import ClusterSearch
from detmatch.decoder.fast.search import Search, Step
from detmatch.decoder.graph import NO_PATH, Status
from detmatch.decoder.settings import MAX_NARROWING, Settings


class Cluster(NamedTuple):
    """Some events, and the cycles among them. No matching of theirs is cheaper than today's by over `excess`."""

    members: list[int]
    cycles: set[Cycle]
    excess: int


def _flood(events: Events, cycle: Cycle, limit: int) -> tuple[set[int], set[Cycle]]:
    """The events and the cycles that walks from a cycle reach for less than `limit`. A cycle's radius comes off."""
    ring, widest = events.around(cycle.head), max(cycle.radius for cycle in events.cycles())
    reached, met = set(ring), set[Cycle]()

    def note(step: Step, j: int, length: int) -> None:
        other, mate = events.cycle.get(j), events.mate[j]
        if other is not None and other.link is not None and length - other.radius < limit:
            met.update((other, other.link))
        elif other is None and mate is not None and length < limit:
            reached.update((j, mate))

    Search(events, ring, note, once=False).run(lambda length, _: length - widest < limit)
    return reached, met


def _within_reach(events: Events, first: Cycle, narrowing: int) -> Cluster:
    """Everything on a walk from a group of cycles that its excess could pay for. A cycle that is met joins it."""
    assert first.link is not None
    group, flooded, reached, excess = {first, first.link}, set[Cycle](), set[int](), first.excess
    while group > flooded:
        cycle = min(group - flooded, key=lambda cycle: cycle.head)
        near, met = _flood(events, cycle, NO_PATH if excess == NO_PATH else cycle.radius + excess >> narrowing)
        group, flooded, reached = group | met, flooded | {cycle}, reached | near
        if (total := min(NO_PATH, sum(each.excess for each in group))) > excess:
            flooded, excess = set(), total
    return Cluster(sorted(event for event in reached if events.partner[event] in reached), group, excess)


def cluster_round(events: Events, first: Cycle, most: int) -> Cluster:
    """The cluster of a link with an excess. Its reach is halved for as long as it has over `most` members."""
    narrowing, cluster = 0, _within_reach(events, first, 0)
    while len(cluster.members) > most and cluster.excess < NO_PATH and narrowing < MAX_NARROWING:
        narrowing += 1
        cluster = _within_reach(events, first, narrowing)
    return cluster


def _graph(events: Events, members: list[int], fold: bool) -> tuple[int, dict[tuple[int, int], int]]:
    """A cluster's vertex count and edge costs. The vertices after its members stand for the boundary."""
    m = len(members)
    pairs = [(a, b) for b in range(m) for a in range(b)]
    to_boundary = [events.cost(i, i) for i in members]
    if not fold:
        costs = {(a, b): events.cost(members[a], members[b]) for a, b in pairs}
        return 2 * m, costs | {(a, m + a): to_boundary[a] for a in range(m)} | {(m + a, m + b): 0 for a, b in pairs}
    costs = {(a, b): events.folded_cost(members[a], members[b]) for a, b in pairs}
    return m + m % 2, costs | {(a, m): cost for a, cost in enumerate(to_boundary) if m % 2}


def solve_cluster(events: Events, members: list[int], excess: int, settings: Settings) -> bool:
    """Search for a cheaper matching of some events, and say whether that has removed their excess.

    An excess of NO_PATH says that they have no matching yet.
    """
    events.clusters.append(members)
    size, costs = _graph(events, members, settings.fold)
    known = NO_PATH
    if excess < NO_PATH:
        known = min(NO_PATH, sum(events.folded_cost(i, events.partner[i]) for i in members if i <= events.partner[i]))
    elif len(members) % 2 and all(events.cost(i, i) == NO_PATH for i in members):
        raise Failure(Status.UNMATCHABLE)
    if size > settings.max_vertices:
        raise Failure(Status.TOO_LARGE)
    search = ClusterSearch(size, costs, settings, known, known - excess)
    search.run()
    if search.cost == NO_PATH:
        raise Failure(Status.NO_CANDIDATE if search.nonzero else Status.OVERFLOW)
    for a, b in search.matching or ():
        if a < len(members):
            i, j = members[a], members[b if b < len(members) else a]
            events.partner[i], events.partner[j] = j, i
    return search.cost <= known - excess
