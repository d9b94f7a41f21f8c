"""The path tables as the kernels see them."""

from typing import NamedTuple

from detmatch.decoder.kernels.words import Array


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
