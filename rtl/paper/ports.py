"""The bundles that pass between the blocks of the paper's core."""

from detmatch.rtl.lib.ports import Pair
from detmatch.rtl.paper.sizes import GraphSizes
from detmatch.rtl.signals import Bundle, bit, bits


class Candidate(Bundle):
    """The outcome of one or more sets.

    `nonzero` says that a determinant was not zero, and `valid` that the rest is a checked matching. Field
    v of `partners` is the vertex matched to v.
    """

    def __init__(self, sizes: GraphSizes) -> None:
        self.nonzero = bit()
        self.valid = bit()
        self.weight = bits(sizes.weight_bits)
        self.partners = bits(sizes.partner_bits)


class Outcome(Bundle):
    """A graph's result, held from `valid` until the pulse `taken`."""

    REVERSED = ("taken",)

    def __init__(self, sizes: GraphSizes) -> None:
        self.valid = bit()
        self.taken = bit()
        self.status = bits(3)
        self.weight = bits(sizes.weight_bits)
        self.partners = bits(sizes.partner_bits)


class Arrival(Bundle):
    """A received graph. `start` pulses if there is work for the array, and `settled` if `verdict` is its status."""

    def __init__(self) -> None:
        self.start = bit()
        self.settled = bit()
        self.verdict = bits(3)


class SetBatch(Bundle):
    """The sets that the array works on at once, one a group. `launch` pulses to start those from `first_set` on."""

    def __init__(self, sizes: GraphSizes) -> None:
        self.launch = bit()
        self.first_set = bits(sizes.set_bits)


class Determinant(Bundle):
    """The determinant of a batch's lowest set, good while `valid`."""

    def __init__(self, sizes: GraphSizes) -> None:
        self.value = bits(sizes.word_bits)
        self.valid = bit()


class Tag(Bundle):
    """Marks the determinant, each minor above the diagonal, and the last minor of a batch."""

    def __init__(self) -> None:
        self.determinant = bit()
        self.minor = bit()
        self.last = bit()


class Minor(Bundle):
    """Says which result is under test, with its edge and that edge's high-precision weight."""

    def __init__(self, sizes: GraphSizes) -> None:
        self.tag = Tag()
        self.pair = Pair(sizes.vertex_bits)
        self.high = bits(sizes.high_bits)


class EdgeFeed(Bundle):
    """An `edge_store`'s outputs for an `exponent_unit`."""

    def __init__(self, sizes: GraphSizes) -> None:
        self.pair = Pair(sizes.vertex_bits)
        self.low = bits(sizes.exponent_bits)
