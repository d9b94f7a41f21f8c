"""For each node a list of the nodes near it, made when first needed and lengthened on demand.

The other steps read only `start`, `entries` and `trails`, and call `lengthen` only at the end of a list that is
not whole. So a fixed table of whole lists, which nodes may share, can stand in for the graph.
"""

import heapq
from typing import NamedTuple, Self

import numpy as np

from detmatch.decoder.graph import FARTHEST, HOP_BITS
from detmatch.decoder.kernels.words import Array, inner_inline, kernel, record, widen

#: The distance at the end of a whole list.
WHOLE = (1 << 31) - 1
_FIRST_ENTRIES = 16

ARC = record(narrow="node weight flips")
_ENTRY = record(narrow="offset distance trail")
_TRAIL = record(narrow="flips before")
_VISIT = record(wide="stamp length parent flips trail")
_USED = record(wide="entries trails stamp")


class Graph(NamedTuple):
    """The detector graph.

    Attributes:
        first_arc, arcs: Node a's edges are `arcs[first_arc[a] : first_arc[a + 1]]`. Each has the node at its other
            end, its weight, and its row in a table of flips, or 0 if it flips nothing.
        boundary: Each node's distance to the boundary, or NO_PATH.
    """

    first_arc: Array
    arcs: Array
    boundary: Array


class OutOfEntries(Exception):
    """The lists have filled their arrays. The caller empties or enlarges them, and starts the shot again."""


class Near(NamedTuple):
    """The lists of one thread.

    Attributes:
        start: Where each node's list starts in `entries`.
        entries: A list holds nodes by their `offset` from its own, nearest first. Of equally near ones, those
            below its own come first, and on each side the least offset. It may leave out a node if both do as well
            by going to the boundary. It ends with offset 0, at a distance below which it lacks no other.
        trails: What an entry's path flips, as a chain of rows of flips that ends at trail 0.
        alike: The start of a list, by a hash of its entries. Nodes with equal lists share one, so that a long
            experiment needs no more of them than a short one.
    """

    start: Array
    entries: Array
    trails: Array
    graph: Graph
    visits: Array
    alike: Array
    used: Array

    @classmethod
    def empty(cls, graph: Graph, room: int) -> Self:
        """Every node starts with the list at entry 0, which ends at once."""
        nodes, used = len(graph.boundary), np.ones(1, _USED)
        entries, trails = np.zeros(room, _ENTRY), np.zeros(room, _TRAIL)
        start, alike = np.zeros(nodes, np.uint32), np.zeros(1 << (8 * nodes).bit_length(), np.uint32)
        return cls(start, entries, trails, graph, np.zeros(nodes, _VISIT), alike, used)

    def enlarged(self, room: int) -> Self:
        entries, trails, used = np.zeros(room, _ENTRY), np.zeros(room, _TRAIL), self.used[0]
        entries[: used.entries], trails[: used.trails] = self.entries[: used.entries], self.trails[: used.trails]
        return self._replace(entries=entries, trails=trails)


@inner_inline
def _are_equal(near: Near, first: int, second: int, count: int) -> bool:
    for index in range(count):
        one, other = near.entries[first + index], near.entries[second + index]
        a, b = widen(one.trail), widen(other.trail)
        while a and b and near.trails[a].flips == near.trails[b].flips:
            a, b = widen(near.trails[a].before), widen(near.trails[b].before)
        if a or b or one.offset != other.offset or one.distance != other.distance:
            return False
    return True


@inner_inline
def _share(near: Near, node: int, start: int, trails: int) -> None:
    """Give a node the list just written at `start`, or take that back if an earlier one is equal to it."""
    used, digest = near.used[0], 0
    for place in range(start, used.entries):
        entry = near.entries[place]
        digest = (digest * 1_000_003 + 31 * widen(entry.offset) + entry.distance + (entry.trail > 0)) % WHOLE
    digest &= len(near.alike) - 1
    if _are_equal(near, widen(near.alike[digest]), start, used.entries - start):
        near.start[node], used.entries, used.trails = near.alike[digest], start, trails
    else:
        near.start[node] = near.alike[digest] = start


@kernel
def _make_list(near: Near, source: int, wanted: int) -> bool:
    """Dijkstra's search for at least `wanted` nodes. Returns whether there was room for them.

    Of equally light paths it takes one of fewest edges, and of those the one that comes from the lowest node.
    """
    graph, visits, used = near.graph, near.visits, near.used[0]
    used.stamp, start, trails = used.stamp + 1, used.entries, used.trails
    visits[source].stamp, visits[source].length, visits[source].trail = used.stamp, 0, 0
    queue, found, distance, end = [(0, source)], [(0, 0, 0)], 0, WHOLE
    while queue:
        length, node = heapq.heappop(queue)
        visit = visits[node]
        if length > visit.length:
            continue
        if len(found) > wanted and min(length >> HOP_BITS, FARTHEST) > distance:
            end = min(length >> HOP_BITS, FARTHEST)
            break
        distance = min(length >> HOP_BITS, FARTHEST)
        if used.entries + len(found) + 1 >= len(near.entries) or used.trails == len(near.trails):
            return False
        if node != source:
            visit.trail = visits[visit.parent].trail
            if visit.flips:
                near.trails[used.trails].flips, near.trails[used.trails].before = visit.flips, visit.trail
                visit.trail, used.trails = used.trails, used.trails + 1
            heapq.heappush(found, (distance, source - node if node < source else node, visit.trail))
        for index in range(graph.first_arc[node], graph.first_arc[node + 1]):
            arc = graph.arcs[index]
            other, onward = visits[arc.node], length + (widen(arc.weight) << HOP_BITS) + 1
            if other.stamp != used.stamp or onward < other.length:
                # Whatever lies beyond a detour is one too.
                if min(onward >> HOP_BITS, FARTHEST) < graph.boundary[source] + graph.boundary[arc.node]:
                    other.stamp, other.length, other.parent, other.flips = used.stamp, onward, node, arc.flips
                    heapq.heappush(queue, (onward, widen(arc.node)))
            elif onward == other.length and node < other.parent:
                other.parent, other.flips = node, arc.flips
    heapq.heappop(found)
    heapq.heappush(found, (end, 0, 0))
    while found:
        entry = near.entries[used.entries]
        entry.distance, place, entry.trail = heapq.heappop(found)
        entry.offset = place - source if place > source else -place
        used.entries += 1
    _share(near, source, start, trails)
    return True


@inner_inline
def lengthen(near: Near, node: int, start: int, end: int) -> tuple[int, int]:
    """Go on from the `end` of the list at `start`: return the start of a longer one, and the same place in it."""
    if near.start[node] == start and not _make_list(near, node, max(_FIRST_ENTRIES, 2 * (end - start))):
        raise OutOfEntries
    longer = widen(near.start[node])
    return longer, longer + end - start
