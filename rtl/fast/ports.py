"""The bundles that pass between the engine's blocks. `docs/fast.md` explains the terms."""

from detmatch.rtl.fast.sizes import EventSizes
from detmatch.rtl.shell.ports import Lookup
from detmatch.rtl.signals import Bundle, bit, bits

#: What a probe is for. MATCH makes two events mates and partners, PARTNER makes them partners alone, and RING makes
#: `j` follow `i` round an odd cycle. SUM only adds up costs. From SUM on, `drained` waits for the probe.
NEIGHBOUR, ROW, FILL, SUM, MATCH, PARTNER, RING = range(7)
#: What a search is for: an augmenting path, a cycle's bid, its last bid, the walk along its link, or its cluster.
GROW, BID, CLAIM, TRACE, FLOOD = range(5)
#: The ranks of a search's ends. Of two at one length the lower wins, and going on ranks as ONWARD.
FREE, BOUNDARY, ONWARD, LAST_RESORT = range(4)


class Shot(Bundle):
    """A shot whose events have all been filed, from the pulse `ready` on. `status` is OK if it can be decoded."""

    def __init__(self) -> None:
        self.ready, self.status, self.events = bit(), bits(3), bits(16)


class Conclusion(Bundle):
    """The engine's result, from the pulse `done` on. `weight` and `flips` are good a cycle later, if `status` is OK."""

    def __init__(self, sizes: EventSizes) -> None:
        self.done, self.status, self.proved = bit(), bits(3), bit()
        self.weight, self.flips = bits(sizes.weight_bits), bits(sizes.observables)


class Probe(Lookup):
    """A request for the path between two events, in either order. `last` ends a row."""

    def __init__(self, sizes: EventSizes) -> None:
        super().__init__(sizes.slot_bits)
        self.last, self.kind = bit(), bits(3)


class Answer(Probe):
    """A probe with its path. `cost` is the reduced cost, and in a row the length of the walk so far with it.

    It is all ones if the path is `missing`. `room` is the greedy potential that the path allows its ends.
    """

    def __init__(self, sizes: EventSizes) -> None:
        super().__init__(sizes)
        self.weight, self.flips, self.detour = bits(sizes.high_bits), bits(sizes.observables), bit()
        self.cost, self.missing = bits(sizes.cost_bits), bit()
        self.room = bits(sizes.first_potential.bit_length())


class Partnering(Bundle):
    """Gives `slot` a partner. The lower of the two holds their path's `weight` and `flips`, and the higher zeros.

    `fresh` marks a slot's first in this shot, and `detour` two events that both go to the boundary.
    """

    def __init__(self, sizes: EventSizes) -> None:
        self.valid, self.fresh, self.detour = bit(), bit(), bit()
        self.slot, self.partner = bits(sizes.slot_bits), bits(sizes.slot_bits)
        self.weight, self.flips = bits(sizes.high_bits), bits(sizes.observables)


class Choice(Bundle):
    """Greedy choices. With `settles`, events `i` and `j` are no longer loose. Events `a` and `b` may come loose."""

    def __init__(self, sizes: EventSizes) -> None:
        self.settles, self.frees_a, self.frees_b = bit(), bit(), bit()
        self.i, self.j, self.a, self.b = (bits(sizes.slot_bits) for _ in range(4))


#: Changes to one event's flags. PAIRED and HEADED make it not pending, and no head or a head. QUEUE marks it, and
#: makes it pending unless it was marked. The last three are for all events: every head is pending; none is marked
#: or pending; and marked ones are heads no longer.
PEND, UNPEND, PAIRED, HEADED, MARK, QUEUE, PEND_HEADS, UNMARK, DROP_MARKED = range(9)


class FlagChange(Bundle):
    def __init__(self, sizes: EventSizes) -> None:
        self.valid, self.action, self.slot = bit(), bits(4), bits(sizes.slot_bits)


class Agenda(Bundle):
    """The lowest pending event, if there is one, and whether any event is a head."""

    def __init__(self, sizes: EventSizes) -> None:
        self.any_pending, self.any_head, self.first = bit(), bit(), bits(sizes.slot_bits)


class MateRead(Bundle):
    """An event's mate or, if it is `on_cycle`, the next event round that cycle and the cycle's `head`."""

    REVERSED = ("slot",)

    def __init__(self, sizes: EventSizes) -> None:
        self.slot, self.mate, self.head = (bits(sizes.slot_bits) for _ in range(3))
        self.on_cycle = bit()


class FlagRead(Bundle):
    """Whether an event is a head, and whether it is marked."""

    REVERSED = ("slot",)

    def __init__(self, sizes: EventSizes) -> None:
        self.slot, self.head, self.marked = bits(sizes.slot_bits), bit(), bit()


class CycleRead(Bundle):
    """The radius and the link of the odd cycle with this `head`."""

    REVERSED = ("head",)

    def __init__(self, sizes: EventSizes) -> None:
        self.head, self.link, self.radius = bits(sizes.slot_bits), bits(sizes.slot_bits), bits(sizes.cost_bits)


class Quest(Bundle):
    """Starts a search from a loose event or a cycle's head. TRACE looks for the cycle `target`, or the boundary."""

    def __init__(self, sizes: EventSizes) -> None:
        self.valid, self.mode = bit(), bits(3)
        self.root, self.target = bits(sizes.slot_bits), bits(sizes.slot_bits)


class WalkStep(Bundle):
    """A walk as far as the event `outer`. Unless it is `rooted`, it came from step `earlier` and entered `inner`."""

    def __init__(self, sizes: EventSizes) -> None:
        self.index, self.outer, self.inner, self.earlier = (bits(sizes.slot_bits) for _ in range(4))
        self.rooted, self.length = bit(), bits(sizes.cost_bits)


class StepRead(WalkStep):
    """A stored step."""

    REVERSED = ("index",)


class BestEnd(Bundle):
    """A search's best end, if one is `found`: from the event `outer` of step `near` to the event `reached`.

    `name` is that event or, with `to_cycle`, its cycle's head. If the event was left too, that was in step `far`.
    """

    def __init__(self, sizes: EventSizes) -> None:
        self.found, self.to_cycle, self.rank, self.length = bit(), bit(), bits(2), bits(sizes.cost_bits)
        self.name, self.reached, self.outer, self.near, self.far = (bits(sizes.slot_bits) for _ in range(5))


class Finding(Bundle):
    """A search's outcome, from the pulse `done` until the next search. Its steps go from 0 to `last_step`."""

    def __init__(self, sizes: EventSizes) -> None:
        self.done, self.mode, self.last_step = bit(), bits(3), bits(sizes.slot_bits)
        self.best = BestEnd(sizes)


class CostSum(Bundle):
    """The costs of the PARTNER and SUM probes since the last quest. `total` is all ones if a path was missing."""

    def __init__(self, sizes: EventSizes) -> None:
        self.total, self.any_path = bits(sizes.sum_bits), bit()
