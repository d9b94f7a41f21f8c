"""The bundles of signals that pass between blocks."""

from detmatch.rtl.shape import Shape
from detmatch.rtl.signals import Bundle, bit, bits, width_for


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


class Write(Bundle):
    """A memory's write port."""

    def __init__(self, depth: int, width: int) -> None:
        self.enable = bit()
        self.address = bits(width_for(depth - 1))
        self.data = bits(width)


class Job(Bundle):
    """What holds for a whole graph. `wmax` is 0 for a single unperturbed pass."""

    def __init__(self, shape: Shape) -> None:
        self.vertices = bits(shape.size_bits)
        self.seed = bits(32)
        self.wmax = bits(width_for(shape.config.wmax(shape.config.max_vertices)))
        self.sets = bits(shape.set_bits)


class Pair(Bundle):
    """Two vertices, `i <= j`."""

    def __init__(self, shape: Shape) -> None:
        self.i = bits(shape.vertex_bits)
        self.j = bits(shape.vertex_bits)


class Candidate(Bundle):
    """The outcome of one or more sets.

    `nonzero` says that a determinant was not zero, and `valid` that the rest is a checked matching. Field
    v of `partners` is the vertex matched to v.
    """

    def __init__(self, shape: Shape) -> None:
        self.nonzero = bit()
        self.valid = bit()
        self.weight = bits(shape.weight_bits)
        self.partners = bits(shape.partner_bits)


class Outcome(Bundle):
    """A graph's result, held from `valid` until it is taken."""

    def __init__(self, shape: Shape) -> None:
        self.valid = bit()
        self.status = bits(3)
        self.weight = bits(shape.weight_bits)
        self.partners = bits(shape.partner_bits)


class Step(Bundle):
    """One cycle of a sweep: column `column` of the rows from `row` on.

    A sweep multiplies the leading `size` rows and columns of the matrix by the vector in memory bank
    `bank`, or by the unit vector at `pivot` if `unit` is set, and writes the product to the other bank.
    It is sweep number `degree` of a series: one of Berkowitz's steps or, with `minor` set, one column of
    the adjugate. `first` and `last` mark a row's ends, `closing` a series' last sweep, and `ending` the
    last series of its kind.
    """

    def __init__(self, shape: Shape) -> None:
        self.valid, self.first, self.last = bit(), bit(), bit()
        self.unit, self.bank, self.minor, self.closing, self.ending = bit(), bit(), bit(), bit(), bit()
        self.row, self.column, self.pivot = (bits(shape.vertex_bits) for _ in range(3))
        self.size, self.degree = bits(shape.size_bits), bits(shape.size_bits)


class Drain(Bundle):
    """Says what the word on a group's result link is: row `row` of a sweep's product."""

    def __init__(self, shape: Shape) -> None:
        self.valid, self.bank, self.minor, self.at_pivot, self.add_old = bit(), bit(), bit(), bit(), bit()
        self.row, self.pivot = bits(shape.vertex_bits), bits(shape.vertex_bits)
        self.degree = bits(shape.size_bits)


class Tag(Bundle):
    """Marks the determinant, each minor above the diagonal, and the last minor of a round."""

    def __init__(self) -> None:
        self.determinant, self.minor, self.last = bit(), bit(), bit()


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
