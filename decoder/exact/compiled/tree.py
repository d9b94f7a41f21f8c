"""What changes the tree of a search: regions join it, blossoms close and expand, and the pairs shift."""

from detmatch.decoder.exact.compiled.work import (
    BOUNDARY,
    NONE,
    NUMBER_BITS,
    ExactWork,
    far_top,
    new_cover,
    new_link,
    new_region,
    top_of,
)
from detmatch.decoder.exact.regions import GROWING, RESTING, SHRINKING
from detmatch.decoder.exact.search import VANISH
from detmatch.decoder.kernels.heap import insert
from detmatch.decoder.kernels.words import inner_inline, inner_kernel, pasted

#: A key of the queue is a time, two bits for what falls due, and the number of its contact, node or region.
TIME_SHIFT = NUMBER_BITS + 2
#: The latest time that a key can hold. A search that gets this far gives up.
HORIZON = (1 << 63 - TIME_SHIFT) - 1


@inner_inline
def expect(work: ExactWork, due: int, kind: int, number: int) -> None:
    insert(work.queue, min(due, HORIZON) << TIME_SHIFT | kind << NUMBER_BITS | number)


@inner_inline
def _mark_waking(work: ExactWork, region: int) -> None:
    state = work.state[0]
    work.waking[state.waking] = region
    state.waking += 1


@inner_inline
def join(work: ExactWork, number: int, slope: int, up: int, now: int) -> None:
    """Put a resting region in the tree."""
    state = work.state[0]
    region = work.regions[number]
    group = work.regions[region.leader]
    dual = group.lead - region.floor
    region.up = up
    group.slope = slope
    group.lead -= slope * now
    work.tree[state.tree] = region.leader
    state.tree += 1
    if slope == GROWING:
        _mark_waking(work, number)
    elif (region.events > 1 or state.passable) and now + dual < state.end_time:
        expect(work, now + dual, VANISH, number)


@pasted
def _find_fork(work: ExactWork, one: int, other: int) -> int:
    """Where the paths from two regions to the root join. They take turns, so that neither goes far past it."""
    state = work.state[0]
    state.stamp += 1
    while one == NONE or work.regions[one].mark != state.stamp:
        if one != NONE:
            work.regions[one].mark = state.stamp
            up = work.regions[one].up
            one = NONE if up == NONE else far_top(work, up)
        one, other = other, one
    return one


@pasted
def _close_loop(work: ExactWork, link: int, near: int, far: int, fork: int) -> None:
    """Chain the siblings from the fork down to `near`, over the link to `far`, and up again."""
    regions = work.regions
    regions[near].sibling = far
    regions[near].sibling_link = link
    while near != fork:
        above = far_top(work, regions[near].up)
        regions[above].sibling = near
        regions[above].sibling_link = regions[near].up ^ 1
        near = above
    while far != fork:
        regions[far].sibling = far_top(work, regions[far].up)
        regions[far].sibling_link = regions[far].up
        far = regions[far].sibling


@inner_inline
def _move_events(work: ExactWork, region: int, leader: int, shift: int) -> None:
    """Put a region's events in another group, whose radius is less by `shift`."""
    event = work.regions[region].first
    for _ in range(work.regions[region].events):
        work.regions[event].group = leader
        work.regions[event].offset += shift
        event = work.regions[event].next_event


