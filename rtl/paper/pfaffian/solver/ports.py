"""The bundles within a solver."""

from detmatch.rtl.paper.pfaffian.ports import RowCursor
from detmatch.rtl.paper.pfaffian.sizes import SolverSizes
from detmatch.rtl.signals import Bundle, bit, bits


class PassPurpose(Bundle):
    """What a traversal is for. One of the first four flags is set.

    A pass that is `multiplying` makes digit `place` of the vectors of `degree`, from 1. `opening` and `closing` mark
    the first and the last degree, and `last_place` the word's top digit.
    """

    def __init__(self, sizes: SolverSizes) -> None:
        self.scanning = bit()
        self.raising = bit()
        self.multiplying = bit()
        self.testing = bit()
        self.degree = bits(sizes.degree_bits)
        self.place = bits(sizes.place_bits)
        self.opening = bit()
        self.closing = bit()
        self.last_place = bit()


class PassStep(Bundle):
    """A step of a traversal, with the pass that it belongs to."""

    def __init__(self, sizes: SolverSizes) -> None:
        self.cursor = RowCursor(sizes.graph.vertex_bits, sizes.place_bits)
        self.purpose = PassPurpose(sizes)


class LaneShare(Bundle):
    """Which vectors the lanes hold. It changes only while the pipeline is empty.

    A graph of k pairs has 3k vectors: one for each pair, and then one for each column of minors. Lane 0 holds vector
    `base`, and column 0 is in lane `first_minor`, which may be negative.
    """

    def __init__(self, sizes: SolverSizes) -> None:
        self.base = bits(sizes.lane_bits)
        self.first_minor = bits(sizes.lane_bits)


class StoredEntry(Bundle):
    """An entry that is not zero: its column, its exponent or its slack, and its edge's high-precision weight."""

    def __init__(self, sizes: SolverSizes) -> None:
        self.column = bits(sizes.graph.vertex_bits)
        self.exponent = bits(sizes.graph.exponent_bits)
        self.high = bits(sizes.graph.high_bits)


class UnitVector(Bundle):
    """While `active`, the operand is 1 in `lane` and 0 in the others, whatever the memories hold."""

    def __init__(self, sizes: SolverSizes) -> None:
        self.active = bit()
        self.lane = bits(sizes.lane_bits)


class DigitShift(Bundle):
    """How a digit adds to a sum, which it starts if it is `first`.

    It is rotated by `amount`. The bits that wrap round count if it is a `spill` from the digit below, and else the
    others. None counts if it is `blank`.
    """

    def __init__(self, sizes: SolverSizes) -> None:
        self.amount = bits(sizes.shift_bits)
        self.spill = bit()
        self.blank = bit()
        self.first = bit()


class SumTag(Bundle):
    """Says what the lanes' sums are, once a step has been added. They are digit `place` of their words.

    With `product` they are a whole `row` of a product. That is a pass's last with `coefficient`, and the last degree's
    with `pfaffian`. With `minor`, one of them is the minor of `entry`, which may be the row's `last_entry`.
    """

    def __init__(self, sizes: SolverSizes) -> None:
        self.product = bit()
        self.coefficient = bit()
        self.pfaffian = bit()
        self.minor = bit()
        self.degree = bits(sizes.degree_bits)
        self.place = bits(sizes.place_bits)
        self.last_place = bit()
        self.row = bits(sizes.graph.vertex_bits)
        self.entry = StoredEntry(sizes)
        self.last_entry = bit()


class Steering(Bundle):
    """For the accumulators: the bits of a rotated digit that count, and whether it is a sum's `first`.

    The rest is about the sums that result. Their row belongs to the pair of `pair_lane`, and is its first if it is
    `even`. Its column of minors is in `minor_lane`. With `testing` that lane's sum is wanted, and else the pair's.
    """

    def __init__(self, sizes: SolverSizes) -> None:
        self.mask = bits(sizes.grid.digit_bits)
        self.first = bit()
        self.pair_lane = bits(sizes.lane_bits)
        self.minor_lane = bits(sizes.lane_bits)
        self.even = bit()
        self.testing = bit()


class VectorStore(Bundle):
    """Where every lane writes a digit of its product."""

    def __init__(self, sizes: SolverSizes) -> None:
        self.enable = bit()
        self.address = bits(sizes.vector_address_bits)


class LaneOrders(Bundle):
    """All that the lanes share, each field timed for the stage that reads it.

    In that order: the `address` of an operand; `unit`; the rotator's `amount`; `steering`; the finished `coefficient`
    that a column of minors adds; the `partial` one that a pair's vector takes; and `store`.
    """

    def __init__(self, sizes: SolverSizes) -> None:
        self.address = bits(sizes.vector_address_bits)
        self.unit = UnitVector(sizes)
        self.amount = bits(sizes.shift_bits)
        self.steering = Steering(sizes)
        self.coefficient = bits(sizes.grid.digit_bits)
        self.partial = bits(sizes.grid.digit_bits)
        self.store = VectorStore(sizes)
