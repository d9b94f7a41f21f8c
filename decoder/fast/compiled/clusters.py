"""Clusters: the events round a link that missed its bound, and their graph for the Pfaffians."""

import numpy as np

from detmatch.decoder.fast.compiled.events import NONE, Work, boundary_cost, folded_cost, new_stamp, path_cost
from detmatch.decoder.fast.compiled.heap import pop, push
from detmatch.decoder.fast.compiled.near import WHOLE, Near, lengthen
from detmatch.decoder.fast.compiled.pfaffian import search_cluster
from detmatch.decoder.fast.compiled.search import NOTHING, search_from_cycle
from detmatch.decoder.graph import NO_PATH
from detmatch.decoder.kernels.parameters import OK, TOO_LARGE, UNMATCHABLE, Parameters
from detmatch.decoder.kernels.words import Array, inner_inline, inner_kernel, kernel, pasted, widen
from detmatch.decoder.settings import MAX_NARROWING


@inner_inline
def _reach(work: Work, i: int, stamp: int) -> None:
    if work.marks[i].reached != stamp:
        work.marks[i].reached = stamp
        push(work.pending, i)


@inner_inline
def _join(work: Work, head: int, stamp: int) -> None:
    """Add a cycle and its link to the group."""
    for each in (head, work.marks[head].link):
        if work.marks[each].grouped != stamp:
            work.marks[each].grouped, work.group[work.state[0].group] = stamp, each
            work.state[0].group += 1


@inner_inline
def _note_steps(work: Work, limit: int, stamp: int) -> None:
    """Take in whatever the latest search came to within `limit`."""
    events = work.events
    for order in range(work.state[0].steps):
        i = work.left[order]
        if work.steps[i].before == NONE:
            _reach(work, i, stamp)
        index = events[i].path
        while index >= 0:
            j, distance, index = widen(work.paths[index].event), work.paths[index].distance, work.paths[index].next
            length, head = work.steps[i].length + path_cost(work, i, j, distance), events[j].cycle
            if head != NONE and length - work.marks[head].radius < limit:
                _join(work, widen(head), stamp)
            elif head == NONE and length < limit:
                _reach(work, j, stamp)
                _reach(work, events[j].mate, stamp)


@inner_kernel
def _within_reach(work: Work, near: Near, first: int, narrowing: int) -> None:
    marks, cluster, stamp = work.marks, work.state[0], new_stamp(work)
    cluster.group, cluster.members, cluster.excess, work.pending[0], searched = 0, 0, marks[first].excess, 0, stamp
    _join(work, first, stamp)
    while True:
        head = NO_PATH
        for index in range(cluster.group):
            if marks[work.group[index]].searched != searched:
                head = min(head, work.group[index])
        if head == NO_PATH:
            break
        limit = NO_PATH if cluster.excess >= NO_PATH else marks[head].radius + cluster.excess >> narrowing
        search_from_cycle(work, near, NOTHING, head, limit - 1)
        _note_steps(work, limit, stamp)
        marks[head].searched, total = searched, 0
        for index in range(cluster.group):
            total = min(2 * NO_PATH, total + marks[work.group[index]].excess)
        if min(NO_PATH, total) > cluster.excess:
            searched, cluster.excess = new_stamp(work), min(NO_PATH, total)
    while work.pending[0]:
        i = pop(work.pending)
        if marks[work.events[i].partner].reached == stamp:
            work.members[cluster.members] = i
            cluster.members += 1


@pasted
def cluster_round(work: Work, near: Near, first: int, most: int) -> None:
    """Leave the cluster in `members` and `group`, with their counts and its excess in `state`."""
    for narrowing in range(MAX_NARROWING + 1):
        _within_reach(work, near, first, narrowing)
        if work.state[0].members <= most or work.state[0].excess >= NO_PATH:
            break


@inner_kernel
def _add_paths(work: Work, near: Near, known: int) -> None:
    """Make sure that the lists of the members hold every path between them that costs less than `known`."""
    for a in range(work.state[0].members):
        event = work.events[work.members[a]]
        work.marks[work.members[a]].vertex = a
        start = place = widen(near.start[event.node])
        while near.entries[place].distance < min(event.y + (known + 1) // 2, WHOLE):
            if near.entries[place].offset:
                place += 1
            else:
                start, place = lengthen(near, event.node, start, place)


@inner_inline
def _fill_costs(work: Work, near: Near, known: int, fold: bool, costs: Array) -> None:
    """Write the graph above the diagonal. An edge that costs `known` or more may be given a higher cost."""
    m, members = work.state[0].members, work.members
    for b in range(len(costs)):
        for a in range(b):
            if b < m:
                folded = boundary_cost(work, members[a]) + boundary_cost(work, members[b])
                costs[a, b] = min(folded, NO_PATH) if fold else NO_PATH
            else:
                costs[a, b] = 0 if a >= m else boundary_cost(work, members[a]) if fold or b == m + a else NO_PATH
    for a in range(m):
        event = work.events[members[a]]
        place = widen(near.start[event.node])
        while near.entries[place].distance < min(event.y + (known + 1) // 2, WHOLE):
            j, distance = work.slot[event.node + near.entries[place].offset], near.entries[place].distance
            place += 1
            if j >= 0 and distance < event.boundary + work.events[j].boundary:
                b = work.marks[j].vertex
                if b < m and members[b] == j:
                    costs[min(a, b), max(a, b)] = path_cost(work, members[a], j, distance)


@kernel
def _improve(work: Work, near: Near, parameters: Parameters, size: int, known: int, floor: int) -> tuple[int, int]:
    """Returns the status and the cost. It allocates, so nothing that it calls may raise."""
    costs, mates, m = np.empty((size, size), np.int64), np.empty(size, np.int64), work.state[0].members
    _fill_costs(work, near, known, parameters.fold, costs)
    status, cost, sets = search_cluster(costs, parameters, known, floor, mates)
    work.state[0].pfaffians += sets
    for a in range(m if cost < known else 0):
        work.events[work.members[a]].partner = work.members[mates[a] if mates[a] < m else a]
    return status, cost


@inner_kernel
def solve_cluster(work: Work, near: Near, parameters: Parameters) -> tuple[int, bool]:
    """Returns the status, and whether a cheaper matching has removed the cluster's excess."""
    cluster, known, closed = work.state[0], 0, True
    m, excess = cluster.members, cluster.excess
    for a in range(m):
        i = work.members[a]
        closed &= work.events[i].boundary == NO_PATH
        if excess < NO_PATH and i <= work.events[i].partner:
            known = min(NO_PATH, known + folded_cost(work, near, i, work.events[i].partner))
    if excess >= NO_PATH:
        known = NO_PATH
        if m % 2 and closed:
            return UNMATCHABLE, False
    size = m + m % 2 if parameters.fold else 2 * m
    cluster.largest = max(cluster.largest, size)
    if size > parameters.max_vertices:
        return TOO_LARGE, False
    _add_paths(work, near, known)
    status, cost = _improve(work, near, parameters, size, known, known - excess)
    return status, status == OK and cost <= known - excess
