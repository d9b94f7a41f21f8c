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
        self.valid = bit()
        self.first = bit()  # The processors start a new sum.
        self.last = bit()
        self.unit = bit()
        self.bank = bit()
        self.minor = bit()
        self.closing = bit()
        self.ending = bit()
        self.row = bits(sizes.vertex_bits)
        self.column = bits(sizes.vertex_bits)
        self.pivot = bits(sizes.vertex_bits)
        self.size = bits(sizes.size_bits)
        self.degree = bits(sizes.size_bits)  # The coefficient to read.


class Drain(Bundle):
    """Says what the word on a group's result link is: row `row` of a matvec's product.

    It goes to vector bank `bank`. `at_pivot` marks the pivot's row, and `add_old` says that the polynomial already has
    a coefficient of this `degree`. `minor` is as in `MatvecStep`.
    """

    def __init__(self, sizes: GraphSizes) -> None:
        self.valid = bit()
        self.bank = bit()
        self.minor = bit()
        self.at_pivot = bit()
        self.add_old = bit()
        self.row = bits(sizes.vertex_bits)
        self.pivot = bits(sizes.vertex_bits)
        self.degree = bits(sizes.size_bits)


class Control(Bundle):
    """What the array's one controller tells every group, each field at the time it is needed."""

    def __init__(self, sizes: GraphSizes) -> None:
        self.first_set = bits(sizes.set_bits)
        self.fetch = MatvecStep(sizes)  # The step, as it reads the vector.
        self.first = bit()
        self.unload = bit()  # They put their sums on the result link.
        self.degree = bits(sizes.size_bits)
        self.drain = Drain(sizes)
        self.minor = Minor(sizes)
