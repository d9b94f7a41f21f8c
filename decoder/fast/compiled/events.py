"""The workspace that every step shares: a shot's events, and the paths between them that have been found."""

from typing import NamedTuple, Self

import numpy as np

from detmatch.decoder.fast.compiled.near import WHOLE, Near, lengthen
from detmatch.decoder.graph import NO_PATH
from detmatch.decoder.kernels.words import Array, inner_inline, inner_kernel, record, widen

NONE = -1
#: An event's number fits this many bits.
EVENT_BITS = 20

# An event fills one line of the cache.
_EVENT = record(
    wide="boundary y halo", narrow="node mate partner cycle nearest nearest_entry start cursor scanned path"
)
_STEP = record(wide="opened left order length inner before")
_MARK = record(wide="moved reached vertex radius link bids excess grouped searched")
_PATH = record(narrow="event distance next")
_STATE = record(
    wide="shot events paths stamp steps length tie step event cycles moved largest pfaffians members group excess"
)


class Work(NamedTuple):
    """One thread's arrays. Weights are doubled as in the reference, but for `boundary` and each `distance`.

    Attributes:
        events: In the order of their nodes. Beside the reference's fields, with a `cycle` named by its head, each
            has the `nearest` event that it chose and that one's entry; the `start` of its near list and a `cursor`
            in it; its first `path`; and its `halo`. Its paths hold every event nearer than `scanned`, which is
            never below its potential.
        steps: For each event, the walk that leaves it in the latest search, if `opened` holds that search's stamp.
        marks: For each event, what only a shot with odd cycles needs. A cycle's fields are at its head.
        slot: Each node's event, or NONE.
        paths: A chain for each event. A path that either end has found is in the chains of both.
        queue, left: The latest search's heap, and the events that it left, in order.
        heads, members, group, pending: Lists of cycles and of a cluster's events, and a heap to order them.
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
    def empty(cls, nodes: int, room: int) -> Self:
        """`room` is for paths, and for what a search has queued."""
        events, steps, marks = (np.zeros(nodes, kind) for kind in (_EVENT, _STEP, _MARK))
        slot, paths, queue = np.full(nodes, NONE, np.int32), np.zeros(room, _PATH), np.zeros(room, np.int64)
        left, heads, members, group, pending = np.zeros((5, nodes + 2), np.int64)
        return cls(events, steps, marks, slot, paths, queue, left, heads, members, group, pending, np.zeros(1, _STATE))


@inner_inline
def add_event(work: Work, near: Near, i: int, node: int, boundary: int) -> None:
    event = work.events[i]
    event.node, event.boundary, event.start, work.slot[node] = node, boundary, near.start[node], i
    event.mate, event.partner, event.cycle, event.path, event.halo = NONE, i, NONE, NONE, 0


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
    node, offset = work.events[i].node, work.events[j].node - work.events[i].node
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
    event = work.events[i]
    return 2 * event.boundary - event.y if event.boundary < NO_PATH else NO_PATH


@inner_inline
def path_cost(work: Work, i: int, j: int, distance: int) -> int:
    return 2 * widen(distance) - work.events[i].y - work.events[j].y


@inner_kernel
def folded_cost(work: Work, near: Near, i: int, j: int) -> int:
    if i == j:
        return boundary_cost(work, i)
    entry = find_entry(work, near, i, j)
    if entry == NONE:
        return min(NO_PATH, boundary_cost(work, i) + boundary_cost(work, j))
    return path_cost(work, i, j, near.entries[entry].distance)
