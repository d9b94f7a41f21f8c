"""The lowest exponents of a Pfaffian and of all its minors, in cubic time.

Elimination always pivots on the entry of lowest exponent, so every multiplier is a ring element, and the
factors multiply back to the matrix exactly, modulo the word length. The Pfaffian and its minors are
polynomials in the entries, so they come out as the division-free methods give them, up to one unit.
"""

import numpy as np

from detmatch.decoder.kernels.words import (
    Array,
    copy,
    inline_kernel,
    invert,
    kernel,
    lean_kernel,
    lowest_exponent,
    multiply_add,
    set_power,
    shift_down,
)

_UNBOUNDED = 1 << 60


@lean_kernel
def subtract_potentials(weights: Array, y: Array) -> int:
    """Take as much from each vertex's edges as keeps them at 0 or more, and return the sum taken."""
    n, taken = len(weights), 0
    for raising in (False, True):
        for i in range(n):
            room = _UNBOUNDED
            for j in range(n):
                if weights[i, j] >= 0:
                    room = min(room, weights[i, j] - y[j] if raising else weights[i, j] // 2)
            y[i] = room if room < _UNBOUNDED else 0
    for i in range(n):
        taken += y[i]
        for j in range(n):
            if weights[i, j] >= 0:
                weights[i, j] -= y[i] + y[j]
    return taken


@inline_kernel
def _mirror(words: Array, n: int, i: int, j: int, integer: bool) -> None:
    copy(words, j * n + i, i * n + j, integer)


@lean_kernel
def _factor(words: Array, n: int, order: Array, depths: Array, limit: int, integer: bool) -> int:
    """Eliminate two vertices at a time, and return the Pfaffian's lowest exponent or `limit`.

    The pivots go to `order`. Their rows are left holding the multipliers, and each pivot its unit's inverse.
    """
    spare, total = n * n, 0
    for step in range(0, n, 2):
        depth, first, second = limit, step, step + 1
        for x in range(step, n):
            for y in range(x + 1, n):
                found = lowest_exponent(words, order[x] * n + order[y])
                if found < depth:
                    depth, first, second = found, x, y
            if step and depth == depths[step - 2]:
                break
        total += depth
        if total >= limit:
            return limit
        order[step], order[first] = order[first], order[step]
        order[step + 1], order[second] = order[second], order[step + 1]
        a, b, depths[step] = order[step], order[step + 1], depth

        shift_down(words, spare, a * n + b, depth)
        invert(words, a * n + b, spare, spare + 1, integer)
        for i in order[step + 2 :]:
            for row, column, negated in ((a, b, False), (b, a, integer)):
                shift_down(words, spare, i * n + column, depth)
                copy(words, spare, spare, negated)
                set_power(words, row * n + i, -1)
                multiply_add(words, row * n + i, spare, a * n + b, integer)
        for x in range(step + 2, n):
            i = order[x]
            if min(lowest_exponent(words, i * n + a), lowest_exponent(words, i * n + b)) >= limit:
                continue
            for j in order[x + 1 :]:
                multiply_add(words, j * n + i, i * n + a, a * n + j, integer)
                multiply_add(words, j * n + i, i * n + b, b * n + j, integer)
                _mirror(words, n, j, i, integer)
    return total


@lean_kernel
def _invert_factors(words: Array, n: int, order: Array, depths: Array, least: int, integer: bool) -> None:
    """Turn the factors into X^least times the inverse matrix, from the last pivot back to the first."""
    spare = n * n
    for step in range(n - 2, -1, -2):
        a, b, rest = order[step], order[step + 1], order[step + 2 :]
        for row in (a, b):
            for j in rest:
                set_power(words, j * n + row, -1)
            for i in rest:
                for j in rest[: len(rest) * (lowest_exponent(words, row * n + i) <= least)]:
                    multiply_add(words, j * n + row, row * n + i, i * n + j, integer)
        set_power(words, spare, least - depths[step])
        set_power(words, b * n + a, -1)
        multiply_add(words, b * n + a, spare, a * n + b, integer)
        for j in rest:
            multiply_add(words, b * n + a, j * n + b, a * n + j, integer)
        _mirror(words, n, b, a, integer)
        for j in rest:
            _mirror(words, n, j, a, integer)
            _mirror(words, n, j, b, integer)


@kernel
def tight_edges(exponents: Array, limit: int, integer: bool, tight: Array, limbs: int) -> int:
    """Return the Pfaffian's lowest exponent, or -1 if it is not below `limit`.

    A negative entry of the symmetric `exponents` is no edge. `tight` takes the result of the edge test.
    The word starts with this many limbs, and doubles for as long as the Pfaffian vanishes in it.
    """
    n, highest = len(exponents), 0
    for i in range(n):
        highest += max(0, exponents[i].max())
    # An integer Pfaffian is a sum of fewer than n^n powers of two.
    limit = min(limit, highest // 2 + 1 + 10 * n * integer)
    order, depths = np.arange(n), np.empty(n, np.int64)
    while limit > 0:
        words = np.empty((n * n + 3, limbs), np.uint64)
        for i in range(n):
            set_power(words, i * n + i, -1)
            for j in range(i + 1, n):
                set_power(words, i * n + j, exponents[i, j])
                _mirror(words, n, i, j, integer)
        bits = min(limit, 64 * limbs)
        least = _factor(words, n, order, depths, bits, integer)
        if least < bits:
            _invert_factors(words, n, order, depths, least, integer)
            for i in range(n):
                for j in range(i + 1, n):
                    tight[i, j] = exponents[i, j] >= 0 and lowest_exponent(words, i * n + j) + exponents[i, j] == least
            return least
        if bits == limit:
            break
        limbs = min(2 * limbs, (limit + 63) // 64)
    return -1
