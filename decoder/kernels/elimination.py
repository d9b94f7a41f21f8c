"""The lowest exponents of a Pfaffian and of all its minors, in cubic time.

Elimination always pivots on the entry of lowest exponent, so every multiplier is a ring element, and the
factors multiply back to the matrix exactly, modulo the word length. The Pfaffian and its minors are
polynomials in the entries, so they come out as the division-free methods give them, up to one unit.

Entry (i, j) of the n x n matrix is word `i * n + j`, and three spare words follow the last. With `integer` the
arithmetic has carries, and the matrix is antisymmetric.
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
    pasted,
    set_power,
    shift_down,
)

_UNBOUNDED = 1 << 60


@lean_kernel
def subtract_potentials(weights: Array, potentials: Array) -> int:
    """Take as much from each vertex's edges as keeps them at 0 or more, and return the sum taken.

    Each vertex first takes half its lightest edge, and then, in turn, all that its neighbours have left.
    """
    n = len(weights)
    for raising in (False, True):
        for i in range(n):
            most = _UNBOUNDED
            for j in range(n):
                if weights[i, j] >= 0:
                    allowed = weights[i, j] - potentials[j] if raising else weights[i, j] // 2
                    most = min(most, allowed)
            potentials[i] = most if most < _UNBOUNDED else 0
    taken = 0
    for i in range(n):
        taken += potentials[i]
        for j in range(n):
            if weights[i, j] >= 0:
                weights[i, j] -= potentials[i] + potentials[j]
    return taken


@inline_kernel
def _mirror(words: Array, n: int, i: int, j: int, integer: bool) -> None:
    """Make entry (j, i) the negative of entry (i, j)."""
    copy(words, j * n + i, i * n + j, integer)


@pasted
def _find_pivot(words: Array, n: int, order: Array, step: int, floor: int, limit: int) -> tuple[int, int, int]:
    """The lowest exponent among the vertices from `order[step]` on, and the places in `order` of its entry's two.

    The search ends early at `floor`, which no entry can beat.
    """
    depth = limit
    first = step
    second = step + 1
    for x in range(step, n):
        for y in range(x + 1, n):
            found = lowest_exponent(words, order[x] * n + order[y])
            if found < depth:
                depth = found
                first = x
                second = y
        if depth == floor:
            break
    return depth, first, second


@pasted
def _divide_by_pivot(words: Array, n: int, a: int, b: int, rest: Array, depth: int, integer: bool) -> None:
    """Entry (a, b) is X^depth times a unit. Replace it by that unit's inverse, and rows a and b by the multipliers."""
    spare = n * n
    shift_down(words, spare, a * n + b, depth)
    invert(words, a * n + b, spare, spare + 1, integer)
    for i in rest:
        for row, column, negated in ((a, b, False), (b, a, integer)):
            shift_down(words, spare, i * n + column, depth)
            copy(words, spare, spare, negated)
            set_power(words, row * n + i, -1)
            multiply_add(words, row * n + i, spare, a * n + b, integer)


@pasted
def _clear_pivot(words: Array, n: int, a: int, b: int, rest: Array, limit: int, integer: bool) -> None:
    """Eliminate vertices a and b from the entries among the `rest`."""
    for x in range(len(rest)):
        i = rest[x]
        if min(lowest_exponent(words, i * n + a), lowest_exponent(words, i * n + b)) >= limit:
            continue
        for j in rest[x + 1 :]:
            multiply_add(words, j * n + i, i * n + a, a * n + j, integer)
            multiply_add(words, j * n + i, i * n + b, b * n + j, integer)
            _mirror(words, n, j, i, integer)


@lean_kernel
def _factor(words: Array, n: int, order: Array, depths: Array, limit: int, integer: bool) -> int:
    """Eliminate two vertices at a time, and return the Pfaffian's lowest exponent or `limit`.

    The pivots go to `order`, and their lowest exponents to `depths`. Their rows are left holding the multipliers,
    and each pivot its unit's inverse.
    """
    total = 0
    for step in range(0, n, 2):
        # No pivot lies lower than the one before.
        floor = depths[step - 2] if step else -1
        depth, first, second = _find_pivot(words, n, order, step, floor, limit)
        total += depth
        if total >= limit:
            return limit
        order[step], order[first] = order[first], order[step]
        order[step + 1], order[second] = order[second], order[step + 1]
        a, b = order[step], order[step + 1]
        depths[step] = depth

        rest = order[step + 2 :]
        _divide_by_pivot(words, n, a, b, rest, depth, integer)
        _clear_pivot(words, n, a, b, rest, limit, integer)
    return total


@lean_kernel
def _invert_factors(words: Array, n: int, order: Array, depths: Array, least: int, integer: bool) -> None:
    """Turn the factors into X^least times the inverse matrix, from the last pivot back to the first."""
    spare = n * n
    for step in range(n - 2, -1, -2):
        a, b = order[step], order[step + 1]
        rest = order[step + 2 :]
        # The entries between the pivot's vertices and the rest, whose own part is inverted already.
        for row in (a, b):
            for j in rest:
                set_power(words, j * n + row, -1)
            for i in rest:
                # A multiplier above X^least cannot reach the exponents that the edge test reads.
                if lowest_exponent(words, row * n + i) <= least:
                    for j in rest:
                        multiply_add(words, j * n + row, row * n + i, i * n + j, integer)
        # The entry between the pivot's two vertices.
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
    n = len(exponents)
    highest = 0
    for i in range(n):
        highest += max(0, exponents[i].max())
    # An integer Pfaffian is a sum of fewer than n^n powers of two.
    limit = min(limit, highest // 2 + 1 + 10 * n * integer)
    order = np.arange(n)
    depths = np.empty(n, np.int64)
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
