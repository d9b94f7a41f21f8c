"""The bundles that pass between the work-saving array's blocks."""

from detmatch.rtl.shape import Shape
from detmatch.rtl.signals import Bundle, bit, bits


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
