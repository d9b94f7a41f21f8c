"""From the events on the graph to the links of their lightest matching, and the edges of its paths."""

from detmatch.decoder.exact.compiled.search import search
from detmatch.decoder.exact.compiled.work import BOUNDARY, NONE, ExactWork, fill_in_event, top_of
from detmatch.decoder.exact.graph import ARC_WINDOW
from detmatch.decoder.kernels.heap import WorkspaceFull
from detmatch.decoder.kernels.parameters import OK
from detmatch.decoder.kernels.pointers import prefetch
from detmatch.decoder.kernels.words import choose, inner_inline, pasted, trailing_zeros, widen

#: An event's arcs are fetched this many events before their turn.
_LOOK_AHEAD = 12


@pasted
def _first_fired_arc(work: ExactWork, first: int, stop: int) -> int:
    """The first of a node's arcs that leads to an event, or else `stop` or more.

    It always looks at a whole window of arcs, even past `stop`, as a loop that ends at no foreseeable place costs more.
    """
    while True:
        fired = 1 << ARC_WINDOW
        for offset in range(ARC_WINDOW):
            fired |= (work.cover_at[work.arcs[first + offset].node] > BOUNDARY) << offset
        if (first + ARC_WINDOW >= stop) | (fired != 1 << ARC_WINDOW):
            return first + trailing_zeros(fired)
        first += ARC_WINDOW


@pasted
def _set_greedy_potential(work: ExactWork, number: int) -> int:
    """Grow an event half-way to a neighbour that fired, but to no other node, and return its potential.

    The link 2 * `number` is to what it chooses. That is the event itself if it touches nothing.
    """
    node = work.covers[number].node
    first = work.first_arc[node]
    stop = work.first_arc[node + 1]
    cap = choose(first < stop, 2 * work.arcs[first].weight, 0)
    nearest = _first_fired_arc(work, first, stop)
    has_neighbour = (nearest < stop) & (work.arcs[nearest].weight <= cap)
    arc = work.arcs[choose(has_neighbour, nearest, first)]
    potential = choose(has_neighbour, arc.weight, cap)
    other = work.cover_at[arc.node]
    chosen = choose((first < stop) & (other != NONE), other, number)

    work.regions[number].lead = potential
    out = work.links[2 * number]
    back = work.links[2 * number + 1]
    out.length = back.length = 2 * widen(arc.weight)
    out.edge = back.edge = arc.edge
    out.event = out.cover = number
    back.event = back.cover = chosen
    return potential


@pasted
def _prefetch_arcs(work: ExactWork, event: int) -> None:
    """The arcs of a long experiment do not fit the cache. A window of them spans up to three of its lines."""
    first = work.first_arc[work.covers[event].node]
    prefetch(work.arcs, first)
    prefetch(work.arcs, first + ARC_WINDOW // 2)
    prefetch(work.arcs, first + ARC_WINDOW - 1)


@pasted
def match_greedily(work: ExactWork, events: int) -> bool:
    """Match the events that choose each other, or the boundary. If that leaves none loose, it lists the matching too.

    Most events need nothing else. So no branch here depends on the shot, which lets a processor work on several
    events at once.
    """
    state = work.state[0]
    state.links = 2 * (events + 1)
    bound = 0
    for event in range(1, events + 1):
        if event + _LOOK_AHEAD <= events:
            _prefetch_arcs(work, event + _LOOK_AHEAD)
        bound += _set_greedy_potential(work, event)
    state.bound = bound
    settled = True
    count = 0
    length = 0
    for event in range(1, events + 1):
        back = work.links[2 * event + 1]
        is_mutual = (back.event != event) & (work.links[2 * back.event + 1].event == event)
        is_matched = is_mutual | (back.event == BOUNDARY)
        work.regions[event].mate = choose(is_matched, 2 * event, NONE)
        settled &= is_matched
        # A link is listed from its later event. It is always written, and then kept or not.
        work.matched[count] = 2 * event
        work.edges[count] = back.edge
        count += back.event < event
        length += choose(back.event < event, back.length, 0)
    state.matched = state.edges = count
    state.length = length
    return settled


@pasted
def fill_in_events(work: ExactWork, events: int) -> None:
    for event in range(1, events + 1):
        fill_in_event(work, event, event)


@pasted
def match_loose(work: ExactWork, events: int) -> int:
    """Search from the region of each event that is loose, and return the status."""
    for event in range(1, events + 1):
        top = top_of(work, event)
        if work.regions[top].mate == NONE:
            status = search(work, top)
            if status != OK:
                return status
    return OK


@inner_inline
def _list_edge(work: ExactWork, count: int, edge: int) -> int:
    if count == work.state[0].room:
        raise WorkspaceFull
    work.edges[count] = edge
    return count + 1


@pasted
def _open_blossoms(work: ExactWork, region: int, count: int) -> int:
    """An event is matched, so in each blossom round it that is not open yet, the other children pair up.

    Their links are listed after the first `count`, and the new count is returned.
    """
    regions = work.regions
    stamp = work.state[0].stamp
    while regions[region].parent != NONE and regions[regions[region].parent].mark != stamp:
        child = regions[region].sibling
        while child != region:
            work.matched[count] = regions[child].sibling_link
            count += 1
            child = regions[regions[child].sibling].sibling
        region = regions[region].parent
        regions[region].mark = stamp
    return count


@pasted
def _list_matching(work: ExactWork, events: int) -> None:
    """Fill `matched` and `edges`, and add up the matching's length."""
    state = work.state[0]
    state.stamp += 1
    matched = 0
    for event in range(1, events + 1):
        link = work.regions[top_of(work, event)].mate
        work.matched[matched] = link
        matched += (work.links[link].event == event) & (work.links[link ^ 1].event < event)
    length = 0
    edges = 0
    index = 0
    while index < matched:
        link = work.matched[index]
        index += 1
        length += work.links[link].length
        edges = _list_edge(work, edges, work.links[link].edge)
        for side in range(2):
            end = work.links[link ^ side]
            matched = _open_blossoms(work, end.event, matched)
            cover = end.cover
            while work.covers[cover].before != NONE:
                edges = _list_edge(work, edges, work.covers[cover].edge)
                cover = work.covers[cover].before
    state.matched = matched
    state.edges = edges
    state.length = length


@inner_inline
def match_events(work: ExactWork, events: int, with_potentials: bool) -> int:
    """Match the events that have just been placed, and return the status. Unless it is OK, no link is listed.

    Only `with_potentials` can `potential_of` be asked afterwards.
    """
    settled = match_greedily(work, events)
    if with_potentials or not settled:
        fill_in_events(work, events)
    if settled:
        return OK
    status = match_loose(work, events)
    _list_matching(work, events if status == OK else 0)
    return status
