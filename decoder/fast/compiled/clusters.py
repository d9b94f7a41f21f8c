"""Clusters: the events round a link that missed its bound, and their graph for the Pfaffians."""

import numpy as np

from detmatch.decoder.fast.compiled.events import NONE, Work, boundary_cost, folded_cost, new_stamp, path_cost
from detmatch.decoder.fast.compiled.near import WHOLE, Near, lengthen
from detmatch.decoder.fast.compiled.pfaffian import search_cluster
from detmatch.decoder.fast.compiled.search import FLOOD, search_from_odd_set
from detmatch.decoder.graph import NO_PATH
from detmatch.decoder.kernels.heap import clear, is_empty, pop, push
from detmatch.decoder.kernels.parameters import OK, TOO_LARGE, UNMATCHABLE, Parameters
from detmatch.decoder.kernels.words import Array, inner_inline, inner_kernel, kernel, pasted, widen
from detmatch.decoder.settings import MAX_NARROWING


@inner_inline
def _reach(work: Work, i: int, stamp: int) -> None:
    """Note an event, once. The heap hands them back in order."""
    if work.marks[i].reached != stamp:
        work.marks[i].reached = stamp
        push(work.pending, i)


@inner_inline
def _join(work: Work, head: int, stamp: int) -> None:
    """Add an odd set and its link to the group."""
    for each in (head, work.marks[head].link):
        if work.marks[each].grouped != stamp:
            work.marks[each].grouped = stamp
            work.group[work.state[0].group] = each
            work.state[0].group += 1


@inner_inline
def _note_flood(work: Work, limit: int, stamp: int) -> None:
    """Take in whatever the latest search came to within `limit`."""
    events = work.events
    for order in range(work.state[0].steps):
        i = work.left[order]
        if work.steps[i].before == NONE:
            _reach(work, i, stamp)
        index = events[i].path
        while index >= 0:
            path = work.paths[index]
            j = widen(path.event)
            index = path.next
            length = work.steps[i].length + path_cost(work, i, j, path.distance)
            head = events[j].head
            if head != NONE and length - work.marks[head].dual < limit:
                _join(work, widen(head), stamp)
            elif head == NONE and length < limit:
                _reach(work, j, stamp)
                _reach(work, events[j].mate, stamp)


@inner_inline
def _lowest_unflooded(work: Work, flooded: int) -> int:
    """The lowest head of the group that lacks this stamp, or NO_PATH."""
    head = NO_PATH
    for index in range(work.state[0].group):
        if work.marks[work.group[index]].flooded != flooded:
            head = min(head, work.group[index])
    return head


@inner_inline
def _group_excess(work: Work) -> int:
    total = 0
    for index in range(work.state[0].group):
        total = min(2 * NO_PATH, total + work.marks[work.group[index]].excess)
    return min(NO_PATH, total)


@inner_kernel
def _within_reach(work: Work, near: Near, first: int, narrowing: int) -> None:
    """Everything on a walk from a group of odd sets that their excess could pay for. One that is met joins them."""
    marks = work.marks
    cluster = work.state[0]
    cluster.group = 0
    cluster.members = 0
    cluster.excess = marks[first].excess
    clear(work.pending)
    stamp = flooded = new_stamp(work)
    _join(work, first, stamp)
    head = _lowest_unflooded(work, flooded)
    while head != NO_PATH:
        limit = NO_PATH if cluster.excess >= NO_PATH else (marks[head].dual + cluster.excess) >> narrowing
        search_from_odd_set(work, near, FLOOD, head, limit - 1)
        _note_flood(work, limit, stamp)
        marks[head].flooded = flooded
        total = _group_excess(work)
        if total > cluster.excess:
            # More excess pays for longer walks, so every odd set floods again.
            cluster.excess = total
            flooded = new_stamp(work)
        head = _lowest_unflooded(work, flooded)
    while not is_empty(work.pending):
        i = pop(work.pending)
        # An event whose partner is out of reach must keep that partner.
        if marks[work.events[i].partner].reached == stamp:
            work.members[cluster.members] = i
            cluster.members += 1


@pasted
def find_cluster(work: Work, near: Near, first: int, most: int) -> None:
    """Leave the cluster in `members` and `group`, with their counts and its excess in `state`."""
    for narrowing in range(MAX_NARROWING + 1):
        _within_reach(work, near, first, narrowing)
        if work.state[0].members <= most or work.state[0].excess >= NO_PATH:
            break


