"""From bit-packed shots to predictions."""

from typing import NamedTuple

import numpy as np

from detmatch.decoder.kernels.parameters import OK
from detmatch.decoder.kernels.paths import Paths
from detmatch.decoder.kernels.words import ZERO, Array, inline_kernel, inner_inline, lean_kernel, trailing_zeros

#: The columns of `Decoded.statistics` for `fast` and `stream`.
LARGEST, PFAFFIANS, ODD_SETS = range(3)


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

    def rows(self, part: slice) -> "Decoded":
        """A view of some of the shots."""
        return Decoded(*(column[part] for column in self))


@inner_inline
def shot_word(shots: Array, shot: int, index: int) -> np.uint64:
    """Sixty-four bits of a shot. The compiler makes one load of the first loop."""
    word = ZERO
    first = 8 * index
    if first + 8 <= shots.shape[1]:
        for byte in range(8):
            word |= np.uint64(shots[shot, np.uint64(first + byte)]) << np.uint64(8 * byte)
    else:
        for byte in range(shots.shape[1] - first):
            word |= np.uint64(shots[shot, np.uint64(first + byte)]) << np.uint64(8 * byte)
    return word


@inline_kernel
def list_events(paths: Paths, shots: Array, shot: int, nodes: Array, most: int) -> int:
    """Write a shot's first `most` events to `nodes`, and return their number or `most + 1`."""
    k = 0
    for position in range(shots.shape[1]):
        fired = shots[shot, position] ^ paths.granted_events[position]
        byte = np.int64(fired & paths.kept_mask[position])
        while byte:
            if k == most:
                return most + 1
            nodes[k] = paths.node[8 * position + trailing_zeros(byte)]
            k += 1
            byte &= byte - 1
    return k


@lean_kernel
def mark_needed(paths: Paths, shots: Array, nodes: Array, most: int, needed: Array) -> None:
    """Mark the nodes whose rows decoding these shots will read."""
    for shot in range(len(shots)):
        k = list_events(paths, shots, shot, nodes, most)
        if k <= most:
            for i in range(k):
                needed[nodes[i]] = True


@inline_kernel
def conclude(paths: Paths, nodes: Array, mates: Array, k: int, status: int, decoded: Decoded, shot: int) -> None:
    """Add up the matched paths. An event goes to the boundary if its mate is itself, or a copy: k or more."""
    width = decoded.flips.shape[1]
    for byte in range(width):
        decoded.flips[shot, byte] = paths.granted_flips[byte]
    weight = -1
    if status == OK:
        weight = 0
        for i in range(k):
            node = nodes[i]
            j = mates[i]
            if i < j < k:
                weight += paths.high[paths.slot[node], nodes[j]]
                for byte in range(width):
                    decoded.flips[shot, byte] ^= paths.flips[paths.slot[node], nodes[j], byte]
            elif j >= i:
                weight += paths.boundary_high[node]
                for byte in range(width):
                    decoded.flips[shot, byte] ^= paths.boundary_flips[node, byte]
    decoded.status[shot] = status
    decoded.weight[shot] = weight


@lean_kernel
def is_unmatchable(paths: Paths, nodes: Array, k: int) -> bool:
    """Whether some part of the graph that has no boundary holds an odd number of the events."""
    for i in range(k):
        part = paths.closed_part[nodes[i]]
        if part < 0:
            continue
        count = 0
        for j in range(k):
            count += paths.closed_part[nodes[j]] == part
        if count % 2:
            return True
    return False
