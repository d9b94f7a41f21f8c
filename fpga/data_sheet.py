"""The one-page data sheet of an exported core."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from detmatch.fpga.convert import Design
from detmatch.fpga.hdl_text import fill
from detmatch.fpga.shape import Shape
from detmatch.rtl.shell.codes import BEAT_BITS, STATUS_NAMES
from detmatch.rtl.shell.registers import REGISTERS


class SheetFigures(NamedTuple):
    """What the model says of a core: cases with their cycles, and LUTs, flip-flops and block RAMs."""

    latencies: Sequence[tuple[str, int]]
    area: tuple[float, float, float]


_FIELDS = {
    "status": ", ".join(f"{code} {name}" for code, name in enumerate(STATUS_NAMES)),
    "proved": "the matching is proved to be the lightest",
    "events": "the events that were to be matched",
    "weight": "the matching's weight, if the status is ok",
    "flips": "bit k is observable k; valid for statuses 0 to 4, but a correction only for ok",
    "determinant": "the determinant, after a single unperturbed pass",
}


def _table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in [header, ["---"] * len(header), *rows])


def _ports(design: Design) -> str:
    groups: dict[tuple[str, bool], list[str]] = {}
    for port in design.ports:
        prefix, name = re.fullmatch(r"(\w_axi[sl]_)?(\w+)", port.name).groups("")  # type: ignore[union-attr]
        groups.setdefault((prefix, port.output), []).append(f"`{name}`" + f" [{port.width}]" * bool(port.width))
    rows = (
        (f"`{prefix}`" * bool(prefix), "out" if out else "in", ", ".join(names))
        for (prefix, out), names in sorted(groups.items())
    )
    return _table(["Prefix", "Direction", "Signals [bits]"], rows)


def _frames(shape: Shape) -> str:
    if shape.detectors is None:
        return fill("graph_frames.md", high_bits=shape.high_bits, max_vertices=shape.config.max_vertices)
    words = -(-shape.entry_bits // BEAT_BITS)
    node_map = (
        "a word for each detector (node in bits 11:0, reach in 23:12, table row in 47:24, kept flag in 48); "
        * shape.config.reduce
    )
    return fill(
        "shot_frames.md",
        words=max(1, -(-shape.detectors // BEAT_BITS)),
        detectors=shape.detectors,
        nodes=shape.node_capacity,
        signature=f"0x{shape.table_signature:08X}",
        node_map=node_map,
        entry_words=f"{words} word{'s' * (words > 1)}",
        high_bits=shape.high_bits,
        observables=shape.observables,
        low_field="a 1-bit detour flag" if shape.config.reduce else f"a {shape.low_bits}-bit low-precision weight",
        registers=_table(["Address", "Name", "Access", "Meaning"], ((f"0x{at:02X}", *rest) for at, *rest in REGISTERS)),
    )


def data_sheet(design: Design, figures: SheetFigures) -> str:
    shape, config = design.shape, design.shape.config
    boundary = (
        "an event matched to the boundary is its own partner"
        if config.reduce
        else "with k events, vertex k + i is the boundary copy of event i"
    )
    meanings = _FIELDS | {"partners": f"{shape.slot_bits} bits for each vertex, its partner; {boundary}"}
    fields = (
        (name, f"{at + width - 1}:{at}", meanings[name])
        for name, (at, width) in sorted(shape.result_fields.items(), key=lambda f: f[1])
    )
    latencies = (
        (case, f"{cycles:,}", f"{1000 * cycles / config.clock_mhz:,.0f}") for case, cycles in figures.latencies
    )
    limits = (
        f"{config.event_limit} kept events, in clusters of {config.max_vertices}, by {config.word_bits}-bit Pfaffians"
        if config.reduce
        else f"{config.max_vertices} vertices ({config.event_limit} events), by {config.word_bits:,}-bit determinants"
    )
    return fill(
        "data_sheet.md",
        job="A weighted graph goes in, and its lightest perfect matching comes out"
        if shape.detectors is None
        else "Detection events go in, and observable flips come out",
        limits=limits,
        ports=_ports(design),
        frames=_frames(shape).rstrip(),
        mhz=f"{config.clock_mhz:g}",
        fields=_table(["Field", "Bits", "Meaning"], fields),
        latencies=_table(["Case", "Cycles", "ns"], latencies),
        area="{:,.0f} LUTs, {:,.0f} flip-flops and {:g} block RAMs".format(*figures.area),
    )
