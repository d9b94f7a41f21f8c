"""One search from a loose region.

The reference queues every arc from a cover as it scans it. Here nothing is queued that is due no sooner than the best
end, and an arc only if it is the soonest to its node. That waits until one of them could be due, as most searches end
before they reach any node.
"""

from detmatch.decoder.exact.compiled.tree import (
    HORIZON,
    TIME_SHIFT,
    augment,
    close_blossom,
    expand,
    expect,
    join,
    link_through,
)
from detmatch.decoder.exact.compiled.work import (
    BOUNDARY,
    NONE,
    NUMBER_BITS,
    ExactWork,
    far_top,
    new_cover,
    new_link,
    potential_of,
)
from detmatch.decoder.exact.regions import GROWING, RESTING, SHRINKING
from detmatch.decoder.exact.search import MEET, REACH, TOUCH, VANISH
from detmatch.decoder.graph import NO_PATH
from detmatch.decoder.kernels.heap import WorkspaceFull, pop
from detmatch.decoder.kernels.parameters import OK, TOO_LARGE, UNMATCHABLE
from detmatch.decoder.kernels.words import inner_inline, pasted

_NUMBER_MASK = (1 << NUMBER_BITS) - 1


@inner_inline
def _can_be_taken(work: ExactWork, node: int, now: int) -> bool:
    number = work.cover_at[node]
    if number == NONE:
        return True
    cover = work.covers[number]
    if cover.before == NONE:
        return False
    event = work.regions[cover.event]
    group = work.regions[event.group]
    return group.slope != GROWING or event.offset + group.lead + now < cover.length


@pasted
def _expect_contact(work: ExactWork, number: int, index: int, slope: int, depth: int, now: int) -> None:
    """Note when the link from a cover over an arc to another region will be tight, if they are closing in."""
    state = work.state[0]
    arc = work.arcs[index]
    other = work.cover_at[arc.node]
    far = work.covers[other]
    group = work.regions[work.regions[far.event].group]
    speed = slope + group.slope
    slack = 2 * arc.weight - depth - (potential_of(work, far.event, now) - far.length)
    due = now + (slack >> 1 if speed == 2 else slack)
    if due < state.end_time:
        length = work.covers[number].length + 2 * arc.weight + far.length
        mate = work.regions[group.top].mate
        if group.slope == RESTING and (mate == NONE or work.links[mate ^ 1].event == BOUNDARY):
            state.end_time = due
            state.end_contact = state.contacts
        else:
            expect(work, due, MEET if speed == 2 else TOUCH, state.contacts)
        contact = work.contacts[state.contacts]
        contact.near = number if slope == GROWING else other
        contact.far = other if slope == GROWING else number
        contact.edge = arc.edge
        contact.length = length
        state.contacts += 1


@inner_inline
def _scan(work: ExactWork, number: int, now: int, is_new: bool) -> None:
    """Look along each arc from a covered node for another region to meet."""
    state = work.state[0]
    cover = work.covers[number]
    leader = work.regions[cover.event].group
    slope = work.regions[leader].slope
    depth = potential_of(work, cover.event, now) - cover.length
    first = work.first_arc[cover.node]
    # Which arcs lead to covered nodes cannot be foreseen, so each is listed, and then kept or not with no branch.
    count = 0
    for index in range(first, work.first_arc[cover.node + 1]):
        other = work.cover_at[work.arcs[index].node]
        work.picked_arcs[count] = index
        # Round a node that has just been reached, so many are the region's own that it pays to leave them out here.
        is_own = is_new and work.regions[work.covers[max(other, BOUNDARY)].event].group == leader
        count += (other != NONE) & (not is_own)
    if max(state.contacts, work.queue[0]) + count > state.room:
        raise WorkspaceFull
    for position in range(count):
        index = work.picked_arcs[position]
        group = work.regions[work.covers[work.cover_at[work.arcs[index].node]].event].group
        if (group != leader) & (slope + work.regions[group].slope > 0):
            _expect_contact(work, number, index, slope, depth, now)
    if slope == GROWING:
        work.spreading[state.spreading] = number
        state.spreading += 1
        state.spread_time = min(state.spread_time, now - depth + 2 * work.arcs[first].weight)


@pasted
def _spread_from(work: ExactWork, number: int, now: int) -> None:
    """Queue the arcs from a growing cover to the nodes that it may take."""
    state = work.state[0]
    cover = work.covers[number]
    serial = state.searches
    end_time = state.end_time
    covered_at = now - (potential_of(work, cover.event, now) - cover.length)
    count = 0
    for index in range(work.first_arc[cover.node], work.first_arc[cover.node + 1]):
        arrival = work.arrivals[work.arcs[index].node]
        due = covered_at + 2 * work.arcs[index].weight
        if due >= end_time:
            # The arcs come lightest first.
            break
        work.picked_arcs[count] = index
        count += (arrival.search != serial) | (due < arrival.due)
    if work.queue[0] + count > state.room:
        raise WorkspaceFull
    for position in range(count):
        arc = work.arcs[work.picked_arcs[position]]
        arrival = work.arrivals[arc.node]
        arrival.search = serial
        arrival.due = covered_at + 2 * arc.weight
        arrival.cover = number
        arrival.edge = arc.edge
        if _can_be_taken(work, arc.node, now):
            expect(work, arrival.due, REACH, arc.node)


