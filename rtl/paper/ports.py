"""The bundles that pass between the blocks of the paper's core."""

from detmatch.rtl.shape import Shape
from detmatch.rtl.signals import Bundle, bit, bits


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
