"""The host's side of the streams: what to send, and how to read what comes back."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from detmatch.arch.config import InputError
from detmatch.rtl.shape import BEAT_BITS, STATUS_NAMES, Shape

_NO_EDGE = 0xFFFFFFFF


@dataclass(frozen=True)
class Frame:
    """The words of one input frame. `tables` is `s_axis_tuser`."""

    words: tuple[int, ...]
    tables: bool = False


@dataclass(frozen=True)
class Tables:
    """The contents of a core's memories for one error model."""

    detectors: int
    granted_events: tuple[int, ...]
    entries: tuple[int, ...]


class Result(NamedTuple):
    """An output word, unpacked. A field that the core does not have is None."""

    status: str
    weight: int
    partners: tuple[int, ...]
    determinant: int | None = None
    events: int | None = None
    flips: int | None = None


def _split(value: int, bits: int, width: int = BEAT_BITS) -> tuple[int, ...]:
    return tuple(value >> position & (1 << width) - 1 for position in range(0, max(1, bits), width))


def graph_frame(
    shape: Shape, vertices: int, edges: Iterable[tuple[int, int, int, int]], *, perturb: bool = True
) -> Frame:
    """A path graph with edges `(i, j, low, high)`. One that the header alone settles is sent without them."""
    config = shape.config
    header = min(vertices, 0xFFFF) | (not perturb) << 16 | config.perturbation_seed << 32
    if vertices > config.max_vertices or vertices % 2:
        return Frame((header,))
    words = {}
    for i, j, low, high in edges:
        if 2 * low < config.word_bits and high >> shape.high_bits:
            raise InputError(
                f"edge {i}-{j} weighs {high} at high precision and only {low} at low, and the RTL holds "
                f"{shape.high_bits} bits of the first. Raise high_precision."
            )
        words[i, j] = low | high << 32
    return Frame((header, *(words.get((i, j), _NO_EDGE) for j in range(vertices) for i in range(j))))


def shot_frame(detectors: int, events: bytes) -> Frame:
    """One bit-packed shot."""
    return Frame(_split(int.from_bytes(events, "little"), detectors))


def pack_tables(
    shape: Shape, detectors: int, granted_events: int, granted_flips: int, paths: Iterable[tuple[int, int, int]]
) -> Tables:
    """Pack `(low, high, flips)` for the pairs (0,0), (0,1), (1,1), (0,2), ...; a negative weight is no path."""
    low_bits, flips_at = shape.exponent_bits, shape.exponent_bits + shape.high_bits
    absent, unreachable = (1 << low_bits) - 1, (1 << shape.high_bits) - 1
    entries = (
        absent | unreachable << low_bits
        if high < 0
        else min(low, absent) | min(high, unreachable - 1) << low_bits | flips << flips_at
        for low, high, flips in paths
    )
    return Tables(detectors, _split(granted_events, detectors), (granted_flips << flips_at, *entries))


def table_frame(shape: Shape, tables: Tables) -> Frame:
    entries = tables.entries
    if shape.entry_bits > BEAT_BITS:
        entries = tuple(word for entry in entries for word in _split(entry, shape.entry_bits))
    return Frame((tables.detectors | shape.table_signature << 32, *tables.granted_events, *entries), tables=True)


def unpack_result(shape: Shape, word: int) -> Result:
    fields = {name: word >> at & (1 << width) - 1 for name, (at, width) in shape.result_fields.items()}
    partners = _split(fields.pop("partners"), shape.partner_bits, shape.vertex_bits)
    return Result(STATUS_NAMES[fields.pop("status")], partners=partners, **fields)


def pack_result(shape: Shape, result: Result) -> int:
    """The word that `unpack_result` reads as `result`."""
    fields = result._asdict() | {
        "status": STATUS_NAMES.index(result.status),
        "partners": sum(partner << v * shape.vertex_bits for v, partner in enumerate(result.partners)),
    }
    return sum((fields[name] or 0) << at for name, (at, _) in shape.result_fields.items())
