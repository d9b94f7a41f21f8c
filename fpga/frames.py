"""The host's side of the streams: what to send, and how to read what comes back."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from detmatch.decoder.errors import InputError
from detmatch.fpga.shape import Shape
from detmatch.rtl.fast.node_map import KEPT_AT, REACH_AT, ROW_AT
from detmatch.rtl.shell.codes import BEAT_BITS, STATUS_NAMES
from detmatch.rtl.shell.tables import Tables

_NO_EDGE = 0xFFFFFFFF
#: Low weight, high weight and flips between nodes `a <= b`; `a == b` is the boundary, and -1 is no path.
Path = Callable[[int, int], tuple[int, int, int]]


@dataclass(frozen=True)
class Frame:
    """The words of one input frame. `tables` is `s_axis_tuser`."""

    words: tuple[int, ...]
    tables: bool = False


class Result(NamedTuple):
    """An output word, unpacked. A field that the core does not have is None."""

    status: str
    weight: int
    partners: tuple[int, ...]
    determinant: int | None = None
    events: int | None = None
    flips: int | None = None
    proved: int | None = None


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


def _plain_entries(shape: Shape, nodes: int, path: Path) -> Iterator[int]:
    absent, unreachable = (1 << shape.low_bits) - 1, (1 << shape.high_bits) - 1
    for low, high, flips in (path(a, b) for b in range(nodes) for a in range(b + 1)):
        low, high = (absent, unreachable) if high < 0 else (min(low, absent), min(high, unreachable - 1))
        yield (flips << shape.high_bits | high) << shape.low_bits | low


def _folded_entries(shape: Shape, nodes: int, path: Path) -> Iterator[int]:
    """Where two events do as well by going to the boundary, their entry is that detour, flagged."""
    unreachable, boundary = (1 << shape.high_bits) - 1, [path(a, a)[1:] for a in range(nodes)]
    for b, (from_b, flips_b) in enumerate(boundary):
        for a, (from_a, flips_a) in enumerate(boundary[: b + 1]):
            _, weight, flips = path(a, b)
            detour = a != b and min(from_a, from_b) >= 0 and not 0 <= weight < from_a + from_b
            if detour:
                weight, flips = from_a + from_b, flips_a ^ flips_b
            if weight >= unreachable:
                raise InputError(
                    f"a path weighs {weight:,}, and the core's tables hold {unreachable - 1:,}, which is 42 "
                    "typical edges. Use a smaller model, or drop its least likely errors."
                )
            yield (flips << shape.high_bits | (unreachable if weight < 0 else weight)) << 1 | detour


def pack_tables(
    shape: Shape, granted_events: int, granted_flips: int, node: Sequence[int], reach: Sequence[int], path: Path
) -> Tables:
    """`node` has an entry for each detector, -1 if it is dropped, and `reach` one for each node."""
    node_map: list[int] = []
    if shape.config.reduce:
        words = (n >= 0 and n | reach[n] << REACH_AT | n * (n + 1) // 2 << ROW_AT | 1 << KEPT_AT for n in node)
        node_map = [int(word) for word in words] or [0]
    entries = (_folded_entries if shape.config.reduce else _plain_entries)(shape, len(reach), path)
    granted = granted_flips << shape.low_bits + shape.high_bits
    return Tables(len(node), len(reach), _split(granted_events, len(node)), tuple(node_map), (granted, *entries))


def table_frame(shape: Shape, tables: Tables) -> Frame:
    entries = tables.entries
    if shape.entry_bits > BEAT_BITS:
        entries = tuple(word for entry in entries for word in _split(entry, shape.entry_bits))
    header = tables.detectors | tables.nodes << 16 | shape.table_signature << 32
    return Frame((header, *tables.granted_events, *tables.node_map, *entries), tables=True)


def unpack_result(shape: Shape, word: int) -> Result:
    fields = {name: word >> at & (1 << width) - 1 for name, (at, width) in shape.result_fields.items()}
    partners = _split(fields.pop("partners"), shape.partner_bits, shape.slot_bits)
    return Result(STATUS_NAMES[fields.pop("status")], partners=partners, **fields)


def pack_result(shape: Shape, result: Result) -> int:
    """The word that `unpack_result` reads as `result`."""
    fields = result._asdict() | {
        "status": STATUS_NAMES.index(result.status),
        "partners": sum(partner << v * shape.slot_bits for v, partner in enumerate(result.partners)),
    }
    return sum((fields[name] or 0) << at for name, (at, _) in shape.result_fields.items())
