"""The two ways to match a window: by the steps of `fast`, as a core does, or by the exact matcher.

Each gives every event of the window its `partner`, and returns the status. A node is a slot of the window here.
"""

from typing import NamedTuple, Self

import numpy as np

from detmatch.decoder.exact import graph as exact_graph
from detmatch.decoder.exact.compiled import work as exact
from detmatch.decoder.exact.compiled.matching import match_events
from detmatch.decoder.fast.compiled.events import EVENT_BITS, Work, add_event
from detmatch.decoder.fast.compiled.near import ARC, WHOLE, Graph, Near, list_order, offset_of
from detmatch.decoder.fast.compiled.potentials import set_greedy_potentials
from detmatch.decoder.fast.compiled.shots import Model, match_loose
from detmatch.decoder.graph import NO_PATH
from detmatch.decoder.kernels.heap import clear, insert, is_empty, pop
from detmatch.decoder.kernels.parameters import OK, Parameters
from detmatch.decoder.kernels.pointers import as_pointers
from detmatch.decoder.kernels.words import inner_inline, inner_kernel
from detmatch.decoder.stream.compiled.state import Arrays, RunState, between

_SLOT_MASK = (1 << EVENT_BITS) - 1


class Walks(NamedTuple):
    """The arrays of `fast`. Its graph has no edges, as the paths come from the band with no search."""

    work: Work
    near: Near
    model: Model

    @classmethod
    def empty(cls, slots: int) -> Self:
        graph = Graph(np.zeros(slots + 1, np.int64), np.zeros(0, ARC), np.zeros(slots, np.int64))
        no_bits = np.zeros(0, np.uint64)
        no_flips = np.zeros((0, 0), np.uint8)
        model = Model(no_bits, no_bits, np.zeros(0, np.int64), np.full(slots, -1, np.int32), no_flips)
        # It can hold the paths between all pairs, so it never fills up.
        all_pairs = (slots + 1) ** 2 + 1
        return cls(Work.empty(slots, all_pairs), Near.empty(graph, all_pairs), model)


def exact_work(slots: int, room: int) -> exact.ExactWork:
    """The arrays of the exact matcher. The band's paths need not be the shortest, so none leads through an event."""
    arcs = np.zeros(slots * slots + exact_graph.ARC_WINDOW, exact_graph.ARC)
    graph = exact_graph.ArcGraph(np.zeros(slots + 2, np.int64), arcs)
    return exact.ExactWork.empty(graph, room, passable=False)


@inner_inline
def _list_near(state: RunState, arrays: Arrays, near: Near, i: int, position: int) -> int:
    """Write from `position` the events that are no detour from event i, nearest first. Returns the next position."""
    held, queue = state.held, state.queue
    clear(queue)
    for j in range(state.run[0].held):
        distance = between(state, arrays, i, j)
        if j != i and distance < min(held[i].boundary + held[j].boundary, NO_PATH):
            insert(queue, distance << EVENT_BITS | list_order(i, j))
    while not is_empty(queue):
        key = pop(queue)
        near.entries[position].distance = key >> EVENT_BITS
        near.entries[position].offset = offset_of(i, key & _SLOT_MASK)
        position += 1
    near.entries[position].distance = WHOLE
    near.entries[position].offset = 0
    return position + 1


@inner_kernel
def match_by_walks(state: RunState, arrays: Arrays, parameters: Parameters, walks: Walks) -> int:
    run, held = state.run[0], state.held
    work, near, model = walks
    position = 1
    for i in range(run.held):
        near.graph.boundary[i] = held[i].boundary
        near.start[i] = position
        position = _list_near(state, arrays, near, i, position)
        add_event(work, near, i, i, held[i].boundary)
    counts = work.state[0]
    counts.events = run.held
    counts.paths = counts.odd_sets = counts.largest = counts.pfaffians = 0

    any_loose = set_greedy_potentials(work, near, 0, run.held, parameters.first_potential * parameters.potentials)
    # The core finds greedy potentials as events arrive, so they do not see the future.
    for i in range(run.held):
        work.events[i].boundary = held[i].exit
    status = OK
    if any_loose:
        status, _ = match_loose(work, near, model, parameters, run.held)
    for i in range(run.held):
        held[i].partner = work.events[i].partner
    run.largest = max(run.largest, counts.largest)
    run.pfaffians += counts.pfaffians
    run.odd_sets += counts.odd_sets
    return status


@inner_inline
def _list_arcs(state: RunState, arrays: Arrays, work: exact.ExactWork, i: int) -> None:
    """Write the arcs from event i after those of the event before: its exit, and each path that is no detour.

    They name no edge, as the window reads the flips of a pair from the band.
    """
    held, queue = state.held, state.queue
    clear(queue)
    if held[i].exit < NO_PATH:
        insert(queue, held[i].exit << EVENT_BITS | len(held))
    for j in range(state.run[0].held):
        distance = between(state, arrays, i, j)
        if j != i and distance < min(held[i].exit + held[j].exit, NO_PATH):
            insert(queue, distance << EVENT_BITS | j)
    position = work.first_arc[i]
    while not is_empty(queue):
        key = pop(queue)
        work.arcs[position].weight = key >> EVENT_BITS
        work.arcs[position].node = key & _SLOT_MASK
        position += 1
    work.first_arc[i + 1] = position


@inner_kernel
def match_exactly(state: RunState, arrays: Arrays, work_arrays: exact.ExactWork) -> int:
    run, held = state.run[0], state.held
    work = as_pointers(work_arrays)
    exact.forget_shot(work)
    for i in range(run.held):
        _list_arcs(state, arrays, work, i)
        exact.place_event(work, i + 1, i)
    work.state[0].regions = work.state[0].covers = run.held + 1
    status = match_events(work, run.held, False)
    for index in range(work.state[0].matched):
        link = work.matched[index]
        # The matcher numbers the events from 1, after the boundary.
        near = work.links[link].event - 1
        far = work.links[link ^ 1].event - 1
        if far < 0:
            far = near
        held[near].partner = far
        held[far].partner = near
    run.odd_sets += work.state[0].blossoms
    return status
