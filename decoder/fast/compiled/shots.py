"""Whole shots: from their bits, through the steps in the reference's order, to their flips."""

from typing import NamedTuple

from detmatch.decoder.fast.compiled.clusters import find_cluster, solve_cluster
from detmatch.decoder.fast.compiled.events import NONE, Work, add_event, find_entry
from detmatch.decoder.fast.compiled.near import Near
from detmatch.decoder.fast.compiled.potentials import set_greedy_potentials, set_optimal_potentials
from detmatch.decoder.fast.compiled.walks import link_odd_sets, list_odd_sets, open_odd_sets
from detmatch.decoder.graph import NO_PATH
from detmatch.decoder.kernels.batch import LARGEST, ODD_SETS, PFAFFIANS, Decoded, shot_word
from detmatch.decoder.kernels.parameters import OK, TOO_LARGE, UNMATCHABLE, Parameters
from detmatch.decoder.kernels.words import (
    ONE,
    Array,
    count_ones,
    inner_inline,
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


GRANTED_ROW = 1
FIRST_BOUNDARY_ROW = 2


@inner_inline
def _list_events(work: Work, near: Near, model: Model, shots: Array, shot: int) -> int:
    """Put a shot's events in the place of the last shot's, and return their number."""
    state = work.state[0]
    count = 0
    for i in range(state.events):
        work.slot[work.events[i].node] = NONE
    for index in range(len(model.kept_mask)):
        word = (shot_word(shots, shot, index) ^ model.granted_events[index]) & model.kept_mask[index]
        while word:
            # Nodes are the kept detectors, so count those below the word's lowest set bit.
            below = ~word & (word - ONE)
            node = model.first_node[index] + widen(count_ones(model.kept_mask[index] & below))
            add_event(work, near, count, node, near.graph.boundary[node])
            count += 1
            word &= word - ONE
    state.shot = shot
    state.events = count
    state.paths = 0
    state.odd_sets = 0
    state.largest = 0
    state.pfaffians = 0
    return count


@inner_inline
def _has_odd_part(work: Work, model: Model, count: int) -> bool:
    """Whether a part with no boundary has an odd number of events."""
    # No cluster needs `group` any more, so it holds each part's parity.
    parity = work.group
    for i in range(count):
        part = model.closed_part[work.events[i].node]
        if part >= 0:
            parity[part] = 0
    odd_parts = 0
    for i in range(count):
        part = model.closed_part[work.events[i].node]
        if part >= 0:
            parity[part] ^= 1
            odd_parts += 1 if parity[part] else -1
    return odd_parts > 0


@inner_inline
def _total_excess(work: Work) -> int:
    total = 0
    for index in range(work.state[0].odd_sets):
        total = min(NO_PATH, total + work.marks[work.heads[index]].excess)
    return total


@pasted
def _solve_as_one(
    work: Work, near: Near, model: Model, parameters: Parameters, count: int, excess: int
) -> tuple[int, bool]:
    """Make one cluster of all the events, as a step is switched off. With no matching yet, the excess is NO_PATH."""
    cluster = work.state[0]
    cluster.members = count
    cluster.excess = excess
    for i in range(count):
        work.members[i] = i
    status, met = solve_cluster(work, near, parameters)
    # One graph that spans several parts cannot tell an odd part from an overflow.
    if status != TOO_LARGE and _has_odd_part(work, model, count):
        return UNMATCHABLE, False
    return status, met


@inner_inline
def _any_excess(work: Work) -> bool:
    found = False
    for index in range(work.state[0].odd_sets):
        found |= work.marks[work.heads[index]].excess != 0
    return found


@pasted
def _remove_excess(work: Work, near: Near, parameters: Parameters) -> tuple[int, bool]:
    """Search the cluster of each link that missed its bound. Returns the status, and whether no excess is left."""
    state = work.state[0]
    most = parameters.max_vertices if parameters.fold else parameters.max_vertices // 2
    proved = True
    for index in range(state.odd_sets):
        head = work.heads[index]
        if not work.marks[head].excess:
            continue
        find_cluster(work, near, head, most)
        status, met = solve_cluster(work, near, parameters)
        if status != OK:
            return status, False
        proved &= met
        for other in range(state.group):
            work.marks[work.group[other]].excess = 0
    return OK, proved


@pasted
def match_loose(work: Work, near: Near, model: Model, parameters: Parameters, count: int) -> tuple[int, bool]:
    """Go on from greedy potentials. Returns the status, and whether the matching is proved to be the lightest."""
    assigning = parameters.potentials and parameters.assignment
    if assigning and not set_optimal_potentials(work, near, count):
        return UNMATCHABLE, False
    if assigning and not work.state[0].odd_sets:
        return OK, True
    excess = NO_PATH
    if assigning and parameters.walks:
        list_odd_sets(work, count)
        link_odd_sets(work, near)
        open_odd_sets(work, near)
        if not _any_excess(work):
            return OK, True
        if not parameters.pfaffians:
            # A link of endless excess has no path, so its odd set is left over in a part with no boundary.
            status = OK if _total_excess(work) < NO_PATH else UNMATCHABLE
            return status, False
        if parameters.split:
            return _remove_excess(work, near, parameters)
        excess = _total_excess(work)
    return _solve_as_one(work, near, model, parameters, count, excess)


@inner_inline
def _add_flips(model: Model, row: int, flips: Array, shot: int) -> None:
    for byte in range(flips.shape[1]):
        flips[shot, byte] ^= model.flips[row, byte]


@inner_inline
def _add_up(work: Work, near: Near, model: Model, count: int, flips: Array, shot: int) -> int:
    """Add the matched paths' flips to a shot's, and return their weight. Detours go to the boundary."""
    weight = 0
    for i in range(count):
        event = work.events[i]
        j = event.partner
        if j > i:
            entry = event.nearest_entry if event.nearest == j else find_entry(work, near, i, j)
            if entry != NONE:
                weight = weight + widen(near.entries[entry].distance)
                trail = widen(near.entries[entry].trail)
                while trail:
                    _add_flips(model, near.trails[trail].flips, flips, shot)
                    trail = widen(near.trails[trail].before)
                continue
            # The path is a detour, so each of the two becomes its own partner.
            event.partner, work.events[j].partner = i, j
        if j >= i:
            weight += event.boundary
            _add_flips(model, FIRST_BOUNDARY_ROW + event.node, flips, shot)
    return weight


@lean_kernel
def decode_shots(work: Work, near: Near, model: Model, parameters: Parameters, shots: Array, decoded: Decoded) -> None:
    """If it fills the workspace or the near lists, `state` names the shot to go on from."""
    state = work.state[0]
    for shot in range(len(shots)):
        count = _list_events(work, near, model, shots, shot)
        status = TOO_LARGE
        proved = False
        if count <= parameters.event_limit:
            cap = parameters.first_potential if parameters.potentials else 0
            loose = set_greedy_potentials(work, near, 0, count, cap)
            status = OK
            proved = True
            if loose:
                status, proved = match_loose(work, near, model, parameters, count)
        for byte in range(decoded.flips.shape[1]):
            decoded.flips[shot, byte] = model.flips[GRANTED_ROW, byte]
        decoded.weight[shot] = _add_up(work, near, model, count, decoded.flips, shot) if status == OK else -1
        decoded.status[shot] = status
        decoded.proved[shot] = proved
        counts = decoded.statistics
        counts[shot, LARGEST] = state.largest
        counts[shot, PFAFFIANS] = state.pfaffians
        counts[shot, ODD_SETS] = state.odd_sets
