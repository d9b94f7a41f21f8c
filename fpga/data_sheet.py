"""The data sheet of an exported core, and the manual's page that is made of the same parts."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from detmatch.fpga.block_design import QUEUE_BITS, adapter_of, has_two_clocks, least_queue_words, outer_ports
from detmatch.fpga.built_for import BuiltFor
from detmatch.fpga.convert import Design, ports_of
from detmatch.fpga.hardware import Hardware
from detmatch.fpga.hdl_text import Net, fill, markdown_table, register_table
from detmatch.fpga.timing_diagram import DIAGRAM
from detmatch.rtl.shell.axi.adapter_registers import ADAPTER_REGISTERS
from detmatch.rtl.shell.axi.batch_splitter import BATCH_MARK
from detmatch.rtl.shell.axi.crossing.crossing_guard import WRITE_WAIT, guarded_words
from detmatch.rtl.shell.axi.crossing.stream_crossing import CROSSING_WORDS, RESET_CYCLES
from detmatch.rtl.shell.axi.interrupt_latch import CAUSES


class SheetFigures(NamedTuple):
    """What the model says of a core: cases with their cycles, and LUTs, flip-flops and block RAMs.

    Attributes:
        failures: How often it fails on its workload, as sentences.
        routed: A clock that it was routed at, in MHz and in words.
        built_for: The experiment that its tables were made for, if it has any.
    """

    latencies: Sequence[tuple[str, int]]
    area: tuple[float, float, float]
    failures: str = "This core has no workload, and so no failure rate. `detmatch report` gives one for each distance."
    routed: tuple[float, str] | None = None
    built_for: BuiltFor | None = None


#: The default width of the length register in AMD's AXI DMA.
_DMA_LENGTH_BITS = 14
_FIELDS = {
    "events": "the events that were to be matched",
    "weight": "the matching's weight, if the status is ok",
    "flips": "bit k is observable k; valid for statuses 0 to 4, but a correction only for ok",
}


def _ports(ports: Iterable[Net]) -> str:
    """A table with a row for each bus and direction."""
    groups: dict[tuple[str, str], list[str]] = {}
    for port in ports:
        bus = re.match(r"\w_axi[sl]_", port.name)
        prefix = bus.group() if bus else ""
        name = f"`{port.name.removeprefix(prefix)}`"
        if port.width:
            name += f" [{port.width}]"
        direction = "out" if port.output else "in"
        groups.setdefault((prefix, direction), []).append(name)
    rows = (
        (f"`{prefix}`" if prefix else "", direction, ", ".join(names))
        for (prefix, direction), names in sorted(groups.items())
    )
    return markdown_table(["Prefix", "Direction", "Signals [bits]"], rows)


def _timing() -> str:
    return fill("timing.md", diagram=DIAGRAM).rstrip()


def _core(hardware: Hardware) -> str:
    """The ports, results and frames of `detmatch_top`."""
    text = hardware.sheet_text()
    statuses = ", ".join(f"{code} {name}" for code, name in enumerate(hardware.status_names))
    meanings = {"status": statuses, **_FIELDS, **text.fields}
    fields = (
        (name, f"{at + width - 1}:{at}", meanings[name])
        for name, at, width in sorted(hardware.result.fields, key=lambda field: field.lowest)
    )
    return fill(
        "core.md",
        ports=_ports(ports_of(hardware.top().call())),
        answers=text.answers,
        fields=markdown_table(["Field", "Bits", "Meaning"], fields),
        frames=text.frames,
    ).rstrip()


def _clocks(hardware: Hardware) -> str:
    if has_two_clocks(hardware):
        mhz = hardware.config.axis_clock_mhz
        return f"Its streams are on `axis_aclk`, assumed to be {mhz:g} MHz, and the rest on `aclk`."
    return "Its clock is `aclk`."


def _block_design(hardware: Hardware) -> str:
    causes = ((position, *cause) for position, cause in enumerate(CAUSES))
    return fill(
        "block_design.md",
        clocks=_clocks(hardware),
        ports=_ports(outer_ports(ports_of(adapter_of(hardware).call()))),
        words=least_queue_words(hardware),
        registers=register_table(ADAPTER_REGISTERS),
        mark=f"0x{BATCH_MARK:08X}",
        causes=markdown_table(["Bit", "Cause", "It occurs when"], causes),
        crossing_words=CROSSING_WORDS,
        guarded_words=guarded_words(QUEUE_BITS),
        write_wait=WRITE_WAIT,
        reset_cycles=RESET_CYCLES,
    ).rstrip()


def interface_page(cores: Mapping[str, Hardware], distance: int) -> str:
    """The manual's page on some cores, under their titles. The first is a whole one."""
    sections = (
        f"## {title}\n\n{hardware.sheet_text().job}.\n\n" + _core(hardware).replace("\n## ", "\n### ")
        for title, hardware in cores.items()
    )
    anchors = {title: re.sub(r"[^\w-]", "", title.lower().replace(" ", "-")) for title in [*cores, "Block designs"]}
    return fill(
        "interface.md",
        distance=distance,
        contents="\n".join(f"- [{title}](#{anchor})" for title, anchor in anchors.items()),
        timing=_timing(),
        cores="\n\n".join(sections),
        block_design=_block_design(next(iter(cores.values()))),
    )


def _built_for(built_for: BuiltFor | None, table_bytes: int) -> str:
    if built_for is None:
        return "No experiment: this core takes path graphs, and has no tables."
    length_bits = max(_DMA_LENGTH_BITS, table_bytes.bit_length())
    return (
        f"{built_for.markdown()}\n\n"
        f"The table frame has **{table_bytes:,} bytes**, and must come in one transfer. An AXI DMA's length register\n"
        f"has {_DMA_LENGTH_BITS} bits by default; for this frame, `c_sg_length_width` must be at least {length_bits}."
    )


def _latencies(figures: SheetFigures, assumed_mhz: float) -> str:
    """Each case in cycles, and in time at the routed clock, if there is one, and at the assumed one."""
    clocks = [(assumed_mhz, f"an assumed {assumed_mhz:g} MHz")]
    if figures.routed:
        clocks.insert(0, figures.routed)
    rows = []
    for case, cycles in figures.latencies:
        times = [f"{1000 * cycles / mhz:,.0f}" for mhz, _ in clocks]
        rows.append([case, f"{cycles:,}", *times])
    return markdown_table(["Case", "Cycles", *(f"ns at {words}" for _, words in clocks)], rows)


def data_sheet(design: Design, figures: SheetFigures, table_bytes: int) -> str:
    hardware = design.hardware
    text = hardware.sheet_text()
    return fill(
        "data_sheet.md",
        job=text.job,
        limits=text.limits,
        built_for=_built_for(figures.built_for, table_bytes),
        timing=_timing(),
        core=_core(hardware),
        block_design=f"{_block_design(hardware)}\n\n" if hardware.top().whole else "",
        failures=figures.failures,
        latencies=_latencies(figures, hardware.config.clock_mhz),
        area="{:,.0f} LUTs, {:,.0f} flip-flops and {:g} block RAMs".format(*figures.area),
    )
