"""Alternating walks: they link the odd sets, and open them into a matching."""

from detmatch.decoder.fast.compiled.events import NONE, Work, folded_cost, new_stamp
from detmatch.decoder.fast.compiled.near import Near
from detmatch.decoder.fast.compiled.search import BID, LAST_BID, TRACE, search_from_odd_set
from detmatch.decoder.graph import NO_PATH
from detmatch.decoder.kernels.heap import clear, is_empty, pop, push
from detmatch.decoder.kernels.words import inner_inline, inner_kernel, pasted
from detmatch.decoder.settings import MAX_BIDS


@inner_inline
def list_odd_sets(work: Work, count: int) -> None:
    """Put the heads among the `count` events in `heads`, as free odd sets."""
    listed = 0
    for i in range(count):
        if work.events[i].head == i:
            odd_set = work.marks[i]
            odd_set.dual = 0
            odd_set.link = NONE
            odd_set.bids = 0
            odd_set.excess = 0
            work.heads[listed] = i
            listed += 1


@inner_inline
def _set_dual(work: Work, head: int, dual: int) -> None:
    """Give an odd set its dual, and note what is left of that at each event that its search left."""
    work.marks[head].dual = dual
    for order in range(work.state[0].steps):
        i = work.left[order]
        work.events[i].dual_left = max(work.events[i].dual_left, dual - work.steps[i].length)


@pasted
def _bid(work: Work, near: Near, head: int) -> None:
    """Grow a free odd set's dual until a walk is tight, and link it to that walk's end if it can be had."""
    marks = work.marks
    state = work.state[0]
    marks[head].bids += 1
    goal = BID if marks[head].bids <= MAX_BIDS else LAST_BID
    search_from_odd_set(work, near, goal, head, NO_PATH)
    found = state.end_step != NONE
    if found and goal == BID:
        _set_dual(work, head, state.end_length)
    # A link to the boundary is one to itself.
    other = head
    if found and work.events[state.end_event].head != NONE:
        other = work.events[state.end_event].head
    third = marks[other].link
    if third != NONE and third != other:
        # The nearest odd set is linked to a third. It gives up that and its dual, and all three bid again.
        marks[third].link = NONE
        marks[other].link = NONE
        marks[other].dual = 0
        for freed in (head, other, third):
            push(work.pending, freed)
    else:
        marks[head].link, marks[other].link = other, head


@inner_kernel
def link_odd_sets(work: Work, near: Near) -> None:
    """The lowest free odd set bids next. Those that have been freed again wait in `pending`."""
    pending = work.pending
    for index in range(work.state[0].odd_sets):
        newest = work.heads[index]
        clear(pending)
        push(pending, newest)
        while not is_empty(pending):
            head = pop(pending)
            # A higher head has its turn still to come.
            if work.marks[head].link == NONE and head <= newest:
                _bid(work, near, head)


@inner_inline
def _match(work: Work, i: int, j: int) -> None:
    work.events[i].partner, work.events[j].partner = j, i
    work.marks[i].moved = work.marks[j].moved = work.state[0].moved


@inner_inline
def _open_at(work: Work, taken: int) -> None:
    """Make partners of what is left of an odd set without one of its events."""
    i = work.events[taken].mate
    while i != taken:
        j = work.events[i].mate
        _match(work, i, j)
        i = work.events[j].mate


@pasted
def _follow_link(work: Work, near: Near, head: int) -> int:
    """Shift the pairs along a link's walk, from its far end back, and open its odd sets. Returns what that costs."""
    marks = work.marks
    state = work.state[0]
    moved = state.moved  # The stamp on the events that this pass has moved.
    search_from_odd_set(work, near, TRACE, head, NO_PATH)
    found = state.end_step != NONE
    outer = state.end_step if found else head
    # The event that needs a new partner, or NONE for the boundary.
    waiting = NONE
    if found and state.end_event != outer and marks[state.end_event].moved != moved:
        waiting = state.end_event
        if marks[head].link != head:
            _open_at(work, waiting)

    cost = 0
    while True:
        # A pair that a walk has moved already is passed by, on a direct path.
        if marks[outer].moved != moved:
            partner = outer if waiting == NONE else waiting
            _match(work, outer, partner)
            cost = min(NO_PATH, cost + folded_cost(work, near, outer, partner))
            waiting = work.steps[outer].inner
            if waiting != NONE:
                marks[waiting].moved = moved
        if work.steps[outer].before == NONE:
            break
        outer = work.steps[outer].before
    _open_at(work, outer)
    return cost


@inner_kernel
def open_odd_sets(work: Work, near: Near) -> None:
    """Follow each link's walk to make a perfect matching, and note what it costs beyond the bound."""
    marks = work.marks
    state = work.state[0]
    state.moved = new_stamp(work)
    for index in range(state.odd_sets):
        head = work.heads[index]
        link = marks[head].link
        if link < head:
            # This link has been followed from its other end.
            continue
        cost = _follow_link(work, near, head)
        bound = marks[head].dual
        if link != head:
            bound += marks[link].dual
        marks[head].excess = NO_PATH if cost == NO_PATH else cost - bound
