"""What goes into the decoder and what comes out."""

import enum
from dataclasses import dataclass
from typing import NamedTuple

Matching = tuple[tuple[int, int], ...]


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
    """

    status: Status
    weight: int | None = None
    matching: Matching | None = None
    determinant: int | None = None
