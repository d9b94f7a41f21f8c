"""Dijkstra's search along alternating walks, on paths that are found only as it needs them.

The reference looks at every path from an event that it leaves. Here an event *scans* its near list, nearest first.
A path is tight at length T only if its distance is at most the larger potential of its ends, as grown by T. So
it is enough that each event scans as far as its own potential, and "scan further" waits in the queue like a pair.
Paths then turn up in another order than in the reference, so every tie names the step that was left first.

A walk to an odd set counts less that one's dual. Each odd set notes on the events within its dual how much of it is
left there, as `dual_left`. A walk that is longer than the best end by more than that cannot better it.
"""

from detmatch.decoder.fast.compiled.events import EVENT_BITS, NONE, Work, boundary_cost, new_stamp, path_cost
from detmatch.decoder.fast.compiled.near import WHOLE, Near, lengthen
from detmatch.decoder.fast.search import BOUNDARY, FREE, LAST_RESORT
from detmatch.decoder.graph import NO_PATH
from detmatch.decoder.kernels.heap import WorkspaceFull, pop, push
from detmatch.decoder.kernels.words import inner_inline, inner_kernel, pasted

#: The goals of a search, as in the reference.
AUGMENT, BID, LAST_BID, TRACE, FLOOD = range(5)
#: A key of the queue is a length, then this bit for a pair or none for a scan, and then an event.
_PAIR = 1 << EVENT_BITS
_EVENT_MASK = _PAIR - 1
_LENGTH_SHIFT = EVENT_BITS + 1


@inner_inline
def end_rank(work: Work) -> int:
    """The rank of the best end so far."""
    return work.state[0].end_tie >> 3 * EVENT_BITS


@inner_inline
def _offer_end(work: Work, length: int, rank: int, name: int, i: int, j: int) -> None:
    """Keep the walk that goes from event i to event j, if it is the best so far."""
    state = work.state[0]
    if length <= state.end_length:
        # One number breaks ties as the reference does: by rank, name, the order of leaving, and the event reached.
        tie = rank << EVENT_BITS | name
        tie = tie << EVENT_BITS | work.steps[i].order
        tie = tie << EVENT_BITS | j
        if length < state.end_length or tie < state.end_tie:
            state.end_length = length
            state.end_tie = tie
            state.end_step = i
            state.end_event = j


@inner_inline
def _offer_boundary(work: Work, goal: int, root: int, i: int, j: int, length: int) -> None:
    if goal == FLOOD or (goal == TRACE and work.marks[root].link != root):
        return
    _offer_end(work, length, BOUNDARY, j, i, j)


@inner_inline
def _rank_of_odd_set(work: Work, head: int) -> int:
    link = work.marks[head].link
    if link == NONE:
        return FREE
    return BOUNDARY if link == head else LAST_RESORT


@inner_inline
def _offer_odd_set(work: Work, goal: int, root: int, i: int, j: int, length: int) -> None:
    head = work.events[j].head
    if goal == AUGMENT:
        _offer_end(work, length, FREE, head, i, j)
    elif head != root and goal != FLOOD:
        other = work.marks[head]
        rank = _rank_of_odd_set(work, head)
        can_be_had = goal == BID or rank != LAST_RESORT
        wanted = other.link == root if goal == TRACE else can_be_had
        if wanted:
            _offer_end(work, length - other.dual, rank, head, i, j)


@inner_inline
def _is_too_long(work: Work, goal: int, j: int, length: int) -> bool:
    """Whether no walk that enters event j at this length can better the best end."""
    if goal != AUGMENT:
        length -= work.events[j].dual_left
    return length > work.state[0].end_length


@inner_inline
def _follow(work: Work, goal: int, root: int, i: int, j: int, distance: int) -> None:
    """Take the path from event i, which has been left, to event j."""
    steps = work.steps
    stamp = work.state[0].stamp
    length = steps[i].length + path_cost(work, i, j, distance)
    mate = work.events[j].mate
    if goal == AUGMENT and steps[j].left == stamp:
        # Two walks meet head on. The reference sees that from the one that it leaves later.
        later, earlier = (i, j) if steps[i].order > steps[j].order else (j, i)
        _offer_end(work, (length + steps[j].length) >> 1, LAST_RESORT, earlier, later, earlier)
    elif work.events[j].head != NONE:
        _offer_odd_set(work, goal, root, i, j, length)
    elif mate == j:
        _offer_boundary(work, goal, root, i, j, length)
    elif mate < 0:
        _offer_end(work, length, FREE, j, i, j)
    elif not _is_too_long(work, goal, j, length) and steps[mate].left != stamp:
        # The walk enters a pair at j, and will leave it from the mate.
        step = steps[mate]
        if step.opened != stamp or length < step.length:
            step.opened = stamp
            step.length = length
            step.inner = j
            step.before = i
            push(work.queue, length << _LENGTH_SHIFT | _PAIR | j)
        elif length == step.length and steps[i].order < steps[step.before].order:
            step.before = i


