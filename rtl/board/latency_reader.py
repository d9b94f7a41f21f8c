"""Fetches the core's own count of a shot's cycles."""

from myhdl import always

from detmatch.rtl.blocks import block
from detmatch.rtl.shell.ports import AxiLite
from detmatch.rtl.shell.registers import REGISTERS
from detmatch.rtl.signals import In, Instances, Out

_ADDRESS = {name: address for address, name, _, _ in REGISTERS}
# MyHDL converts plain names only.
_WORST_LATENCY = _ADDRESS["worst_latency"]
_CLEAR = _ADDRESS["clear"]


@block
def latency_reader(clk: In, rst: In, ask: In, m_axil: Out[AxiLite], latency: Out, told: Out) -> Instances:
    """Read `worst_latency` and clear it. Done after every shot, that gives each shot's own.

    Ports: `ask` (in), a pulse; `m_axil` (out), to the core's registers; `latency` (out), which holds from the pulse
    `told` (out).
    Latency: that of a read and a write, and 3. Throughput: one count at a time.
    """

    @always(clk.posedge)
    def access() -> None:
        m_axil.araddr.next = _WORST_LATENCY
        m_axil.rready.next = True
        m_axil.awaddr.next = _CLEAR
        m_axil.wdata.next = 1
        m_axil.wstrb.next = 0xF
        m_axil.bready.next = True

        m_axil.arvalid.next = ask or (m_axil.arvalid and not m_axil.arready)
        if m_axil.rvalid:
            latency.next = m_axil.rdata
        # The read's answer starts the write.
        m_axil.awvalid.next = m_axil.rvalid or (m_axil.awvalid and not m_axil.awready)
        m_axil.wvalid.next = m_axil.rvalid or (m_axil.wvalid and not m_axil.wready)
        told.next = m_axil.bvalid
        if rst:
            m_axil.arvalid.next = False
            m_axil.awvalid.next = False
            m_axil.wvalid.next = False
            told.next = False

    return access
