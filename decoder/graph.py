"""What goes into the decoder and what comes out."""

import enum
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

Matching = tuple[tuple[int, int], ...]
#: The input of `fast`: the distances between events, and on the diagonal those to the boundary.
Distances = Sequence[Sequence[int]]
#: The distance or cost where there is no path. No sum of real ones reaches it.
NO_PATH = 1 << 48
#: A longer distance between detectors is cut off here.
FARTHEST = 1 << 30
#: To choose among equally light paths, this many bits below a path's weight count its edges.
HOP_BITS = 18


def with_exits(distances: Distances, exits: Sequence[int] | None) -> Distances:
    """Let each event reach the boundary by its exit, where that is nearer."""
    if exits is None:
        return distances
    rows = [list(row) for row in distances]
    for i, exit_distance in enumerate(exits):
        rows[i][i] = min(rows[i][i], exit_distance)
    return rows


class Edge(NamedTuple):
    """An edge with `i < j`. Candidates are found with `low` and compared by `high`."""

    i: int
    j: int
    low: int
    high: int


@dataclass(frozen=True)
class PathGraph:
    """A weighted graph to be matched. A graph too large to decode may leave its edges out."""

    vertices: int
    edges: tuple[Edge, ...] = ()

    def distances(self) -> Distances:
        """This graph as events with no boundary."""
        table = [[NO_PATH] * self.vertices for _ in range(self.vertices)]
        for i, j, _, high in self.edges:
            table[i][j] = table[j][i] = high
        return table


class Status(enum.IntEnum):
    """How a shot ended. `str` gives the name used in every output."""

    OK = 0
    OVERFLOW = 1
    NO_CANDIDATE = 2
    TOO_LARGE = 3
    UNMATCHABLE = 4

    def __str__(self) -> str:
        return self.name.lower()


@dataclass(frozen=True)
class Solution:
    """A decoded graph.

    Attributes:
        weight: The matching's weight at high precision; None unless the status is `ok`.
        matching: Pairs `(i, j)` with `i < j`, sorted; None unless the status is `ok`.
        determinant: Given for a single unperturbed pass only.
        proved: Whether potentials and walks prove that no matching is lighter; None from a decoder that never proves.
    """

    status: Status
    weight: int | None = None
    matching: Matching | None = None
    determinant: int | None = None
    proved: bool | None = None
