"""Dijkstra's search along alternating walks, on paths that are found only as it needs them.

A path is tight at length T only if its distance is at most the larger potential of its ends, as grown by T. So
it is enough that each event scans its list as far as its own, and "scan further" waits in the queue like a pair.
Paths then turn up in another order than in the reference, so every tie names the step that was left first.

A walk to a cycle counts less that cycle's radius. Each cycle leaves a `halo` on the events within its radius: what
is left of the radius there. A walk that is longer than the best end by more than the halo cannot better it.
"""

from detmatch.decoder.fast.compiled.events import EVENT_BITS, NONE, Work, boundary_cost, new_stamp, path_cost
from detmatch.decoder.fast.compiled.heap import OutOfRoom, pop, push
from detmatch.decoder.fast.compiled.near import WHOLE, Near, lengthen
from detmatch.decoder.fast.search import BOUNDARY, FREE, LAST_RESORT
from detmatch.decoder.graph import NO_PATH
from detmatch.decoder.kernels.words import inner_inline, inner_kernel, pasted

#: What ends a walk: as for an augmenting path, a patient bid, a last bid or a cycle's own link; or nothing does.
AUGMENT, BID, LAST_BID, LINK, NOTHING = range(5)
#: A key of the queue is a length, then this bit for a pair or none for a scan, and then an event.
_PAIR = 1 << EVENT_BITS
_LENGTH_SHIFT = EVENT_BITS + 1


@inner_inline
def end_rank(work: Work) -> int:
    return work.state[0].tie >> 3 * EVENT_BITS


@inner_inline
def _offer_end(work: Work, length: int, rank: int, name: int, i: int, j: int) -> None:
    best = work.state[0]
    if length <= best.length:
        tie = ((rank << EVENT_BITS | name) << EVENT_BITS | work.steps[i].order) << EVENT_BITS | j
        if length < best.length or tie < best.tie:
            best.length, best.tie, best.step, best.event = length, tie, i, j


@inner_inline
def _offer_boundary(work: Work, goal: int, root: int, i: int, j: int, length: int) -> None:
    if goal < LINK or (goal == LINK and work.marks[root].link == root):
        _offer_end(work, length, BOUNDARY, j, i, j)


@inner_inline
def _offer_cycle(work: Work, goal: int, root: int, i: int, j: int, length: int) -> None:
    head = work.events[j].cycle
    other = work.marks[head]
    if goal == AUGMENT:
        _offer_end(work, length, FREE, head, i, j)
    elif head != root and goal != NOTHING:
        rank = FREE if other.link == NONE else BOUNDARY if other.link == head else LAST_RESORT
        if other.link == root if goal == LINK else goal == BID or rank != LAST_RESORT:
            _offer_end(work, length - other.radius, rank, head, i, j)


@inner_inline
def _follow(work: Work, goal: int, root: int, i: int, j: int, distance: int) -> None:
    """Take the path from event i, which has been left, to event j."""
    events, steps, state = work.events, work.steps, work.state[0]
    length, mate = steps[i].length + path_cost(work, i, j, distance), events[j].mate
    if goal == AUGMENT and steps[j].left == state.stamp:
        later, earlier = (i, j) if steps[i].order > steps[j].order else (j, i)
        _offer_end(work, length + steps[j].length >> 1, LAST_RESORT, earlier, later, earlier)
    elif events[j].cycle != NONE:
        _offer_cycle(work, goal, root, i, j, length)
    elif mate == j:
        _offer_boundary(work, goal, root, i, j, length)
    elif mate < 0:
        _offer_end(work, length, FREE, j, i, j)
    elif length - (0 if goal == AUGMENT else events[j].halo) <= state.length and steps[mate].left != state.stamp:
        step = steps[mate]
        if step.opened != state.stamp or length < step.length:
            step.opened, step.length, step.inner, step.before = state.stamp, length, j, i
            push(work.queue, length << _LENGTH_SHIFT | _PAIR | j)
        elif length == step.length and steps[i].order < steps[step.before].order:
            step.before = i


@inner_inline
def _add_path(work: Work, i: int, j: int, distance: int) -> None:
    index = work.state[0].paths
    if index == len(work.paths):
        raise OutOfRoom
    path = work.paths[index]
    path.event, path.distance, path.next = j, distance, work.events[i].path
    work.events[i].path, work.state[0].paths = index, index + 1


@inner_inline
def _scan(work: Work, near: Near, goal: int, root: int, i: int) -> None:
    """Go on in an event's list: to its next event at least, unless that is too far to matter."""
    event, state, queue = work.events[i], work.state[0], work.queue
    node, place, lead = event.node, event.cursor, event.y - work.steps[i].length
    limit = min(lead + state.length, WHOLE - 1)
    if event.scanned > limit:
        return
    while near.entries[place].distance <= limit:
        j = work.slot[node + near.entries[place].offset]
        if j >= 0:
            distance = near.entries[place].distance
            due = lead + (min(state.length, queue[1] >> _LENGTH_SHIFT) if queue[0] else state.length)
            if j == i:
                if distance > due:
                    break
                event.start, place = lengthen(near, node, event.start, place)
                continue
            other = work.events[j]
            if other.scanned <= distance < event.boundary + other.boundary:
                _add_path(work, i, j, distance)
                _add_path(work, j, i, distance)
                _follow(work, goal, root, i, j, distance)
                if goal != AUGMENT and work.steps[j].left == state.stamp:
                    _follow(work, goal, root, j, i, distance)
                due = lead + (min(state.length, queue[1] >> _LENGTH_SHIFT) if queue[0] else state.length)
                limit = min(limit, max(distance, due))
        place += 1
    event.cursor, event.scanned = place, near.entries[place].distance
    if event.scanned <= min(lead + state.length, WHOLE - 1):
        push(queue, event.scanned - lead << _LENGTH_SHIFT | i)


@inner_inline
def _leave(work: Work, goal: int, root: int, i: int) -> None:
    event, step, state = work.events[i], work.steps[i], work.state[0]
    step.left, step.order, work.left[state.steps] = state.stamp, state.steps, i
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
    """Search from a loose event, or from the cycle of a head, for the least end no longer than `bound`.

    It is left in `state`: its `length`, and the `event` that it reaches from `step`, which is NONE if there is none.
    """
    events, steps, state, queue = work.events, work.steps, work.state[0], work.queue
    stamp, waiting = new_stamp(work), root
    state.steps, state.length, state.tie, state.step, queue[0] = 0, bound, 0, NONE, 0
    while waiting != NONE or queue[0]:
        if waiting != NONE:
            i, leaving = waiting, True
            steps[i].length, steps[i].inner, steps[i].before = 0, NONE, NONE
            waiting = NONE if goal == AUGMENT or events[i].mate == root else events[i].mate
        else:
            length, i, leaving = queue[1] >> _LENGTH_SHIFT, queue[1] & _PAIR - 1, queue[1] & _PAIR != 0
            if goal == AUGMENT and length + (leaving and end_rank(work) != LAST_RESORT) > state.length:
                break
            pop(queue)
            if leaving:
                if steps[i].left == stamp if goal == AUGMENT else length - events[i].halo > state.length:
                    continue
                i = events[i].mate
                if steps[i].left == stamp:
                    continue
        if leaving:
            _leave(work, goal, root, i)
        _scan(work, near, goal, root, i)


@inner_kernel
def search_from_cycle(work: Work, near: Near, goal: int, head: int, bound: int) -> None:
    """One copy of the search serves every goal of a cycle."""
    search(work, near, max(goal, BID), head, bound)
