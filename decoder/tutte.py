"""The Tutte matrix, whose every entry is a monomial."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from detmatch.decoder.graph import Matching
from detmatch.decoder.ring import Ring, Row

Matrix = Sequence[Row]


def tutte_matrix(ring: Ring, size: int, exponents: Mapping[tuple[int, int], int]) -> Matrix:
    """The matrix B, with X^exponent at both places of each edge."""
    rows: list[list[tuple[int, int]]] = [[] for _ in range(size)]
    for (i, j), exponent in exponents.items():
        if exponent < ring.bits:
            rows[i].append((j, exponent))
            rows[j].append((i, exponent))
    return rows


def times(ring: Ring, matrix: Matrix, vector: Sequence[int]) -> list[int]:
    return [ring.row_times(index, row, vector) for index, row in enumerate(matrix)]


class Pass(NamedTuple):
    """One set's determinant, and its matching if that passed the check."""

    determinant: int
    candidate: Matching | None
