"""Whole shots: from their bits, through the steps in the reference's order, to their flips."""

from typing import NamedTuple

import numpy as np

from detmatch.decoder.fast.compiled.clusters import cluster_round, solve_cluster
from detmatch.decoder.fast.compiled.events import NONE, Work, add_event, find_entry
from detmatch.decoder.fast.compiled.near import Near
from detmatch.decoder.fast.compiled.potentials import set_greedy_potentials, set_optimal_potentials
from detmatch.decoder.fast.compiled.walks import link_cycles, list_cycles, open_cycles
from detmatch.decoder.graph import NO_PATH
from detmatch.decoder.kernels.batch import Decoded
from detmatch.decoder.kernels.parameters import OK, TOO_LARGE, UNMATCHABLE, Parameters
from detmatch.decoder.kernels.words import (
    ONE,
    ZERO,
    Array,
    count_ones,
    inner_inline,
    inner_kernel,
    lean_kernel,
    pasted,
    widen,
)


class Model(NamedTuple):
    """What a shot's bits mean, and what its paths flip.

    Attributes:
        granted_events, kept_mask: Bit-packed, in words of 64 bits.
        first_node: For each word, the number of kept detectors before it.
        closed_part: For a node with no path to the boundary, the number of its part among such parts; or -1.
        flips: Bit-packed rows: nothing, the granted flips, each node's path to the boundary, and the edges' flips.
    """

    granted_events: Array
    kept_mask: Array
    first_node: Array
    closed_part: Array
    flips: Array


GRANTED_ROW, FIRST_BOUNDARY_ROW = 1, 2


@inner_inline
def _word(shots: Array, shot: int, index: int) -> np.uint64:
    """Sixty-four bits of a shot. The compiler makes one load of the first loop."""
    word, first = ZERO, 8 * index
    if first + 8 <= shots.shape[1]:
        for byte in range(8):
            word |= np.uint64(shots[shot, np.uint64(first + byte)]) << np.uint64(8 * byte)
    else:
        for byte in range(shots.shape[1] - first):
            word |= np.uint64(shots[shot, np.uint64(first + byte)]) << np.uint64(8 * byte)
    return word


@inner_inline
def _list_events(work: Work, near: Near, model: Model, shots: Array, shot: int) -> int:
    """Put a shot's events in the place of the last shot's, and return their number."""
    state, k = work.state[0], 0
    for i in range(state.events):
        work.slot[work.events[i].node] = NONE
    for index in range(len(model.kept_mask)):
        word = (_word(shots, shot, index) ^ model.granted_events[index]) & model.kept_mask[index]
        while word:
            node = model.first_node[index] + widen(count_ones(model.kept_mask[index] & ~word & word - ONE))
            add_event(work, near, k, node, near.graph.boundary[node])
            k, word = k + 1, word & word - ONE
    state.shot, state.events, state.paths, state.cycles, state.largest, state.pfaffians = shot, k, 0, 0, 0, 0
    return k


@inner_inline
def _has_odd_part(work: Work, model: Model, k: int) -> bool:
    """Whether a part with no boundary has an odd number of events."""
    odd = 0
    for counting in (False, True):
        for i in range(k):
            part = model.closed_part[work.events[i].node]
            if part >= 0:
                work.group[part] = counting and not work.group[part]
                odd += (2 * work.group[part] - 1) * counting
    return odd > 0


@inner_kernel
def _take_all(work: Work, k: int, matched: bool) -> None:
    """Make one cluster of all the events. Unless they are `matched` already, its excess is NO_PATH."""
    cluster = work.state[0]
    cluster.members, cluster.excess = k, 0 if matched else NO_PATH
    for i in range(k):
        work.members[i] = i
    for index in range(cluster.cycles if matched else 0):
        cluster.excess = min(NO_PATH, cluster.excess + work.marks[work.heads[index]].excess)


@pasted
def match_loose(work: Work, near: Near, model: Model, parameters: Parameters, k: int) -> tuple[int, bool]:
    """Go on from greedy potentials. Returns the status, and whether the matching is proved to be the lightest."""
    state = work.state[0]
    assigned = parameters.potentials and parameters.assignment
    if assigned and not set_optimal_potentials(work, near, 0, k):
        return UNMATCHABLE, False
    if assigned and not state.cycles:
        return OK, True
    walked = assigned and parameters.walks
    if walked:
        list_cycles(work, 0, k)
        link_cycles(work, near)
        open_cycles(work, near)
    proved, most = True, parameters.max_vertices if parameters.fold else parameters.max_vertices // 2
    for index in range(state.cycles if walked else 1):
        if walked and not work.marks[work.heads[index]].excess:
            continue
        if walked and parameters.split:
            cluster_round(work, near, work.heads[index], most)
        else:
            _take_all(work, k, walked)
        status, met = solve_cluster(work, near, parameters)
        if not (walked and parameters.split):
            # One graph that spans several parts cannot tell an odd part from an overflow.
            return (UNMATCHABLE, False) if status != TOO_LARGE and _has_odd_part(work, model, k) else (status, met)
        if status != OK:
            return status, False
        proved &= met
        for other in range(state.group):
            work.marks[work.group[other]].excess = 0
    return OK, proved


@inner_inline
def _add_flips(model: Model, row: int, flips: Array, shot: int) -> None:
    for byte in range(flips.shape[1]):
        flips[shot, byte] ^= model.flips[row, byte]


@inner_inline
def _add_up(work: Work, near: Near, model: Model, k: int, flips: Array, shot: int) -> int:
    """Add the matched paths' flips to a shot's, and return their weight. Detours go to the boundary."""
    weight = 0
    for i in range(k):
        event = work.events[i]
        j = event.partner
        if j > i:
            entry = event.nearest_entry if event.nearest == j else find_entry(work, near, i, j)
            if entry != NONE:
                weight, trail = weight + widen(near.entries[entry].distance), widen(near.entries[entry].trail)
                while trail:
                    _add_flips(model, near.trails[trail].flips, flips, shot)
                    trail = widen(near.trails[trail].before)
                continue
            event.partner, work.events[j].partner = i, j
        if j >= i:
            weight += event.boundary
            _add_flips(model, FIRST_BOUNDARY_ROW + event.node, flips, shot)
    return weight


@lean_kernel
def decode_shots(work: Work, near: Near, model: Model, parameters: Parameters, shots: Array, decoded: Decoded) -> None:
    """If it runs out of room, `state` names the shot to go on from."""
    state = work.state[0]
    for shot in range(len(shots)):
        k = _list_events(work, near, model, shots, shot)
        status, proved = (OK, True) if k <= parameters.event_limit else (TOO_LARGE, False)
        if proved and set_greedy_potentials(work, near, 0, k, parameters.first_potential * parameters.potentials):
            status, proved = match_loose(work, near, model, parameters, k)
        for byte in range(decoded.flips.shape[1]):
            decoded.flips[shot, byte] = model.flips[GRANTED_ROW, byte]
        decoded.weight[shot] = _add_up(work, near, model, k, decoded.flips, shot) if status == OK else -1
        decoded.status[shot], decoded.proved[shot], counts = status, proved, decoded.statistics
        counts[shot, 0], counts[shot, 1], counts[shot, 2] = state.largest, state.pfaffians, state.cycles
