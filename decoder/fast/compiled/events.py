"""The workspace that every step shares: a shot's events, and the paths between them that have been found."""

from typing import NamedTuple, Self

import numpy as np

from detmatch.decoder.fast.compiled.near import WHOLE, Near, lengthen
from detmatch.decoder.graph import NO_PATH
from detmatch.decoder.kernels.words import Array, inner_inline, inner_kernel, record, widen

NONE = -1
#: An event's number fits this many bits.
EVENT_BITS = 20

# An event's record fills one line of the cache. Beside the reference's `potential`, `mate` and `partner`, it has:
#   node, boundary           its node, and that node's distance to the boundary
#   head                     the head of its odd set, or NONE
#   dual_left                the most that is left of any odd set's dual here; see `search`
#   nearest, nearest_entry   the event that it chose for its greedy potential, and that one's entry in its near list
#   start, cursor            where its near list starts, and the entry to scan next
#   path                     the first of its chain of paths
#   scanned                  its paths hold every event nearer than this, which is never below its potential
_EVENT = record(
    wide="boundary potential dual_left",
    narrow="node mate partner head nearest nearest_entry start cursor scanned path",
)
# The walk that leaves an event. Beside the reference's `length`, `inner` and `before`, it has:
#   opened, left             the stamps of the last searches that found a walk to it, and that left it
#   order                    how many events that search had left before
_STEP = record(wide="opened left order length inner before")
# What only a shot with odd sets needs. A head has its odd set's `dual`, `link`, `bids` and `excess`, and:
#   grouped, flooded         stamps: the odd set belongs to the cluster, and has been flooded from
#   moved, reached           stamps of any event: a link's walk has moved it, and a flood has reached it
#   vertex                   its number within the cluster
_MARK = record(wide="moved reached vertex dual link bids excess grouped flooded")
_PATH = record(narrow="event distance next")
# The one record of counts:
#   shot, events, paths, odd_sets   the shot in hand, and how many it has of each
#   stamp, moved                    the latest stamp, and the one that marks an event as moved
#   steps, end_*                    how many events the latest search left, and its best end
#   largest, pfaffians              the shot's statistics
#   members, group, excess          the cluster in hand: its numbers of events and of odd sets, and its excess
_STATE = record(
    wide="shot events paths stamp steps end_length end_tie end_step end_event odd_sets moved largest pfaffians "
    "members group excess"
)


class Work(NamedTuple):
    """One thread's arrays. Weights are doubled as in the reference, but for `boundary` and each `distance`.

    Attributes:
        events, steps, marks: A record for each event, in the order of their nodes.
        slot: Each node's event, or NONE.
        paths: A chain for each event. A path that either end has found is in the chains of both.
        queue, left: The latest search's heap, and the events that it left, in order.
        heads, members, group, pending: The shot's odd sets; a cluster's events and odd sets; and a heap to order them.
        state: One record of counts, with the end of the latest search.
    """

    events: Array
    steps: Array
    marks: Array
    slot: Array
    paths: Array
    queue: Array
    left: Array
    heads: Array
    members: Array
    group: Array
    pending: Array
    state: Array

    @classmethod
    def empty(cls, nodes: int, capacity: int) -> Self:
        """`capacity` is the most paths, and the most that a search can have queued."""
        events, steps, marks = (np.zeros(nodes, kind) for kind in (_EVENT, _STEP, _MARK))
        slot = np.full(nodes, NONE, np.int32)
        paths = np.zeros(capacity, _PATH)
        queue = np.zeros(capacity, np.int64)
        left, heads, members, group, pending = np.zeros((5, nodes + 2), np.int64)
        return cls(events, steps, marks, slot, paths, queue, left, heads, members, group, pending, np.zeros(1, _STATE))


@inner_inline
def add_event(work: Work, near: Near, i: int, node: int, boundary: int) -> None:
    event = work.events[i]
    event.node = node
    event.boundary = boundary
    event.start = near.start[node]
    work.slot[node] = i
    event.mate = NONE
    event.partner = i
    event.head = NONE
    event.path = NONE
    event.dual_left = 0


@inner_inline
def pair(work: Work, i: int, j: int) -> None:
    work.events[i].mate, work.events[j].mate = j, i
    work.events[i].partner, work.events[j].partner = j, i


@inner_inline
def new_stamp(work: Work) -> int:
    """A number that no field holds yet, so that a set can be emptied without a pass over the events."""
    work.state[0].stamp += 1
    return work.state[0].stamp


@inner_inline
def find_entry(work: Work, near: Near, i: int, j: int) -> int:
    """The entry of event j in the list of event i, or NONE if the path is a detour or there is none."""
    node = work.events[i].node
    offset = work.events[j].node - work.events[i].node
    detour = min(work.events[i].boundary + work.events[j].boundary, WHOLE)
    start = place = widen(near.start[node])
    while near.entries[place].distance < detour:
        if near.entries[place].offset == offset:
            return place
        if near.entries[place].offset:
            place += 1
        else:
            start, place = lengthen(near, node, start, place)
    return NONE


@inner_inline
def boundary_cost(work: Work, i: int) -> int:
    """The reduced cost of an event's path to the boundary."""
    event = work.events[i]
    return 2 * event.boundary - event.potential if event.boundary < NO_PATH else NO_PATH


@inner_inline
def path_cost(work: Work, i: int, j: int, distance: int) -> int:
    """The reduced cost of a path between two events."""
    return 2 * widen(distance) - work.events[i].potential - work.events[j].potential


@inner_kernel
def folded_cost(work: Work, near: Near, i: int, j: int) -> int:
    """The reduced cost of making two events partners, by their path or by sending both to the boundary."""
    if i == j:
        return boundary_cost(work, i)
    entry = find_entry(work, near, i, j)
    if entry == NONE:
        return min(NO_PATH, boundary_cost(work, i) + boundary_cost(work, j))
    return path_cost(work, i, j, near.entries[entry].distance)
