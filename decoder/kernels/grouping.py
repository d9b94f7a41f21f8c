"""Numbers equal keys and connected parts. On a small model, NumPy and SciPy take longer to start than these to run."""

import numpy as np

from detmatch.decoder.kernels.words import Array, inner_inline, lean_kernel, widen

#: Odd, with its bits well mixed, so that the high bits of a product depend on all those of a key.
_MIXER = np.uint64(0x9E3779B97F4A7C15)


@lean_kernel
def number_keys(keys: Array, slots: Array, numbers: Array, firsts: Array) -> int:
    """Number the distinct keys as they first appear, and return their count.

    `slots` is a hash table of zeros, whose length is a power of two above that of `keys`. `numbers` gets each key's
    number, and `firsts` the first place of each number.
    """
    mask = len(slots) - 1
    count = 0
    for place in range(len(keys)):
        slot = widen((np.uint64(keys[place]) * _MIXER) >> np.uint64(32)) & mask
        # A slot holds one more than its number.
        while slots[slot] and keys[firsts[slots[slot] - 1]] != keys[place]:
            slot = (slot + 1) & mask
        if not slots[slot]:
            firsts[count] = place
            count += 1
            slots[slot] = count
        numbers[place] = slots[slot] - 1
    return count


@inner_inline
def _root(above: Array, node: int) -> int:
    """The lowest node of a node's part so far. The way there is halved for the next time."""
    while above[node] != node:
        above[node] = above[above[node]]
        node = widen(above[node])
    return node


@lean_kernel
def number_parts(u: Array, v: Array, part: Array) -> None:
    """Number the connected parts in the order of their lowest nodes. An edge to no node of `part` joins nothing."""
    # Until the last loop, a node has a lower one of its part, or itself.
    for node in range(len(part)):
        part[node] = node
    for edge in range(len(u)):
        if v[edge] < len(part):
            one = _root(part, u[edge])
            other = _root(part, v[edge])
            part[max(one, other)] = min(one, other)
    count = 0
    for node in range(len(part)):
        is_lowest = part[node] == node
        part[node] = count if is_lowest else part[part[node]]
        count += is_lowest
