"""The bundles of the search and of the blocks that use it."""

from detmatch.rtl.fast.ports import BestEnd
from detmatch.rtl.fast.sizes import EventSizes
from detmatch.rtl.signals import Bundle, bit, bits, width_for

#: What a search knows of an event: nothing, a length at which it can be entered, or that it was entered or left.
UNSEEN, LABELLED, ENTERED, LEFT = range(4)


class SearchBounds(Bundle):
    """How far a search goes: over `events` events and, in a flood, to `limit`. No cycle's radius is above `widest`."""

    def __init__(self, sizes: EventSizes) -> None:
        self.events, self.widest, self.limit = bits(16), bits(sizes.cost_bits), bits(sizes.sum_bits)


class Opening(Bundle):
    """The nearest pair that a walk can enter, if one is `found`, from the pulse `done` on."""

    def __init__(self, sizes: EventSizes) -> None:
        self.done, self.found, self.length = bit(), bit(), bits(sizes.cost_bits)
        self.inner, self.outer, self.earlier = (bits(sizes.slot_bits) for _ in range(3))


class Sighting(Bundle):
    """What an event of a row is to the search.

    A walk `ends` there with `rank`, and `offset` is added to its length, which is then `halved` if both ends grow.
    Or it goes `onward` to `mate`. The event's label is `state`, `length` and the step `source` that gave it.
    """

    def __init__(self, sizes: EventSizes) -> None:
        self.ends, self.onward, self.halved, self.to_cycle, self.is_subject = (bit() for _ in range(5))
        self.rank, self.state = bits(2), bits(2)
        self.offset, self.length = bits(sizes.cost_bits), bits(sizes.cost_bits)
        self.name, self.mate, self.source = (bits(sizes.slot_bits) for _ in range(3))


class Contender(Bundle):
    """One event's offer: an `end` if that is `found`, and an `opening` likewise."""

    def __init__(self, sizes: EventSizes) -> None:
        self.end, self.opening = BestEnd(sizes), Opening(sizes)
        self.floods, self.rooted = bit(), bit()


class CycleWrites(Bundle):
    """Sets some of what is known of the odd cycle with this `head`."""

    def __init__(self, sizes: EventSizes, max_bids: int) -> None:
        self.sets_radius, self.sets_link, self.sets_bids, self.sets_excess = (bit() for _ in range(4))
        self.head, self.link, self.radius = bits(sizes.slot_bits), bits(sizes.slot_bits), bits(sizes.cost_bits)
        self.bids, self.excess = bits(width_for(max_bids)), bits(sizes.sum_bits)
