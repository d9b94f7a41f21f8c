"""For each node a list of the nodes near it, made when first needed and lengthened on demand.

The other steps read only `start`, `entries` and `trails`, and call `lengthen` only at the end of a list that is
not whole. So a fixed table of whole lists, which nodes may share, can stand in for the graph.
"""

import heapq
from typing import NamedTuple, Self

import numpy as np

from detmatch.decoder.graph import FARTHEST, HOP_BITS
from detmatch.decoder.kernels.words import Array, inner_inline, kernel, pasted, record, widen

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
    def empty(cls, graph: Graph, capacity: int) -> Self:
        """Every node starts with the list at entry 0, which ends at once."""
        nodes = len(graph.boundary)
        used = np.ones(1, _USED)
        entries = np.zeros(capacity, _ENTRY)
        trails = np.zeros(capacity, _TRAIL)
        start = np.zeros(nodes, np.uint32)
        alike = np.zeros(1 << (8 * nodes).bit_length(), np.uint32)
        return cls(start, entries, trails, graph, np.zeros(nodes, _VISIT), alike, used)

    def enlarged(self, capacity: int) -> Self:
        entries = np.zeros(capacity, _ENTRY)
        trails = np.zeros(capacity, _TRAIL)
        used = self.used[0]
        entries[: used.entries] = self.entries[: used.entries]
        trails[: used.trails] = self.trails[: used.trails]
        return self._replace(entries=entries, trails=trails)


@inner_inline
def _are_equal(near: Near, first: int, second: int, count: int) -> bool:
    """Whether the lists at two starts have the same entries, whose paths flip the same."""
    for index in range(count):
        one = near.entries[first + index]
        other = near.entries[second + index]
        a = widen(one.trail)
        b = widen(other.trail)
        while a and b and near.trails[a].flips == near.trails[b].flips:
            a = widen(near.trails[a].before)
            b = widen(near.trails[b].before)
        if a or b or one.offset != other.offset or one.distance != other.distance:
            return False
    return True


@inner_inline
def _share(near: Near, node: int, start: int, trails: int) -> None:
    """Give a node the list just written at `start`, or take that back if an earlier one is equal to it."""
    used = near.used[0]
    digest = 0
    for place in range(start, used.entries):
        entry = near.entries[place]
        digest = (digest * 1_000_003 + 31 * widen(entry.offset) + entry.distance + (entry.trail > 0)) % WHOLE
    digest &= len(near.alike) - 1
    if _are_equal(near, widen(near.alike[digest]), start, used.entries - start):
        near.start[node] = near.alike[digest]
        used.entries = start
        used.trails = trails
    else:
        near.start[node] = near.alike[digest] = start


@inner_inline
def list_order(own: int, other: int) -> int:
    """Sorts nodes that are equally near to `own`: those below it first, and on each side the least offset."""
    return own - other if other < own else other


@inner_inline
def offset_of(own: int, order: int) -> int:
    """The offset from `own` of the node with this `list_order`."""
    return order - own if order > own else -order


@inner_inline
def _distance(length: int) -> int:
    """A search's `length` is a path's weight, above `HOP_BITS` bits that count its edges."""
    return min(length >> HOP_BITS, FARTHEST)


@inner_inline
def _set_trail(near: Near, node: int) -> None:
    """A node's trail is its parent's, and one row more if the edge between them flips anything."""
    visit = near.visits[node]
    used = near.used[0]
    visit.trail = near.visits[visit.parent].trail
    if visit.flips:
        near.trails[used.trails].flips = visit.flips
        near.trails[used.trails].before = visit.trail
        visit.trail = used.trails
        used.trails += 1


@pasted
def _relax_arcs(near: Near, source: int, node: int, queue: list[tuple[int, int]]) -> None:
    """Queue each neighbour to which the way through `node` is the shortest so far."""
    graph = near.graph
    stamp = near.used[0].stamp
    length = near.visits[node].length
    for index in range(graph.first_arc[node], graph.first_arc[node + 1]):
        arc = graph.arcs[index]
        other = near.visits[arc.node]
        onward = length + (widen(arc.weight) << HOP_BITS) + 1
        if other.stamp != stamp or onward < other.length:
            # Whatever lies beyond a detour is one too.
            if _distance(onward) < graph.boundary[source] + graph.boundary[arc.node]:
                other.stamp = stamp
                other.length = onward
                other.parent = node
                other.flips = arc.flips
                heapq.heappush(queue, (onward, widen(arc.node)))
        elif onward == other.length and node < other.parent:
            other.parent = node
            other.flips = arc.flips


@kernel
def _make_list(near: Near, source: int, wanted: int) -> bool:
    """Dijkstra's search for at least `wanted` nodes. Returns whether they fitted the arrays.

    Of equally light paths it takes one of fewest edges, and of those the one that comes from the lowest node.
    """
    visits = near.visits
    used = near.used[0]
    first_entry = used.entries
    first_trail = used.trails
    used.stamp += 1
    visits[source].stamp = used.stamp
    visits[source].length = 0
    visits[source].trail = 0
    queue = [(0, source)]
    # A heap of distance, list order and trail. It starts with the source, which tells Numba its type.
    found = [(0, 0, 0)]
    distance = 0
    end_distance = WHOLE
    while queue:
        length, node = heapq.heappop(queue)
        if length > visits[node].length:
            continue
        # A list never ends between two nodes that are equally near.
        if len(found) > wanted and _distance(length) > distance:
            end_distance = _distance(length)
            break
        distance = _distance(length)
        if used.entries + len(found) + 1 >= len(near.entries) or used.trails == len(near.trails):
            return False
        if node != source:
            _set_trail(near, node)
            heapq.heappush(found, (distance, list_order(source, node), visits[node].trail))
        _relax_arcs(near, source, node, queue)

    # The source gives way to the entry that ends the list.
    heapq.heappop(found)
    heapq.heappush(found, (end_distance, 0, 0))
    while found:
        entry = near.entries[used.entries]
        entry.distance, order, entry.trail = heapq.heappop(found)
        entry.offset = offset_of(source, order)
        used.entries += 1
    _share(near, source, first_entry, first_trail)
    return True


@inner_inline
def lengthen(near: Near, node: int, start: int, end: int) -> tuple[int, int]:
    """Go on from the `end` of the list at `start`: return the start of a longer one, and the same place in it."""
    wanted = max(_FIRST_ENTRIES, 2 * (end - start))
    # The node may have a longer list already, of which this caller has not heard.
    if near.start[node] == start and not _make_list(near, node, wanted):
        raise OutOfEntries
    longer = widen(near.start[node])
    return longer, longer + end - start
