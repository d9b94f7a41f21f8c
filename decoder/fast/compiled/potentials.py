"""Greedy potentials, and the optimal ones of the assignment problem."""

from detmatch.decoder.fast.compiled.events import NONE, Work, pair
from detmatch.decoder.fast.compiled.near import Near, lengthen
from detmatch.decoder.fast.compiled.search import AUGMENT, end_rank, search
from detmatch.decoder.fast.search import LAST_RESORT
from detmatch.decoder.graph import NO_PATH
from detmatch.decoder.kernels.words import inner_inline, inner_kernel, pasted


@inner_inline
def set_greedy_potentials(work: Work, near: Near, first: int, stop: int, cap: int) -> int:
    """Returns how many of these events stay loose. A list's order is that in which the reference breaks ties."""
    events, loose = work.events, stop - first
    for i in range(first, stop):
        event = events[i]
        node, room, nearest = event.node, min(cap, 2 * event.boundary), i if 2 * event.boundary < cap else NONE
        start = place = event.start
        while near.entries[place].distance < room:
            j = work.slot[node + near.entries[place].offset]
            if j >= 0:
                if j == i:
                    start, place = lengthen(near, node, start, place)
                    continue
                if near.entries[place].distance < event.boundary + events[j].boundary:
                    room, nearest = near.entries[place].distance, j
                    break
            place += 1
        event.y, event.nearest, event.nearest_entry = room, nearest, place
        event.start, event.cursor, event.scanned = start, place, near.entries[place].distance
        if first <= nearest <= i and events[nearest].nearest == i:
            pair(work, i, nearest)
            loose -= 1 + (nearest != i)
    return loose


@inner_inline
def _shift_pairs(work: Work, step: int, event: int) -> None:
    while step != NONE:
        pair(work, step, event)
        step, event = work.steps[step].before, work.steps[step].inner


@inner_inline
def _close_cycle(work: Work, head: int, far: int) -> None:
    events, out, home = work.events, head, far
    while out != home:
        if work.steps[out].order > work.steps[home].order:
            outer, step = out, work.steps[out]
            events[step.before].mate, events[step.inner].mate, out = step.inner, outer, step.before
        else:
            outer, step = home, work.steps[home]
            events[outer].mate, events[step.inner].mate, home = step.inner, step.before, step.before
        events[outer].cycle = events[step.inner].cycle = head
    events[head].mate, events[out].cycle = far, head
    _shift_pairs(work, work.steps[out].before, work.steps[out].inner)
    work.state[0].cycles += 1


@inner_inline
def _break_cycle(work: Work, taken: int) -> None:
    events = work.events
    events[taken].cycle, i = NONE, events[taken].mate
    while i != taken:
        j = events[i].mate
        events[i].cycle, events[j].cycle, following = NONE, NONE, events[j].mate
        pair(work, i, j)
        i = following
    work.state[0].cycles -= 1


@pasted
def augment(work: Work, near: Near, root: int) -> bool:
    """Returns whether the loose event could reach anything."""
    events, end = work.events, work.state[0]
    search(work, near, AUGMENT, root, NO_PATH)
    if end.step == NONE:
        return False
    for index in range(end.steps):
        step = work.steps[work.left[index]]
        events[work.left[index]].y += end.length - step.length
        if index:
            events[step.inner].y -= end.length - step.length
    if end_rank(work) == LAST_RESORT:
        _close_cycle(work, end.step, end.event)
        return True
    if events[end.event].cycle != NONE:
        _break_cycle(work, end.event)
    _shift_pairs(work, end.step, end.event)
    return True


@inner_kernel
def set_optimal_potentials(work: Work, near: Near, first: int, stop: int) -> bool:
    """Returns whether every loose one of these events could reach anything."""
    root = first
    while root < stop and (work.events[root].mate != NONE or augment(work, near, root)):
        root += 1
    return root == stop
