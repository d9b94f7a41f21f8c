"""The path tables as the kernels see them."""

from typing import NamedTuple

from detmatch.decoder.graph import NO_PATH
from detmatch.decoder.kernels.words import Array, inline_kernel


class Paths(NamedTuple):
    """The arrays of `workloads.path_tables.PathTables`, which documents them. A negative weight is no path."""

    granted_events: Array
    granted_flips: Array
    kept_mask: Array
    node: Array
    slot: Array
    low: Array
    high: Array
    flips: Array
    boundary_low: Array
    boundary_high: Array
    boundary_flips: Array
    closed_part: Array
    reach: Array


@inline_kernel
def to_boundary(paths: Paths, a: int) -> int:
    return paths.boundary_high[a] if paths.boundary_high[a] >= 0 else NO_PATH


@inline_kernel
def direct(paths: Paths, a: int, b: int) -> int:
    """The distance between two nodes, unless going to the boundary does as well."""
    distance = paths.high[paths.slot[a], b]
    return distance if 0 <= distance < to_boundary(paths, a) + to_boundary(paths, b) else NO_PATH
