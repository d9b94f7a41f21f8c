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
    events = work.events
    loose = stop - first
    for i in range(first, stop):
        event = events[i]
        node = event.node
        potential = min(cap, 2 * event.boundary)
        nearest = i if 2 * event.boundary < cap else NONE
        start = place = event.start
        # Potentials are doubled and distances are not, so a distance is the potential that reaches half-way.
        while near.entries[place].distance < potential:
            j = work.slot[node + near.entries[place].offset]
            if j >= 0:
                if j == i:
                    # The list ends too soon.
                    start, place = lengthen(near, node, start, place)
                    continue
                if near.entries[place].distance < event.boundary + events[j].boundary:
                    potential = near.entries[place].distance
                    nearest = j
                    break
            place += 1
        event.potential = potential
        event.nearest = nearest
        event.nearest_entry = place
        event.start = start
        event.cursor = place
        event.scanned = near.entries[place].distance
        # The later of two events that choose each other settles them both.
        if first <= nearest <= i and events[nearest].nearest == i:
            pair(work, i, nearest)
            loose -= 1 if nearest == i else 2
    return loose


@inner_inline
def _shift_pairs(work: Work, outer: int, event: int) -> None:
    """Pair the end of a walk with `event`, and each event that it entered with the one it came from."""
    while outer != NONE:
        pair(work, outer, event)
        event = work.steps[outer].inner
        outer = work.steps[outer].before


@inner_inline
def _close_odd_set(work: Work, head: int, far: int) -> None:
    """Two walks have met. Go back along both, always on the one left later, until they join at their fork."""
    events, steps = work.events, work.steps
    out, home = head, far
    while out != home:
        if steps[out].order > steps[home].order:
            # On the way out, the loop runs as the walk did.
            outer = out
            step = steps[outer]
            events[step.before].mate = step.inner
            events[step.inner].mate = outer
            out = step.before
        else:
            # On the way home, it runs against it.
            outer = home
            step = steps[outer]
            events[outer].mate = step.inner
            events[step.inner].mate = step.before
            home = step.before
        events[outer].head = head
        events[step.inner].head = head
    fork = out
    events[head].mate = far
    events[fork].head = head
    _shift_pairs(work, steps[fork].before, steps[fork].inner)
    work.state[0].odd_sets += 1


@inner_inline
def _break_odd_set(work: Work, taken: int) -> None:
    """Pair up what is left of an odd set without one of its events."""
    events = work.events
    events[taken].head = NONE
    i = events[taken].mate
    while i != taken:
        j = events[i].mate
        following = events[j].mate
        events[i].head = NONE
        events[j].head = NONE
        pair(work, i, j)
        i = following
    work.state[0].odd_sets -= 1


@pasted
def augment(work: Work, near: Near, root: int) -> bool:
    """Give a loose event its shortest augmenting path. Returns whether it has one."""
    events = work.events
    state = work.state[0]
    search(work, near, AUGMENT, root, NO_PATH)
    if state.end_step == NONE:
        return False
    for order in range(state.steps):
        outer = work.left[order]
        step = work.steps[outer]
        events[outer].potential += state.end_length - step.length
        # The first step is the root, which no walk entered.
        if order:
            events[step.inner].potential -= state.end_length - step.length
    if end_rank(work) == LAST_RESORT:
        _close_odd_set(work, state.end_step, state.end_event)
        return True
    if events[state.end_event].head != NONE:
        _break_odd_set(work, state.end_event)
    _shift_pairs(work, state.end_step, state.end_event)
    return True


@inner_kernel
def set_optimal_potentials(work: Work, near: Near, count: int) -> bool:
    """Returns whether every loose one of the `count` events had an augmenting path."""
    root = 0
    while root < count:
        if work.events[root].mate == NONE and not augment(work, near, root):
            return False
        root += 1
    return True
