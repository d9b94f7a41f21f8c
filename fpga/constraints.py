"""The timing constraints of an export: `.xdc` for Vivado, and `.sdc` for Quartus."""

from collections.abc import Iterable, Sequence

from detmatch.fpga.block_design import AXI_TOP, AXIS_CLOCK, bus_clocks, has_two_clocks
from detmatch.fpga.convert import Design
from detmatch.fpga.hdl_text import Net, fill

#: Without its suffix, the file that a design must add if `detmatch_axi` has two clocks.
CROSSING = f"constraints/{AXI_TOP}_crossing"
#: The share of a cycle that the constraints leave to the logic outside a port.
_OUTSIDE = 0.25


def _port_patterns(ports: Iterable[Net]) -> str:
    return " ".join(f"{port.name}[*]" if port.width else port.name for port in ports)


def _clock(name: str, mhz: float, ports: Sequence[Net]) -> str:
    """A clock, and the ports that it times."""
    return fill(
        "clock.sdc",
        mhz=f"{mhz:g}",
        clock=name,
        period=f"{1000 / mhz:.3f}",
        outside=f"{_OUTSIDE * 1000 / mhz:.3f}",
        inputs=_port_patterns(port for port in ports if not port.output),
        outputs=_port_patterns(port for port in ports if port.output),
    )


def _one_clock(design: Design) -> str:
    clock, *ports = design.ports
    return _clock(clock.name, design.hardware.config.clock_mhz, ports)


def _two_clocks(wrapped: Design) -> str:
    config = wrapped.hardware.config
    streams = tuple(bus for bus, clock in bus_clocks(wrapped.hardware).items() if clock == AXIS_CLOCK)
    ports = [port for port in wrapped.ports if port.name not in ("aclk", AXIS_CLOCK)]
    stream_ports = [port for port in ports if port.name.startswith(streams)]
    other_ports = [port for port in ports if port not in stream_ports]
    return f"{_clock('aclk', config.clock_mhz, other_ports)}\n{_clock(AXIS_CLOCK, config.axis_clock_mhz, stream_ports)}"


def constraint_files(core: Design, wrapped: Design | None) -> dict[str, str]:
    """Those for a run of each top on its own, and those of any crossing. `wrapped` is the core's `block_design`."""
    config = core.hardware.config
    files = {}
    for suffix in ("xdc", "sdc"):
        files[f"constraints/detmatch.{suffix}"] = _one_clock(core)
        if wrapped and has_two_clocks(core.hardware):
            shorter_period = 1000 / max(config.clock_mhz, config.axis_clock_mhz)
            crossing = fill(f"crossing.{suffix}", period=f"{shorter_period:.3f}")
            files[f"{CROSSING}.{suffix}"] = crossing
            files[f"constraints/{AXI_TOP}.{suffix}"] = f"{_two_clocks(wrapped)}\n{crossing}"
        elif wrapped:
            files[f"constraints/{AXI_TOP}.{suffix}"] = _one_clock(wrapped)
    return files
