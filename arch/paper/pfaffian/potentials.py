"""A matrix without its zeros, and the greedy potentials that the solvers and the prover take off one."""

from collections.abc import Iterable

#: For each row, the column and the weight of each of its edges.
SparseRows = list[list[tuple[int, int]]]
#: The idle cycles after a row, before the next can read its potential.
ROW_GAP = 3


def sparse_rows(vertices: int, edges: Iterable[tuple[int, int, int]]) -> SparseRows:
    rows: SparseRows = [[] for _ in range(vertices)]
    for i, j, weight in edges:
        rows[i].append((j, weight))
        rows[j].append((i, weight))
    return rows


def take_potentials(rows: SparseRows) -> tuple[SparseRows, int]:
    """Each edge's slack, and the sum of the potentials. Every perfect matching weighs that sum plus its slack.

    Each vertex first takes half of its lightest edge, and then in turn all that its neighbours have left. No row may
    be empty.
    """
    potentials = [min(weight for _, weight in row) // 2 for row in rows]
    for vertex, row in enumerate(rows):
        potentials[vertex] = min(weight - potentials[column] for column, weight in row)
    slacks = [
        [(column, weight - own - potentials[column]) for column, weight in row]
        for own, row in zip(potentials, rows, strict=True)
    ]
    return slacks, sum(potentials)
