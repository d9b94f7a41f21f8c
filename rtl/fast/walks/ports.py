"""The bundles of the search and of the blocks that use it."""

from detmatch.rtl.fast.ports import BestEnd
from detmatch.rtl.fast.sizes import EventSizes
from detmatch.rtl.signals import Bundle, bit, bits, width_for

#: What a search knows of an event: nothing, a length at which it can be entered, or that it was entered or left.
UNSEEN, LABELLED, ENTERED, LEFT = range(4)


class SearchBounds(Bundle):
    """How far a search goes: over `events` events and, in a flood, to `limit`. No dual is above `largest_dual`."""

    def __init__(self, sizes: EventSizes) -> None:
        self.events = bits(16)
        self.largest_dual = bits(sizes.cost_bits)
        self.limit = bits(sizes.sum_bits)


class NearestPair(Bundle):
    """The nearest pair that a walk can enter, if one is `found`, from the pulse `done` on."""

    def __init__(self, sizes: EventSizes) -> None:
        self.done = bit()
        self.found = bit()
        self.length = bits(sizes.cost_bits)
        self.inner = bits(sizes.slot_bits)
        self.outer = bits(sizes.slot_bits)
        self.earlier = bits(sizes.slot_bits)


class Role(Bundle):
    """What an event of a row is to the search.

    Attributes:
        ends, rank, name, to_odd_set: A walk ends here, with these to order it as in `BestEnd`.
        offset, halved: That walk's length has `offset` added, and is then halved if two walks meet here.
        onward, mate: Or a walk can enter a pair here, and leave it from `mate`.
        is_outer: This is the event that the row leaves, so its path is that to the boundary.
        state, length, source: The event's label, and the step that gave it.
    """

    def __init__(self, sizes: EventSizes) -> None:
        self.ends = bit()
        self.onward = bit()
        self.halved = bit()
        self.to_odd_set = bit()
        self.is_outer = bit()
        self.rank = bits(2)
        self.state = bits(2)
        self.offset = bits(sizes.cost_bits)
        self.length = bits(sizes.cost_bits)
        self.name = bits(sizes.slot_bits)
        self.mate = bits(sizes.slot_bits)
        self.source = bits(sizes.slot_bits)


class Offer(Bundle):
    """What one event of a row offers the judge: an `end` if that is `found`, and a `pair` to enter likewise.

    With `floods`, it is to be marked if it is within the limit, or is `rooted`: one of the search's own roots.
    """

    def __init__(self, sizes: EventSizes) -> None:
        self.end = BestEnd(sizes)
        self.pair = NearestPair(sizes)
        self.floods = bit()
        self.rooted = bit()


class OddSetWrites(Bundle):
    """Sets some of what is known of the odd set with this `head`."""

    def __init__(self, sizes: EventSizes, max_bids: int) -> None:
        self.sets_dual = bit()
        self.sets_link = bit()
        self.sets_bids = bit()
        self.sets_excess = bit()
        self.head = bits(sizes.slot_bits)
        self.link = bits(sizes.slot_bits)
        self.dual = bits(sizes.cost_bits)
        self.bids = bits(width_for(max_bids))
        self.excess = bits(sizes.sum_bits)
