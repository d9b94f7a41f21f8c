"""The bundles of a core's outer ports, and of the shell's blocks."""

from detmatch.rtl.lib.ports import Write
from detmatch.rtl.shell.layouts import TableLayout
from detmatch.rtl.signals import Bundle, bit, bits


class Stream(Bundle):
    """AXI4-Stream."""

    REVERSED = ("tready",)

    def __init__(self, width: int, *, user: bool = False, keep: bool = False) -> None:
        self.tdata = bits(width)
        self.tvalid = bit()
        self.tready = bit()
        self.tlast = bit()
        if user:
            self.tuser = bit()
        if keep:
            self.tkeep = bits(width // 8)


class AxiLite(Bundle):
    """AXI4-Lite, with 32-bit data and 8-bit addresses."""

    REVERSED = ("awready", "wready", "bresp", "bvalid", "arready", "rdata", "rresp", "rvalid")

    def __init__(self) -> None:
        self.awaddr = bits(8)
        self.awvalid = bit()
        self.awready = bit()
        self.wdata = bits(32)
        self.wstrb = bits(4)
        self.wvalid = bit()
        self.wready = bit()
        self.bresp = bits(2)
        self.bvalid = bit()
        self.bready = bit()
        self.araddr = bits(8)
        self.arvalid = bit()
        self.arready = bit()
        self.rdata = bits(32)
        self.rresp = bits(2)
        self.rvalid = bit()
        self.rready = bit()


class Lookup(Bundle):
    """A request for the path between events `i <= j`; `i == j` is the path to the boundary."""

    def __init__(self, slot_bits: int) -> None:
        self.valid = bit()
        self.i = bits(slot_bits)
        self.j = bits(slot_bits)


class Beat(Bundle):
    """One accepted word of a table frame."""

    def __init__(self, width: int) -> None:
        self.valid = bit()
        self.last = bit()
        self.data = bits(width)


class Loaded(Bundle):
    """`finished` pulses after a table frame, with `whole` high if the frame was right."""

    def __init__(self) -> None:
        self.finished = bit()
        self.whole = bit()


class Loading(Bundle):
    """The write ports of the node map and the path table, and the end of the frame that fills them."""

    def __init__(self, layout: TableLayout) -> None:
        self.node_map = Write(1 << layout.detector_bits, max(1, layout.node_map_bits))
        self.table = Write(layout.depth, layout.entry_bits)
        self.loaded = Loaded()
