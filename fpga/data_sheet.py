"""The one-page data sheet of an exported core."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from detmatch.fpga.convert import Design
from detmatch.fpga.hdl_text import fill, markdown_table


class SheetFigures(NamedTuple):
    """What the model says of a core: cases with their cycles, and LUTs, flip-flops and block RAMs.

    Attributes:
        failures: How often it fails on its workload, as sentences.
        routed: A clock that it was routed at, in MHz and in words.
    """

    latencies: Sequence[tuple[str, int]]
    area: tuple[float, float, float]
    failures: str = "This core has no workload, and so no failure rate. `detmatch report` gives one for each distance."
    routed: tuple[float, str] | None = None


_FIELDS = {
    "events": "the events that were to be matched",
    "weight": "the matching's weight, if the status is ok",
    "flips": "bit k is observable k; valid for statuses 0 to 4, but a correction only for ok",
}


def _ports(design: Design) -> str:
    groups: dict[tuple[str, bool], list[str]] = {}
    for port in design.ports:
        prefix, name = re.fullmatch(r"(\w_axi[sl]_)?(\w+)", port.name).groups("")  # type: ignore[union-attr]
        groups.setdefault((prefix, port.output), []).append(f"`{name}` [{port.width}]" if port.width else f"`{name}`")
    rows = (
        (f"`{prefix}`" if prefix else "", "out" if out else "in", ", ".join(names))
        for (prefix, out), names in sorted(groups.items())
    )
    return markdown_table(["Prefix", "Direction", "Signals [bits]"], rows)


def data_sheet(design: Design, figures: SheetFigures) -> str:
    hardware, mhz = design.hardware, design.hardware.config.clock_mhz
    text, statuses = (
        hardware.sheet_text(),
        ", ".join(f"{code} {name}" for code, name in enumerate(hardware.status_names)),
    )
    meanings = {"status": statuses, **_FIELDS, **text.fields}
    fields = (
        (name, f"{at + width - 1}:{at}", meanings[name])
        for name, at, width in sorted(hardware.result.fields, key=lambda field: field.lowest)
    )
    clocks = [*([figures.routed] if figures.routed else []), (mhz, f"an assumed {mhz:g} MHz")]
    latencies = (
        (case, f"{n:,}", *(f"{1000 * n / clock:,.0f}" for clock, _ in clocks)) for case, n in figures.latencies
    )
    return fill(
        "data_sheet.md",
        job=text.job,
        limits=text.limits,
        answers=text.answers,
        ports=_ports(design),
        frames=text.frames.rstrip(),
        failures=figures.failures,
        fields=markdown_table(["Field", "Bits", "Meaning"], fields),
        latencies=markdown_table(["Case", "Cycles", *(f"ns at {words}" for _, words in clocks)], latencies),
        area="{:,.0f} LUTs, {:,.0f} flip-flops and {:g} block RAMs".format(*figures.area),
    )
