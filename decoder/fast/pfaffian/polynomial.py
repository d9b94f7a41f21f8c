"""The Pfaffian and its minors in characteristic 2, by the square root of Berkowitz's method.

Both need only shifts and XOR. `docs/fast.md` derives them.
"""

import functools
import operator
from collections.abc import Sequence

from detmatch.decoder.ring import PolynomialRing
from detmatch.decoder.tutte import Matrix, times


def _total(vector: Sequence[int]) -> int:
    return functools.reduce(operator.xor, vector)


def pfaffian_polynomial(ring: PolynomialRing, matrix: Matrix) -> list[int]:
    """The coefficients q[0] to q[n/2]. The last is Pf B."""
    q = [1] + [0] * (len(matrix) // 2)
    for r in range(1, len(matrix)):
        # The first r rows, as far as column r: the block A and beside it the column c.
        block = [[entry for entry in row if entry[0] <= r] for row in matrix[:r]]
        old = q.copy()
        vector = [0] * r
        for k in range(1, (r + 1) // 2 + 1):
            vector = times(ring, block, [*vector, old[k - 1]])
            q[k] ^= _total(vector)
    return q


def pfaffian_minors(ring: PolynomialRing, matrix: Matrix, q: Sequence[int], j: int) -> list[int]:
    """Entry i is the Pfaffian of B without rows and columns i and j."""
    column = [int(i != j) for i in range(len(matrix))]
    for coefficient in q[1:-1]:
        vector = times(ring, matrix, column)
        vector[j] ^= coefficient
        total = _total(vector)
        column = [total ^ entry for entry in vector]
    return column
