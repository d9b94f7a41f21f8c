"""From bit-packed shots to predictions."""

from typing import NamedTuple

import numpy as np

from detmatch.decoder.kernels.parameters import OK
from detmatch.decoder.kernels.paths import Paths
from detmatch.decoder.kernels.words import Array, inline_kernel, lean_kernel, trailing_zeros


class Decoded(NamedTuple):
    """One entry for each shot.

    Attributes:
        flips: The prediction, bit-packed.
        status: A `Status` code.
        weight: The matching's weight at high precision; -1 unless the status is `ok`.
        proved: Whether the matching was proved optimal.
        statistics: A column for each count that the core keeps of its work.
    """

    flips: Array
    status: Array
    weight: Array
    proved: Array
    statistics: Array


@inline_kernel
def list_events(paths: Paths, shots: Array, shot: int, nodes: Array, most: int) -> int:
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
        k = list_events(paths, shots, shot, nodes, most)
        for i in range(k if k <= most else 0):
            needed[nodes[i]] = True


@inline_kernel
def conclude(paths: Paths, nodes: Array, mates: Array, k: int, status: int, decoded: Decoded, shot: int) -> None:
    """Add up the matched paths. A mate of k or more is a boundary copy."""
    weight, width = 0 if status == OK else -1, decoded.flips.shape[1]
    for byte in range(width):
        decoded.flips[shot, byte] = paths.granted_flips[byte]
    for i in range(k if status == OK else 0):
        a, j = nodes[i], mates[i]
        if i < j < k:
            weight += paths.high[paths.slot[a], nodes[j]]
            for byte in range(width):
                decoded.flips[shot, byte] ^= paths.flips[paths.slot[a], nodes[j], byte]
        elif j >= i:
            weight += paths.boundary_high[a]
            for byte in range(width):
                decoded.flips[shot, byte] ^= paths.boundary_flips[a, byte]
    decoded.status[shot], decoded.weight[shot] = status, weight


@lean_kernel
def is_unmatchable(paths: Paths, nodes: Array, k: int) -> bool:
    for i in range(k):
        part, count = paths.closed_part[nodes[i]], 0
        for j in range(k if part >= 0 else 0):
            count += paths.closed_part[nodes[j]] == part
        if count % 2:
            return True
    return False
