"""`detmatch_axi`, the top for block designs: any whole core, unchanged, behind the shell's adapter."""

import re
from dataclasses import dataclass

from detmatch.fpga.convert import TOP, Design, convert_top
from detmatch.fpga.hdl_text import SUFFIX, Instance, Net, Netlist, structure_text
from detmatch.fpga.top import Top
from detmatch.rtl.blocks import Call
from detmatch.rtl.shell.axi.adapter import adapter
from detmatch.rtl.shell.codes import BEAT_BITS
from detmatch.rtl.shell.layouts import ResultLayout
from detmatch.rtl.shell.ports import AxiLite, Stream
from detmatch.rtl.signals import bit

AXI_TOP = "detmatch_axi"
#: Each queue fills one 36 Kb block RAM.
QUEUE_BITS = 9
QUEUE_WORDS = (1 << QUEUE_BITS) - 2
#: How the names start of the adapter's ports that join the core.
_INNER = "core_"
_INTERFACE_PARAMETERS = {
    "aclk": "ASSOCIATED_BUSIF s_axis:m_axis:s_axil, ASSOCIATED_RESET aresetn",
    "aresetn": "POLARITY ACTIVE_LOW",
    "s_axil_awaddr": "PROTOCOL AXI4LITE",
}
_DOC = f"""{TOP} for a block design: 64-bit streams with tkeep and no tuser, and an active-low reset.

DATASHEET.md has the frames and the registers."""


@dataclass(frozen=True)
class AdapterTop(Top):
    """The adapter, with the ports of `detmatch_axi` and those that join the core."""

    name = f"{AXI_TOP}_adapter"
    prefix = AXI_TOP

    @classmethod
    def of(cls, result: ResultLayout, queue_bits: int = QUEUE_BITS) -> "AdapterTop":
        return cls(adapter, {"result": result, "queue_bits": queue_bits}, result.bits, whole=True)

    def call(self) -> Call:
        streams = {name: Stream(BEAT_BITS, keep=True) for name in ("s_axis", "m_axis")}
        inner = {_INNER + name: port for name, port in super().call().ports.items() if name != "clk"}
        ports = {"aclk": bit(), "aresetn": bit(), **streams, "s_axil": AxiLite(), **inner}
        return Call(self.block, ports, self.parameters, {})


def outer_ports(ports: list[Net]) -> list[Net]:
    """Those of the adapter's ports that are `detmatch_axi`'s."""
    return [port for port in ports if not port.name.startswith(_INNER)]


def _interface_info(port: str) -> str:
    if found := re.fullmatch(r"(\w_axi[sl])_(\w+)", port):
        bus, signal = found.groups()
        protocol = "axis" if bus.endswith("axis") else "aximm"
        return f"interface:{protocol}:1.0 {bus} {signal.upper()}"
    return {"aclk": "signal:clock:1.0 aclk CLK", "aresetn": "signal:reset:1.0 aresetn RST"}[port]


def _attributes(port: str) -> dict[str, str]:
    """What tells Vivado's IP integrator the bus of a port."""
    attributes = {"X_INTERFACE_INFO": f"xilinx.com:{_interface_info(port)}"}
    if port in _INTERFACE_PARAMETERS:
        attributes["X_INTERFACE_PARAMETER"] = _INTERFACE_PARAMETERS[port]
    return attributes


def block_design(core: Design) -> Design | None:
    """A core's files, and after them those of `detmatch_axi`. A core that takes graphs has no such top."""
    if not core.hardware.top().whole:
        return None
    files, pins = convert_top(AdapterTop.of(core.hardware.result), core.hdl)
    ports = outer_ports(pins)
    netlist = Netlist(
        AXI_TOP,
        _DOC,
        ports,
        wires=[pin for pin in pins if pin not in ports],
        instances=[
            Instance("u_adapter", AdapterTop.name, [(pin, pin.name) for pin in pins]),
            Instance("u_core", TOP, [(pin, "aclk" if pin.name == "clk" else _INNER + pin.name) for pin in core.ports]),
        ],
        attributes={port.name: _attributes(port.name) for port in ports},
    )
    top = {AXI_TOP + SUFFIX[core.hdl]: structure_text(netlist, core.hdl)}
    return Design(core.hardware, core.hdl, core.files | files | top, tuple(ports))