@inner_inline
def _distance_limit(potential: int, known: int) -> int:
    """A path that costs less than `known` is shorter than this, for the end that has the larger potential."""
    return min(potential + (known + 1) // 2, WHOLE)


@inner_kernel
def _lengthen_lists(work: Work, near: Near, known: int) -> None:
    """Number the members, and make their lists hold every path between them that costs less than `known`."""
    for a in range(work.state[0].members):
        event = work.events[work.members[a]]
        work.marks[work.members[a]].vertex = a
        start = place = widen(near.start[event.node])
        while near.entries[place].distance < _distance_limit(event.potential, known):
            if near.entries[place].offset:
                place += 1
            else:
                start, place = lengthen(near, event.node, start, place)


@inner_inline
def _cost_without_path(work: Work, fold: bool, a: int, b: int) -> int:
    """What the boundary alone makes the edge `a < b` cost. The vertices after the members stand for it."""
    count = work.state[0].members
    if a >= count:
        return 0
    to_boundary = boundary_cost(work, work.members[a])
    if b >= count:
        return to_boundary if fold or b == count + a else NO_PATH
    if fold:
        return min(to_boundary + boundary_cost(work, work.members[b]), NO_PATH)
    return NO_PATH


@inner_inline
def _fill_costs(work: Work, near: Near, known: int, fold: bool, costs: Array) -> None:
    """Write the graph above the diagonal. An edge that costs `known` or more may be given a higher cost."""
    count = work.state[0].members
    members = work.members
    for b in range(len(costs)):
        for a in range(b):
            costs[a, b] = _cost_without_path(work, fold, a, b)
    for a in range(count):
        event = work.events[members[a]]
        place = widen(near.start[event.node])
        while near.entries[place].distance < _distance_limit(event.potential, known):
            j = work.slot[event.node + near.entries[place].offset]
            distance = near.entries[place].distance
            place += 1
            if j >= 0 and distance < event.boundary + work.events[j].boundary:
                b = work.marks[j].vertex
                # An event outside the cluster may still have its number from an earlier one.
                if b < count and members[b] == j:
                    costs[min(a, b), max(a, b)] = path_cost(work, members[a], j, distance)


@kernel
def _improve(work: Work, near: Near, parameters: Parameters, size: int, known: int, floor: int) -> tuple[int, int]:
    """Returns the status and the cost. It allocates, so nothing that it calls may raise."""
    costs = np.empty((size, size), np.int64)
    mates = np.empty(size, np.int64)
    count = work.state[0].members
    _fill_costs(work, near, known, parameters.fold, costs)
    status, cost, sets = search_cluster(costs, parameters, known, floor, mates)
    work.state[0].pfaffians += sets
    if cost < known:
        for a in range(count):
            b = mates[a] if mates[a] < count else a
            work.events[work.members[a]].partner = work.members[b]
    return status, cost


@inner_inline
def _matching_cost(work: Work, near: Near) -> int:
    cost = 0
    for a in range(work.state[0].members):
        i = work.members[a]
        if i <= work.events[i].partner:
            cost = min(NO_PATH, cost + folded_cost(work, near, i, work.events[i].partner))
    return cost


@inner_inline
def _is_stranded(work: Work) -> bool:
    """Whether the cluster is odd, and none of its members has a path to the boundary."""
    stranded = work.state[0].members % 2 == 1
    for a in range(work.state[0].members):
        stranded &= work.events[work.members[a]].boundary == NO_PATH
    return stranded


@inner_kernel
def solve_cluster(work: Work, near: Near, parameters: Parameters) -> tuple[int, bool]:
    """Returns the status, and whether a cheaper matching has removed the cluster's excess."""
    cluster = work.state[0]
    count = cluster.members
    matched = cluster.excess < NO_PATH
    if not matched and _is_stranded(work):
        return UNMATCHABLE, False
    known = _matching_cost(work, near) if matched else NO_PATH
    floor = known - cluster.excess
    size = count + count % 2 if parameters.fold else 2 * count
    cluster.largest = max(cluster.largest, size)
    if size > parameters.max_vertices:
        return TOO_LARGE, False
    _lengthen_lists(work, near, known)
    status, cost = _improve(work, near, parameters, size, known, floor)
    return status, status == OK and cost <= floor
