"""The bundles that pass between the work-saving array's blocks."""

from detmatch.rtl.paper.ports import Minor
from detmatch.rtl.paper.sizes import GraphSizes
from detmatch.rtl.signals import Bundle, bit, bits


class MatvecStep(Bundle):
    """One cycle of a matvec: column `column` of the rows from `row` on.

    A matvec multiplies the leading `size` rows and columns of the matrix by the vector in memory bank
    `bank`, or by the unit vector at `pivot` if `unit` is set, and writes the product to the other bank.
    It is matvec number `degree` of a series: one of Berkowitz's steps or, with `minor` set, one column of
    the adjugate. `first` and `last` mark a row's ends, `closing` a series' last matvec, and `ending` the
    last series of its kind.
    """

    def __init__(self, sizes: GraphSizes) -> None:
        self.valid, self.first, self.last = bit(), bit(), bit()
        self.unit, self.bank, self.minor, self.closing, self.ending = bit(), bit(), bit(), bit(), bit()
        self.row, self.column, self.pivot = (bits(sizes.vertex_bits) for _ in range(3))
        self.size, self.degree = bits(sizes.size_bits), bits(sizes.size_bits)


class Drain(Bundle):
    """Says what the word on a group's result link is: row `row` of a matvec's product."""

    def __init__(self, sizes: GraphSizes) -> None:
        self.valid, self.bank, self.minor, self.at_pivot, self.add_old = bit(), bit(), bit(), bit(), bit()
        self.row, self.pivot = bits(sizes.vertex_bits), bits(sizes.vertex_bits)
        self.degree = bits(sizes.size_bits)


class Control(Bundle):
    """What the array's one controller tells every group, each field at the time it is needed."""

    def __init__(self, sizes: GraphSizes) -> None:
        self.first_set, self.fetch = bits(sizes.set_bits), MatvecStep(sizes)
        self.first, self.unload = bit(), bit()
        self.degree = bits(sizes.size_bits)
        self.drain = Drain(sizes)
        self.minor = Minor(sizes)