@inner_kernel
def close_blossom(work: ExactWork, link: int, now: int) -> None:
    """Make a blossom of the loop that a link between two growing regions closes."""
    regions = work.regions
    near = far_top(work, link ^ 1)
    far = far_top(work, link)
    fork = _find_fork(work, near, far)
    _close_loop(work, link, near, far, fork)

    largest = fork
    child = regions[fork].sibling
    while child != fork:
        if regions[child].events > regions[largest].events:
            largest = child
        child = regions[child].sibling

    number = new_region(work)
    blossom = regions[number]
    blossom.leader = regions[largest].leader
    group = regions[blossom.leader]
    blossom.floor = group.lead + group.slope * now
    blossom.mate = regions[fork].mate
    blossom.up = regions[fork].up
    blossom.child = fork
    blossom.first = regions[fork].first
    blossom.events = 0
    # Once round the loop, from the fork.
    child = fork
    while not blossom.events or child != fork:
        region = regions[child]
        own_group = regions[region.leader]
        if own_group.slope == SHRINKING:
            _mark_waking(work, child)
        # Its own group keeps this radius, for when the blossom expands.
        own_group.lead += own_group.slope * now
        own_group.slope = RESTING
        region.dual = own_group.lead - region.floor
        region.parent = number
        if child != largest:
            _move_events(work, child, blossom.leader, own_group.lead - blossom.floor)
        blossom.events += region.events
        blossom.last = region.last
        child = region.sibling
        regions[region.last].next_event = regions[child].first
    group.top = number
    group.slope = GROWING
    group.lead = blossom.floor - now
    work.state[0].blossoms += 1


@inner_kernel
def link_through(work: ExactWork, event: int) -> int:
    """The link from the region below an event to the one above it, by way of its node."""
    down = work.regions[event].mate
    up = work.regions[event].up
    path = work.links[down ^ 1].cover
    below = work.covers[path].event
    node = work.covers[path].node
    # Only which edges a path has matters, so these covers lie on no node, and come in any order.
    path = new_cover(work, below, node, path, work.links[down].edge)
    for cover in (work.links[down].cover, work.links[up].cover):
        while work.covers[cover].before != NONE:
            path = new_cover(work, below, node, path, work.covers[cover].edge)
            cover = work.covers[cover].before
    length = work.links[down].length + work.links[up].length
    return new_link(work, path, work.links[up ^ 1].cover, work.links[up].edge, length)


@pasted
def _release_children(work: ExactWork, number: int) -> None:
    """Give each child of a blossom its own group again, at rest."""
    regions = work.regions
    blossom = regions[number]
    regions[blossom.leader].lead = blossom.floor
    regions[blossom.leader].slope = RESTING
    child = blossom.child
    while blossom.events:
        region = regions[child]
        region.parent = NONE
        regions[region.leader].top = child
        if region.leader != blossom.leader:
            _move_events(work, child, region.leader, blossom.floor - regions[region.leader].lead)
        blossom.events -= region.events
        child = region.sibling


@inner_kernel
def expand(work: ExactWork, number: int, now: int) -> None:
    """Put a blossom's children in its place. The tree goes on round the side of the loop that has even length."""
    regions = work.regions
    blossom = regions[number]
    _release_children(work, number)
    matched = top_of(work, work.links[blossom.mate].event)
    entered = top_of(work, work.links[blossom.up].event)

    # Positions count from the child that is matched outwards. The others pair up.
    regions[matched].mate = blossom.mate
    entry = 0
    count = 1
    before = matched
    child = regions[matched].sibling
    while child != matched:
        regions[child].mate = regions[child].sibling_link if count % 2 else regions[before].sibling_link ^ 1
        if child == entered:
            entry = count
        count += 1
        before = child
        child = regions[child].sibling

    onward = entry % 2 == 1
    for position in range(count):
        # How far down the tree this child is from the entry. Going onward, the child at position 0 comes last.
        steps = (position or count) - entry if onward else entry - position
        if steps < 0:
            _mark_waking(work, child)
        elif steps % 2:
            join(work, child, GROWING, regions[child].mate, now)
        else:
            up = regions[before].sibling_link ^ 1 if onward else regions[child].sibling_link
            join(work, child, SHRINKING, up if steps else blossom.up, now)
        before = child
        child = regions[child].sibling


@pasted
def augment(work: ExactWork, link: int) -> None:
    """Match by `link`, and shift the pairs from there back to the root."""
    regions = work.regions
    if work.links[link ^ 1].event != BOUNDARY:
        regions[far_top(work, link)].mate = link ^ 1
    growing = far_top(work, link ^ 1)
    regions[growing].mate = link
    while regions[growing].up != NONE:
        shrinking = far_top(work, regions[growing].up)
        up = regions[shrinking].up
        growing = far_top(work, up)
        regions[shrinking].mate = up
        regions[growing].mate = up ^ 1
