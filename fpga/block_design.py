"""`detmatch_axi`, the top for block designs: any whole core, unchanged, behind the shell's adapter."""

import re
from dataclasses import dataclass

from detmatch.fpga.convert import TOP, Design, convert_top
from detmatch.fpga.hardware import Hardware
from detmatch.fpga.hdl_text import SUFFIX, Instance, Net, Netlist, structure_text
from detmatch.fpga.top import Top
from detmatch.rtl.blocks import Call
from detmatch.rtl.shell.axi.adapter import adapter
from detmatch.rtl.shell.axi.crossing.crossing_guard import guarded_words
from detmatch.rtl.shell.axi.two_clock_adapter import two_clock_adapter
from detmatch.rtl.shell.axi.word_queue import queue_words
from detmatch.rtl.shell.codes import BEAT_BITS
from detmatch.rtl.shell.layouts import ResultLayout
from detmatch.rtl.shell.ports import AxiLite, Stream
from detmatch.rtl.signals import bit

AXI_TOP = "detmatch_axi"
#: Each queue fills one 36 Kb block RAM.
QUEUE_BITS = 9
#: The port of the streams' own clock, which the key `axis_clock_mhz` adds.
AXIS_CLOCK = "axis_aclk"
#: How the names start of the adapter's ports that join the core.
_INNER = "core_"
#: What IP integrator calls each port that is in no bus.
_LONE_PORTS = {
    "aclk": "signal:clock:1.0 aclk CLK",
    AXIS_CLOCK: f"signal:clock:1.0 {AXIS_CLOCK} CLK",
    "aresetn": "signal:reset:1.0 aresetn RST",
    "irq": "signal:interrupt:1.0 irq INTERRUPT",
}
_DOC = f"""{TOP} for a block design: 64-bit streams with tkeep and no tuser, an active-low reset and an interrupt.

DATASHEET.md has the frames and the registers."""


@dataclass(frozen=True)
class AdapterTop(Top):
    """The adapter, with the ports of `detmatch_axi` and those that join the core."""

    name = f"{AXI_TOP}_adapter"
    prefix = AXI_TOP

    @classmethod
    def of(cls, result: ResultLayout, queue_bits: int = QUEUE_BITS, *, two_clocks: bool = False) -> "AdapterTop":
        block = two_clock_adapter if two_clocks else adapter
        return cls(block, {"result": result, "queue_bits": queue_bits}, result.bits, whole=True)

    def call(self) -> Call:
        streams = {name: Stream(BEAT_BITS, keep=True) for name in ("s_axis", "m_axis")}
        inner = {_INNER + name: port for name, port in super().call().ports.items() if name != "clk"}
        ports = {"aclk": bit(), "aresetn": bit(), **streams, "s_axil": AxiLite(), "irq": bit(), **inner}
        if self.block is two_clock_adapter:
            ports[AXIS_CLOCK] = bit()
        return Call(self.block, ports, self.parameters, {})


def has_two_clocks(hardware: Hardware) -> bool:
    return bool(hardware.config.axis_clock_mhz)


def adapter_of(hardware: Hardware) -> AdapterTop:
    return AdapterTop.of(hardware.result, two_clocks=has_two_clocks(hardware))


def bus_clocks(hardware: Hardware) -> dict[str, str]:
    """The port of each bus's clock."""
    streams = AXIS_CLOCK if has_two_clocks(hardware) else "aclk"
    return {"s_axis": streams, "m_axis": streams, "s_axil": "aclk"}


def least_queue_words(hardware: Hardware) -> int:
    """The words that each queue is sure to hold."""
    return guarded_words(QUEUE_BITS) if has_two_clocks(hardware) else queue_words(QUEUE_BITS)


def outer_ports(ports: list[Net]) -> list[Net]:
    """Those of the adapter's ports that are `detmatch_axi`'s."""
    return [port for port in ports if not port.name.startswith(_INNER)]


def _interface_info(port: str) -> str:
    if found := re.fullmatch(r"(\w_axi[sl])_(\w+)", port):
        bus, signal = found.groups()
        protocol = "axis" if bus.endswith("axis") else "aximm"
        return f"interface:{protocol}:1.0 {bus} {signal.upper()}"
    return _LONE_PORTS[port]


def _interface_parameters(clocks: dict[str, str]) -> dict[str, str]:
    """By port. `clocks` has the clock of each bus."""
    parameters = {
        "aresetn": "POLARITY ACTIVE_LOW",
        "s_axil_awaddr": "PROTOCOL AXI4LITE",
        "irq": "SENSITIVITY LEVEL_HIGH",
    }
    for clock in clocks.values():
        parameters[clock] = "ASSOCIATED_BUSIF " + ":".join(bus for bus in clocks if clocks[bus] == clock)
    parameters["aclk"] += ", ASSOCIATED_RESET aresetn"
    return parameters


def _attributes(port: str, parameters: dict[str, str]) -> dict[str, str]:
    """What tells Vivado's IP integrator the bus of a port."""
    attributes = {"X_INTERFACE_INFO": f"xilinx.com:{_interface_info(port)}"}
    if port in parameters:
        attributes["X_INTERFACE_PARAMETER"] = parameters[port]
    return attributes


def block_design(core: Design) -> Design | None:
    """A core's files, and after them those of `detmatch_axi`. A core that takes graphs has no such top."""
    if not core.hardware.top().whole:
        return None
    files, pins = convert_top(adapter_of(core.hardware), core.hdl)
    ports = outer_ports(pins)
    parameters = _interface_parameters(bus_clocks(core.hardware))
    netlist = Netlist(
        AXI_TOP,
        _DOC,
        ports,
        wires=[pin for pin in pins if pin not in ports],
        instances=[
            Instance("u_adapter", AdapterTop.name, [(pin, pin.name) for pin in pins]),
            Instance("u_core", TOP, [(pin, "aclk" if pin.name == "clk" else _INNER + pin.name) for pin in core.ports]),
        ],
        attributes={port.name: _attributes(port.name, parameters) for port in ports},
    )
    top = {AXI_TOP + SUFFIX[core.hdl]: structure_text(netlist, core.hdl)}
    return Design(core.hardware, core.hdl, core.files | files | top, tuple(ports))
