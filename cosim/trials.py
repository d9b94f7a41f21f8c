"""Frames for a core, with what the reference decoder and the model make of them."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from detmatch.arch.shell import StoredTables
from detmatch.decoder.graph import Matching, Status
from detmatch.fpga.frames import Frame, Result
from detmatch.fpga.hardware import Hardware
from detmatch.workloads.path_tables import PathTables


@dataclass(frozen=True)
class Trial:
    """The frames that one result answers, which may be timed.

    `reference` and `model` are in the form of the core's output. `shot` is bit-packed, if there is one.
    """

    frames: tuple[Frame, ...]
    vertices: int
    reference: Result
    model: Result
    cycles: int
    shot: bytes | None = None


class GraphTrial(NamedTuple):
    """A trial of one graph, with the core that it runs on."""

    hardware: Hardware
    tables: Any
    trial: Trial


def partners_of(hardware: Hardware, matching: Iterable[tuple[int, int]]) -> tuple[int, ...]:
    """A result's field `partners`, in which an unmatched vertex has 0."""
    partners = [0] * (hardware.result.widths["partners"] // hardware.slot_bits)
    for i, j in matching:
        partners[i], partners[j] = j, i
    return tuple(partners)


def matching_of(result: Result, vertices: int) -> Matching | None:
    """The pairs in a result, if it has any. A vertex that is its own partner goes to its boundary copy."""
    if result.status != str(Status.OK) or result.partners is None:
        return None
    return tuple((i, j if i < j else vertices + i) for i, j in enumerate(result.partners[:vertices]) if i <= j)


def stored_tables(tables: PathTables) -> StoredTables:
    """The path tables as the model reads them."""

    def reach(node: int) -> int:
        if tables.slot[node] < 0:
            tables.load(np.array([node]))
        return int(tables.reach[node])

    return StoredTables(
        detectors=tables.graph.detectors,
        granted_events=int.from_bytes(tables.granted_events.tobytes(), "little"),
        granted_flips=int.from_bytes(tables.granted_flips.tobytes(), "little"),
        path=tables.path,
        node=tables.node[:-1].tolist(),
        reach=reach,
    )