@inner_inline
def _add_path(work: Work, i: int, j: int, distance: int) -> None:
    """Put the path to event j at the front of the chain of event i."""
    index = work.state[0].paths
    if index == len(work.paths):
        raise WorkspaceFull
    path = work.paths[index]
    path.event = j
    path.distance = distance
    path.next = work.events[i].path
    work.events[i].path = index
    work.state[0].paths = index + 1


@inner_inline
def _next_length(work: Work) -> int:
    """The length at which the search next has something to do: the front of its queue, or its best end."""
    length = work.state[0].end_length
    if work.queue[0]:
        return min(length, work.queue[1] >> _LENGTH_SHIFT)
    return length


@inner_inline
def _scan(work: Work, near: Near, goal: int, root: int, i: int) -> None:
    """Go on in an event's list: to its next event at least, unless that is too far to matter."""
    event = work.events[i]
    state = work.state[0]
    node = event.node
    place = event.cursor
    # When the search is at length T, this event's potential has grown to `lead + T`.
    lead = event.potential - work.steps[i].length
    limit = min(lead + state.end_length, WHOLE - 1)
    if event.scanned > limit:
        return
    while near.entries[place].distance <= limit:
        j = work.slot[node + near.entries[place].offset]
        if j >= 0:
            distance = near.entries[place].distance
            if j == i:
                # The list ends here. To lengthen it is slow, so that waits until nothing else comes first.
                if distance > lead + _next_length(work):
                    break
                event.start, place = lengthen(near, node, event.start, place)
                continue
            other = work.events[j]
            # The path is new unless the other end has scanned past it, and of use unless it is a detour.
            if other.scanned <= distance < event.boundary + other.boundary:
                _add_path(work, i, j, distance)
                _add_path(work, j, i, distance)
                _follow(work, goal, root, i, j, distance)
                if goal != AUGMENT and work.steps[j].left == state.stamp:
                    _follow(work, goal, root, j, i, distance)
                limit = min(limit, max(distance, lead + _next_length(work)))
        place += 1
    event.cursor = place
    event.scanned = near.entries[place].distance
    if event.scanned <= min(lead + state.end_length, WHOLE - 1):
        push(work.queue, (event.scanned - lead) << _LENGTH_SHIFT | i)


@inner_inline
def _leave(work: Work, goal: int, root: int, i: int) -> None:
    """Take an event's path to the boundary, and the paths from it that have been found so far."""
    event = work.events[i]
    step = work.steps[i]
    state = work.state[0]
    step.left = state.stamp
    step.order = state.steps
    work.left[state.steps] = i
    state.steps += 1
    if event.boundary < NO_PATH:
        _offer_boundary(work, goal, root, i, i, step.length + boundary_cost(work, i))
    index = event.path
    while index >= 0:
        path = work.paths[index]
        _follow(work, goal, root, i, path.event, path.distance)
        index = path.next


@pasted
def search(work: Work, near: Near, goal: int, root: int, bound: int) -> None:
    """Search from a loose event, or from the odd set of a head, for the least end no longer than `bound`.

    The end is left in `state`: it reaches `end_event` from `end_step`, which is NONE if there is no end.
    Roots and queued items share one loop, so that `_leave` and `_scan` are each compiled into it only once.
    """
    events, steps, queue = work.events, work.steps, work.queue
    state = work.state[0]
    stamp = new_stamp(work)
    state.steps = 0
    state.end_length = bound
    state.end_tie = 0
    state.end_step = NONE
    queue[0] = 0
    next_root = root
    while next_root != NONE or queue[0]:
        if next_root != NONE:
            i = next_root
            leaving = True
            steps[i].length = 0
            steps[i].inner = NONE
            steps[i].before = NONE
            # Every event round an odd set is a root.
            next_root = NONE if goal == AUGMENT or events[i].mate == root else events[i].mate
        else:
            length = queue[1] >> _LENGTH_SHIFT
            i = queue[1] & _EVENT_MASK
            leaving = (queue[1] & _PAIR) != 0
            if goal == AUGMENT:
                # At the best end's own length a scan may still find a tie, but a pair beats only a last resort.
                loses_tie = leaving and end_rank(work) != LAST_RESORT
                if length + loses_tie > state.end_length:
                    break
            pop(queue)
            if leaving:
                # An augmenting path enters a pair at one end only.
                useless = steps[i].left == stamp if goal == AUGMENT else _is_too_long(work, goal, i, length)
                i = events[i].mate
                if useless or steps[i].left == stamp:
                    continue
        if leaving:
            _leave(work, goal, root, i)
        _scan(work, near, goal, root, i)


@inner_kernel
def search_from_odd_set(work: Work, near: Near, goal: int, head: int, bound: int) -> None:
    """One copy of the search serves every goal but AUGMENT. The `max` lets the compiler leave that one's code out."""
    search(work, near, max(goal, BID), head, bound)
