"""Determinant and minors of a Tutte matrix, with no division."""

from collections.abc import Sequence

from detmatch.decoder.ring import Ring
from detmatch.decoder.tutte import Matrix, times


def _toeplitz_column(ring: Ring, matrix: Matrix, r: int) -> list[int]:
    """1, -a, -RC, -RAC, -RA^2C, ... for the leading block [[A, C], [R, a]] whose corner is (r, r)."""
    block = [[entry for entry in row if entry[0] <= r] for row in matrix[: r + 1]]
    column, vector = [1], [0] * r + [1]
    for _ in range(r + 1):
        # The block takes (0, 1) to (C, a), and (A^k C, 0) to (A^(k+1) C, R A^k C).
        vector = times(ring, block, vector)
        column.append(ring.negate(vector[r]))
        vector[r] = 0
    return column


def characteristic_polynomial(ring: Ring, matrix: Matrix) -> list[int]:
    """The coefficients of det(t - B), highest power first, by Samuelson and Berkowitz's method.

    For an even size the last one is det B.
    """
    polynomial = [1]
    for r in range(len(matrix)):
        column = _toeplitz_column(ring, matrix, r)
        product = [0] * (r + 2)
        for i, coefficient in enumerate(polynomial):
            for j in range(r + 2 - i):
                product[i + j] = ring.add(product[i + j], ring.multiply(coefficient, column[j]))
        polynomial = product
    return polynomial


def minors(ring: Ring, matrix: Matrix, polynomial: Sequence[int]) -> list[list[int]]:
    """Every minor, up to sign: `[i][j]` is the determinant of B without row i and column j.

    By Cayley and Hamilton the adjugate is ±(B^(n-1) + p1 B^(n-2) + ... + p(n-1)), and its column i
    holds the minors of row i. Horner's rule evaluates it a column at a time.
    """
    size = len(matrix)
    columns = []
    for i in range(size):
        column = [int(row == i) for row in range(size)]
        for coefficient in polynomial[1:size]:
            column = times(ring, matrix, column)
            column[i] = ring.add(column[i], coefficient)
        columns.append(column)
    return columns