@pasted
def _next_time(work: ExactWork, now: int) -> int:
    """When the front of the queue is due, once every arc that could come before it is in."""
    state = work.state[0]
    queue = work.queue
    is_overdue = not queue[0] or state.spread_time <= queue[1] >> TIME_SHIFT
    if is_overdue and state.spread_time < state.end_time:
        for index in range(state.spreading):
            _spread_from(work, work.spreading[index], now)
        state.spreading = 0
        state.spread_time = NO_PATH
    return queue[1] >> TIME_SHIFT if queue[0] else NO_PATH


@pasted
def _drop_old_covers(work: ExactWork, event: int, now: int) -> None:
    """Forget the nodes that an event has drawn back from, or that another has taken."""
    potential = potential_of(work, event, now)
    newer = NONE
    number = work.regions[event].cover
    # The oldest cover is the event's own, and stays.
    while work.covers[number].older != NONE:
        cover = work.covers[number]
        held = work.cover_at[cover.node] == number
        if held and cover.length <= potential:
            newer = number
        elif newer == NONE:
            work.regions[event].cover = cover.older
        else:
            work.covers[newer].older = cover.older
        if held and cover.length > potential:
            work.cover_at[cover.node] = NONE
        number = cover.older


@pasted
def _wake(work: ExactWork, now: int) -> None:
    """Scan from the regions whose slope has risen."""
    state = work.state[0]
    for index in range(state.waking):
        region = work.regions[work.waking[index]]
        event = region.first
        for _ in range(region.events):
            if state.end_time <= now:
                break
            _drop_old_covers(work, event, now)
            cover = work.regions[event].cover
            while cover != NONE:
                _scan(work, cover, now, False)
                cover = work.covers[cover].older
            event = work.regions[event].next_event
    state.waking = 0


@pasted
def _reach(work: ExactWork, node: int, now: int) -> None:
    """Take a node by the soonest arc to it, unless that has been done."""
    if _can_be_taken(work, node, now):
        arrival = work.arrivals[node]
        event = work.covers[arrival.cover].event
        number = new_cover(work, event, node, arrival.cover, arrival.edge)
        work.covers[number].length = potential_of(work, event, now)
        work.covers[number].older = work.regions[event].cover
        work.regions[event].cover = number
        work.cover_at[node] = number
        _scan(work, number, now, True)


@pasted
def _make_contact(work: ExactWork, kind: int, number: int, now: int) -> None:
    """Act on a contact, if it is still what it was when it was queued."""
    contact = work.contacts[number]
    near = work.covers[contact.near].event
    far = work.covers[contact.far].event
    leader = work.regions[far].group
    if kind == MEET:
        if work.regions[near].group != leader:
            close_blossom(work, new_link(work, contact.near, contact.far, contact.edge, contact.length), now)
    elif work.regions[leader].slope == RESTING:
        touched = work.regions[leader].top
        mate = work.regions[touched].mate
        if contact.length == potential_of(work, near, now) + potential_of(work, far, now):
            join(work, touched, SHRINKING, new_link(work, contact.far, contact.near, contact.edge, contact.length), now)
            join(work, far_top(work, mate), GROWING, mate ^ 1, now)


@pasted
def _vanish(work: ExactWork, number: int, now: int) -> None:
    region = work.regions[number]
    if region.parent == NONE and region.events > 1:
        expand(work, number, now)
    elif region.parent == NONE:
        close_blossom(work, link_through(work, number), now)


@inner_inline
def search(work: ExactWork, root: int) -> int:
    """Match a loose region, and return the status."""
    state = work.state[0]
    queue = work.queue
    queue[0] = 0
    state.searches += 1
    state.contacts = 0
    state.tree = 0
    state.waking = 0
    state.spreading = 0
    state.spread_time = NO_PATH
    state.end_time = NO_PATH
    now = 0
    join(work, root, GROWING, NONE, now)
    while True:
        _wake(work, now)
        if _next_time(work, now) >= state.end_time:
            break
        key = pop(queue)
        now = key >> TIME_SHIFT
        kind = key >> NUMBER_BITS & 3
        if now == HORIZON:
            return TOO_LARGE
        if kind == REACH:
            _reach(work, key & _NUMBER_MASK, now)
        elif kind == VANISH:
            _vanish(work, key & _NUMBER_MASK, now)
        else:
            _make_contact(work, kind, key & _NUMBER_MASK, now)
    if state.end_time == NO_PATH:
        return UNMATCHABLE

    # The tree has one growing region more than it has shrinking ones.
    state.bound += state.end_time
    for index in range(state.tree):
        group = work.regions[work.tree[index]]
        group.lead += group.slope * state.end_time
        group.slope = RESTING
    end = work.contacts[state.end_contact]
    augment(work, new_link(work, end.near, end.far, end.edge, end.length))
    return OK
