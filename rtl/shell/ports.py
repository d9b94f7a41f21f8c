"""The bundles of a core's outer ports, and of the shell's blocks."""

from detmatch.rtl.shape import Shape
from detmatch.rtl.signals import Bundle, bit, bits


class Stream(Bundle):
    """AXI4-Stream."""

    def __init__(self, width: int, *, user: bool = False) -> None:
        self.tdata = bits(width)
        self.tvalid = bit()
        self.tready = bit()
        self.tlast = bit()
        if user:
            self.tuser = bit()


class AxiLite(Bundle):
    """AXI4-Lite, with 32-bit data and 8-bit addresses."""

    def __init__(self) -> None:
        self.awaddr, self.awvalid, self.awready = bits(8), bit(), bit()
        self.wdata, self.wstrb, self.wvalid, self.wready = bits(32), bits(4), bit(), bit()
        self.bresp, self.bvalid, self.bready = bits(2), bit(), bit()
        self.araddr, self.arvalid, self.arready = bits(8), bit(), bit()
        self.rdata, self.rresp, self.rvalid, self.rready = bits(32), bits(2), bit(), bit()


class Lookup(Bundle):
    """A request for the path between events `i <= j`; `i == j` is the path to the boundary."""

    def __init__(self, shape: Shape) -> None:
        self.valid = bit()
        self.i = bits(shape.slot_bits)
        self.j = bits(shape.slot_bits)


class Beat(Bundle):
    """One accepted word of a table frame."""

    def __init__(self, width: int) -> None:
        self.valid, self.last = bit(), bit()
        self.data = bits(width)
