"""One thread's arrays: the graph, and a shot's regions, covers and links.

The reference adds up the duals round an event whenever it needs its potential. Here the events of an outermost
region are a *group*, which has one *radius*, and each event's potential is that plus an `offset` of its own. A new
blossom takes over the group of its largest child, so only the events of the others have to be told.
"""

from typing import NamedTuple, Self

import numpy as np

from detmatch.decoder.exact.graph import ArcGraph
from detmatch.decoder.exact.regions import RESTING
from detmatch.decoder.kernels.heap import WorkspaceFull
from detmatch.decoder.kernels.words import Array, inner_inline, record

NONE = -1
#: The number of the boundary's region, and of its cover.
BOUNDARY = 0
#: The number of any record fits this many bits.
NUMBER_BITS = 26

# Beside the reference's `mate`, `up` and `parent`, a region has:
#   leader, floor            the event that names its group while it is outermost, and the group's radius at a dual of 0
#   first, last, events      its events, as a chain through `next_event`, and their number. An expanded blossom has 0
#   child                    one child of a blossom
#   sibling, sibling_link    within a blossom: the next child, and the link to it
#   dual                     within a blossom: its dual, which no longer changes
#   mark                     the stamp of the last pass that came by
# An event has too:
#   group, offset            the leader of its group, and its potential less that group's radius
#   cover                    the newest of its covers, which are a chain through their `older`
# And an event that leads a group:
#   top, slope, lead         the group's region; its slope; and its radius, less the slope times the search's time
_REGION = record(
    wide="offset lead floor dual",
    narrow="group slope top mate cover leader first events parent mark last up next_event child sibling sibling_link",
)
# A path goes back from a cover by its `edge` to the cover `before`, which is NONE at the event's own node.
_COVER = record(wide="length", narrow="event node before edge older")
# The two directions of a link are the records 2n and 2n + 1. Its path is `edge`, and those of its two covers.
_LINK = record(wide="length", narrow="event cover edge")
# A link that may become tight. Most never do, and they are forgotten after their search.
_CONTACT = record(wide="length", narrow="near far edge")
# The soonest way to a node in the latest `search` that found one: from a `cover`, over an `edge`.
_ARRIVAL = record(wide="search due", narrow="cover edge")
# The one record of counts:
#   room, passable                  the length of the arrays, and whether a path may lead through an event's node
#   regions, covers, links, ...     how many records of each array are in use
#   shot, blossoms, stamp           the shot in hand, its blossoms so far, and the latest stamp
#   bound, length                   the sum of its duals, and the length of its matching
#   searches, end_time, end_contact the number of the latest search, and its best end and when that is tight
#   spread_time                     no arc that has yet to be queued is due before this
_STATE = record(
    wide="room passable regions covers links contacts tree waking matched edges shot blossoms bound length stamp "
    "searches end_time end_contact spreading spread_time"
)


class ExactWork(NamedTuple):
    """Lengths and duals are doubled as in the reference, and the arcs' weights are not.

    Attributes:
        first_arc, arcs: An `ArcGraph`.
        cover_at, arrivals: For each node. A node with no cover has NONE.
        picked_arcs: Some arcs of the node that is being scanned.
        queue, tree, waking: Of the latest search: its heap, the leaders in its tree, and the regions to scan.
        spreading: The growing covers whose arcs have yet to be queued.
        matched, edges: The links of the matching, and the edges of their paths.
    """

    first_arc: Array
    arcs: Array
    cover_at: Array
    arrivals: Array
    picked_arcs: Array
    regions: Array
    covers: Array
    links: Array
    contacts: Array
    queue: Array
    tree: Array
    waking: Array
    spreading: Array
    matched: Array
    edges: Array
    state: Array

    @classmethod
    def empty(cls, graph: ArcGraph, room: int, *, passable: bool = True) -> Self:
        """`room` is the most records of each kind."""
        assert room <= 1 << NUMBER_BITS
        regions, covers, links, contacts = (np.zeros(room, kind) for kind in (_REGION, _COVER, _LINK, _CONTACT))
        # A scan leaves half of the queue free, which is enough for every region.
        queue = np.zeros(2 * room + 1, np.int64)
        tree, waking, spreading, matched, edges = np.zeros((5, room), np.int32)
        nodes = graph.boundary + 1
        arrivals = np.zeros(nodes, _ARRIVAL)
        picked_arcs = np.zeros(nodes + 1, np.int32)
        cover_at = np.full(nodes, NONE, np.int32)
        cover_at[graph.boundary] = BOUNDARY
        regions[BOUNDARY].mate = regions[BOUNDARY].parent = covers[BOUNDARY].before = NONE
        state = np.zeros(1, _STATE)
        state[0].room = room
        state[0].passable = passable
        by_node = cover_at, arrivals, picked_arcs
        of_search = queue, tree, waking, spreading
        return cls(*graph, *by_node, regions, covers, links, contacts, *of_search, matched, edges, state)


