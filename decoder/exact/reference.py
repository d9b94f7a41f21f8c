"""The exact matcher, to be read beside `docs/exact.md`: greedy potentials, then a search for each loose event."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from detmatch.decoder.exact.graph import PathArcs
from detmatch.decoder.exact.regions import Link, Region
from detmatch.decoder.exact.search import Searchable, Territory, TreeSearch
from detmatch.decoder.graph import Distances, Solution, Status


def _set_greedy_potential(territory: Territory, event: Region) -> Link | None:
    """Grow an event half-way to a neighbour that fired, but to no other node. Returns the link that it *chooses*."""
    arcs = territory.graph.arcs_from(event.node)
    if not arcs:
        return None
    first_node, lightest, first_edge = arcs[0]
    event.dual = 2 * lightest
    for node, weight, edge in arcs:
        if node != territory.graph.boundary and node in territory.cover_at and weight <= event.dual:
            event.dual = weight
            return Link(event, territory.cover_at[node].event, 2 * weight, (edge,))
    if first_node == territory.graph.boundary:
        return Link(event, territory.boundary, 2 * lightest, (first_edge,))
    return None


def _match_greedily(territory: Territory, events: Sequence[Region]) -> None:
    """Match the events that choose each other, or the boundary."""
    choices = {event: link for event in events if (link := _set_greedy_potential(territory, event))}
    for event, link in choices.items():
        if link.far is territory.boundary or (link.far in choices and choices[link.far].far is event):
            event.mate = link


def _matched_links(events: Sequence[Region]) -> Iterator[Link]:
    """Each link of the matching, once. Whichever child of a blossom is matched outwards, the others pair up."""
    mates = (event.top.mate for event in events)
    links = [
        mate
        for event, mate in zip(events, mates, strict=True)
        if mate is not None and mate.near is event and mate.far.number < event.number
    ]
    opened: set[Region] = set()
    while links:
        link = links.pop()
        yield link
        for event in (link.near, link.far):
            for blossom in event.ancestry():
                if blossom.children and blossom not in opened:
                    opened.add(blossom)
                    blossom.turn_to(event)
                    links += blossom.loop[1::2]


class Matched(NamedTuple):
    """A solution, the edges of its paths, and the potential of the event at each node. A failure has neither."""

    solution: Solution
    edges: list[int]
    potentials: dict[int, int]


def match_nodes(graph: Searchable, nodes: Sequence[int], *, passable: bool = True) -> Matched:
    """The lightest matching of the events at these nodes.

    In the matching, the pair `(i, k + i)` matches event i of the k to the boundary.
    """
    territory = Territory(graph, passable=passable)
    events = [territory.add_event(node) for node in nodes]
    _match_greedily(territory, events)
    for event in events:
        if event.top.mate is None and not TreeSearch(territory).run(event.top):
            return Matched(Solution(Status.UNMATCHABLE), [], {})

    links = list(_matched_links(events))
    length = sum(link.length for link in links)
    # No matching is lighter than the sum of all the duals.
    bound = sum(region.dual for region in {region for event in events for region in event.ancestry()})
    index = {event: i for i, event in enumerate(events)}
    pairs = [(index[link.near], index.get(link.far, len(events) + index[link.near])) for link in links]
    matching = tuple(sorted((min(pair), max(pair)) for pair in pairs))
    edges = [edge for link in links for edge in link.edges]
    solution = Solution(Status.OK, length // 2, matching, proved=length == bound)
    return Matched(solution, edges, {event.node: event.potential for event in events})


def match_distances(distances: Distances) -> Solution:
    """The lightest matching by a table of distances, which need not be those of shortest paths."""
    return match_nodes(PathArcs(distances), range(len(distances)), passable=False).solution
