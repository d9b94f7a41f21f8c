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
        self.awaddr, self.awvalid, self.awready = bits(8), bit(), bit()
        self.wdata, self.wstrb, self.wvalid, self.wready = bits(32), bits(4), bit(), bit()
        self.bresp, self.bvalid, self.bready = bits(2), bit(), bit()
        self.araddr, self.arvalid, self.arready = bits(8), bit(), bit()
        self.rdata, self.rresp, self.rvalid, self.rready = bits(32), bits(2), bit(), bit()


class Lookup(Bundle):
    """A request for the path between events `i <= j`; `i == j` is the path to the boundary."""

    def __init__(self, slot_bits: int) -> None:
        self.valid = bit()
        self.i = bits(slot_bits)
        self.j = bits(slot_bits)


class Beat(Bundle):
    """One accepted word of a table frame."""

    def __init__(self, width: int) -> None:
        self.valid, self.last = bit(), bit()
        self.data = bits(width)


class Loaded(Bundle):
    """`finished` pulses after a table frame, with `whole` high if the frame was right."""

    def __init__(self) -> None:
        self.finished, self.whole = bit(), bit()


class Loading(Bundle):
    """The write ports of the node map and the path table, and the end of the frame that fills them."""

    def __init__(self, layout: TableLayout) -> None:
        self.node_map = Write(1 << layout.detector_bits, max(1, layout.node_map_bits))
        self.table = Write(layout.depth, layout.entry_bits)
        self.loaded = Loaded()