@inner_inline
def forget_shot(work: ExactWork) -> None:
    """Leave the boundary alone on the graph."""
    state = work.state[0]
    for cover in range(1, state.covers):
        work.cover_at[work.covers[cover].node] = NONE
    state.regions = state.covers = 1
    state.matched = 0
    state.edges = 0
    state.length = 0
    state.blossoms = 0
    state.bound = 0
    state.stamp = 0


@inner_inline
def new_region(work: ExactWork) -> int:
    state = work.state[0]
    number = state.regions
    if number == state.room:
        raise WorkspaceFull
    state.regions = number + 1
    work.regions[number].parent = NONE
    work.regions[number].mark = 0
    return number


@inner_inline
def new_cover(work: ExactWork, event: int, node: int, before: int, edge: int) -> int:
    """A further step of a path. It is for the caller to put it on its node."""
    state = work.state[0]
    number = state.covers
    if number == state.room:
        raise WorkspaceFull
    state.covers = number + 1
    cover = work.covers[number]
    cover.event = event
    cover.node = node
    cover.before = before
    cover.edge = edge
    return number


@inner_inline
def new_link(work: ExactWork, near: int, far: int, edge: int, length: int) -> int:
    """The link from one cover over an edge to another. The number with its lowest bit flipped is the way back."""
    state = work.state[0]
    number = state.links
    if number + 2 > state.room:
        raise WorkspaceFull
    state.links = number + 2
    out = work.links[number]
    back = work.links[number + 1]
    out.length = back.length = length
    out.edge = back.edge = edge
    out.cover = near
    back.cover = far
    out.event = work.covers[near].event
    back.event = work.covers[far].event
    return number


@inner_inline
def place_event(work: ExactWork, number: int, node: int) -> None:
    """Put one of a shot's events on the graph. They count from 1, and each has the cover of its own number."""
    # Each also needs the two records of a link.
    if 2 * number + 2 > work.state[0].room:
        raise WorkspaceFull
    work.covers[number].node = node
    work.cover_at[node] = number


@inner_inline
def fill_in_event(work: ExactWork, number: int, cover: int) -> None:
    """Write what only a search needs of an event and of its own cover."""
    own = work.covers[cover]
    own.event = number
    own.length = 0
    own.before = own.older = NONE
    event = work.regions[number]
    event.offset = event.floor = event.mark = 0
    event.group = event.top = event.leader = event.first = event.last = number
    event.slope = RESTING
    event.parent = NONE
    event.cover = cover
    event.events = 1


@inner_inline
def top_of(work: ExactWork, event: int) -> int:
    return work.regions[work.regions[event].group].top


@inner_inline
def far_top(work: ExactWork, link: int) -> int:
    """The outermost region that a link leads to."""
    return work.regions[work.regions[work.links[link ^ 1].event].group].top


@inner_inline
def potential_of(work: ExactWork, event: int, now: int) -> int:
    group = work.regions[work.regions[event].group]
    return work.regions[event].offset + group.lead + group.slope * now
