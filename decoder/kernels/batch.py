"""From bit-packed shots to predictions."""

from typing import NamedTuple

import numpy as np

from detmatch.decoder.fast.kernel import Events, solve_events
from detmatch.decoder.kernels.parameters import OK, TOO_LARGE, UNMATCHABLE, Parameters
from detmatch.decoder.kernels.paths import Paths
from detmatch.decoder.kernels.words import Array, inline_kernel, kernel, lean_kernel, trailing_zeros
from detmatch.decoder.paper.kernel import solve_whole


class Decoded(NamedTuple):
    """One entry for each shot.

    Attributes:
        flips: The prediction, bit-packed.
        status: A `Status` code.
        weight: The matching's weight at high precision; -1 unless the status is `ok`.
        proved: Whether the reduced decoder proved the matching optimal.
        largest, pfaffians: For the reduced decoder, the vertices of its largest cluster graph (0 if the
            potentials settled every event), and how many Pfaffians it took.
    """

    flips: Array
    status: Array
    weight: Array
    proved: Array
    largest: Array
    pfaffians: Array


@inline_kernel
def _list_events(paths: Paths, shots: Array, shot: int, nodes: Array, most: int) -> int:
    """Write a shot's first `most` events to `nodes`, and return their number or `most + 1`."""
    k = 0
    for position in range(shots.shape[1]):
        byte = np.int64((shots[shot, position] ^ paths.granted_events[position]) & paths.kept_mask[position])
        while byte:
            if k == most:
                return most + 1
            nodes[k] = paths.node[8 * position + trailing_zeros(byte)]
            k, byte = k + 1, byte & byte - 1
    return k


@lean_kernel
def mark_needed(paths: Paths, shots: Array, nodes: Array, most: int, needed: Array) -> None:
    """Mark the nodes whose rows decoding these shots will read."""
    for shot in range(len(shots)):
        k = _list_events(paths, shots, shot, nodes, most)
        for i in range(k if k <= most else 0):
            needed[nodes[i]] = True


@inline_kernel
def _conclude(paths: Paths, events: Events, k: int, status: int, decoded: Decoded, shot: int) -> None:
    """Add up the matched paths. A mate of k or more is a boundary copy."""
    weight, width = 0 if status == OK else -1, decoded.flips.shape[1]
    for byte in range(width):
        decoded.flips[shot, byte] = paths.granted_flips[byte]
    for i in range(k if status == OK else 0):
        a, j = events.node[i], events.mate[i]
        if i < j < k:
            weight += paths.high[paths.slot[a], events.node[j]]
            for byte in range(width):
                decoded.flips[shot, byte] ^= paths.flips[paths.slot[a], events.node[j], byte]
        elif j >= i:
            weight += paths.boundary_high[a]
            for byte in range(width):
                decoded.flips[shot, byte] ^= paths.boundary_flips[a, byte]
    decoded.status[shot], decoded.weight[shot] = status, weight


@lean_kernel
def _is_unmatchable(paths: Paths, events: Events, k: int) -> bool:
    for i in range(k):
        part, count = paths.closed_part[events.node[i]], 0
        for j in range(k if part >= 0 else 0):
            count += paths.closed_part[events.node[j]] == part
        if count % 2:
            return True
    return False


@lean_kernel
def decode_reduced(paths: Paths, parameters: Parameters, shots: Array, events: Events, decoded: Decoded) -> None:
    for shot in range(len(shots)):
        k = _list_events(paths, shots, shot, events.node, parameters.event_limit)
        status, proved, events.effort[0], events.effort[1] = TOO_LARGE, False, 0, 0
        if k <= parameters.event_limit:
            status, proved = solve_events(paths, events, k, parameters)
            if not parameters.split and status != TOO_LARGE and _is_unmatchable(paths, events, k):
                status = UNMATCHABLE
        _conclude(paths, events, k, status, decoded, shot)
        decoded.proved[shot], decoded.largest[shot], decoded.pfaffians[shot] = (
            proved,
            events.effort[0],
            events.effort[1],
        )


@kernel
def _solve_path_graph(paths: Paths, parameters: Parameters, events: Events, k: int) -> int:
    low, high = np.full((2 * k, 2 * k), -1), np.full((2 * k, 2 * k), -1)
    for i in range(k):
        a = events.node[i]
        low[i, k + i] = low[k + i, i] = paths.boundary_low[a]
        high[i, k + i] = high[k + i, i] = paths.boundary_high[a]
        for j in range(i + 1, k):
            low[i, j] = low[j, i] = paths.low[paths.slot[a], events.node[j]]
            high[i, j] = high[j, i] = paths.high[paths.slot[a], events.node[j]]
            low[k + i, k + j] = low[k + j, k + i] = high[k + i, k + j] = high[k + j, k + i] = 0
    return solve_whole(low, high, parameters, events.mate)[0]


@lean_kernel
def decode_whole(paths: Paths, parameters: Parameters, shots: Array, events: Events, decoded: Decoded) -> None:
    for shot in range(len(shots)):
        k = _list_events(paths, shots, shot, events.node, parameters.event_limit)
        if k > parameters.event_limit:
            status = TOO_LARGE
        elif _is_unmatchable(paths, events, k):
            status = UNMATCHABLE
        else:
            status = _solve_path_graph(paths, parameters, events, k) if k else OK
        _conclude(paths, events, k, status, decoded, shot)
