"""The bundles that pass between the engine's blocks. `docs/fast.md` explains the terms.

An event is known by its *slot*, its number in the order of arrival. A *probe* reads the path between two slots.
"""

from detmatch.rtl.fast.sizes import EventSizes
from detmatch.rtl.shell.ports import Lookup
from detmatch.rtl.signals import Bundle, bit, bits

#: What a probe is for. NEIGHBOUR limits the greedy potentials of its ends, ROW belongs to a search, and FILL gives
#: an edge to the Pfaffian array. SUM only adds up costs. MATCH makes two events mates and partners, PARTNER makes them
#: partners alone, and CHAIN makes `j` follow `i` round an odd set. From SUM on, `drained` waits for the probe.
NEIGHBOUR, ROW, FILL, SUM, MATCH, PARTNER, CHAIN = range(7)
#: The goal of a search, as in the reference: an augmenting path; an odd set's bid, or its last one; the walk along
#: its link; or its cluster.
AUGMENT, BID, LAST_BID, TRACE, FLOOD = range(5)
#: The ranks of a search's ends. Of two at one length the lower wins, and going on ranks as ONWARD.
FREE, BOUNDARY, ONWARD, LAST_RESORT = range(4)


class Shot(Bundle):
    """A shot whose events have all been filed, from the pulse `ready` on. `status` is OK if it can be decoded."""

    def __init__(self) -> None:
        self.ready = bit()
        self.status = bits(3)
        self.events = bits(16)


class Conclusion(Bundle):
    """The engine's result, from the pulse `done` on. `weight` and `flips` are good a cycle later, if `status` is OK."""

    def __init__(self, sizes: EventSizes) -> None:
        self.done = bit()
        self.status = bits(3)
        self.proved = bit()
        self.weight = bits(sizes.weight_bits)
        self.flips = bits(sizes.observables)


class Probe(Lookup):
    """A request for the path between two events, in either order. `last` ends a row."""

    def __init__(self, sizes: EventSizes) -> None:
        super().__init__(sizes.slot_bits)
        self.last = bit()
        self.kind = bits(3)


class Answer(Probe):
    """A probe with its path. `cost` is the reduced cost, and in a row the length of the walk so far with it.

    It is all ones if the path is `missing`. `potential_limit` is the most that it allows a greedy potential to be.
    """

    def __init__(self, sizes: EventSizes) -> None:
        super().__init__(sizes)
        self.weight = bits(sizes.high_bits)
        self.flips = bits(sizes.observables)
        self.detour = bit()
        self.cost = bits(sizes.cost_bits)
        self.missing = bit()
        self.potential_limit = bits(sizes.first_potential.bit_length())


class Partnering(Bundle):
    """Gives `slot` a partner. The lower of the two holds their path's `weight` and `flips`, and the higher zeros.

    `fresh` marks a slot's first in this shot, and `detour` two events that both go to the boundary.
    """

    def __init__(self, sizes: EventSizes) -> None:
        self.valid = bit()
        self.fresh = bit()
        self.detour = bit()
        self.slot = bits(sizes.slot_bits)
        self.partner = bits(sizes.slot_bits)
        self.weight = bits(sizes.high_bits)
        self.flips = bits(sizes.observables)


class Choice(Bundle):
    """Greedy choices. With `settles`, events `i` and `j` are no longer loose. Events `a` and `b` may come loose."""

    def __init__(self, sizes: EventSizes) -> None:
        self.settles = bit()
        self.frees_a = bit()
        self.frees_b = bit()
        self.i = bits(sizes.slot_bits)
        self.j = bits(sizes.slot_bits)
        self.a = bits(sizes.slot_bits)
        self.b = bits(sizes.slot_bits)


#: The actions of a `FlagChange`. These change the flags of one event:
#:   PEND, UNPEND   it joins the worklist, or leaves it
#:   PAIRED         it leaves the worklist, and is no head
#:   HEADED         it leaves the worklist, and is the head of an odd set
#:   MARK           it is marked as part of the cluster
#:   QUEUE          it is marked, and joins the worklist unless it was marked before
#: These change those of all events:
#:   PEND_HEADS     every head joins the worklist
#:   UNMARK         none is marked, and the worklist is empty
#:   DROP_MARKED    the marked ones are heads no longer
PEND, UNPEND, PAIRED, HEADED, MARK, QUEUE, PEND_HEADS, UNMARK, DROP_MARKED = range(9)


class FlagChange(Bundle):
    """One of the actions above, on the event in `slot`."""

    def __init__(self, sizes: EventSizes) -> None:
        self.valid = bit()
        self.action = bits(4)
        self.slot = bits(sizes.slot_bits)


class Worklist(Bundle):
    """The events that await a turn are *pending*, and `first` is the lowest. `any_head`: an odd set is left."""

    def __init__(self, sizes: EventSizes) -> None:
        self.any_pending = bit()
        self.any_head = bit()
        self.first = bits(sizes.slot_bits)


class MateRead(Bundle):
    """An event's mate or, if it is `in_odd_set`, the next event round that odd set, and its `head`."""

    REVERSED = ("slot",)

    def __init__(self, sizes: EventSizes) -> None:
        self.slot = bits(sizes.slot_bits)
        self.mate = bits(sizes.slot_bits)
        self.head = bits(sizes.slot_bits)
        self.in_odd_set = bit()


class FlagRead(Bundle):
    """Whether an event is a head, and whether it is marked."""

    REVERSED = ("slot",)

    def __init__(self, sizes: EventSizes) -> None:
        self.slot = bits(sizes.slot_bits)
        self.head = bit()
        self.marked = bit()


class OddSetRead(Bundle):
    """The dual and the link of the odd set with this `head`."""

    REVERSED = ("head",)

    def __init__(self, sizes: EventSizes) -> None:
        self.head = bits(sizes.slot_bits)
        self.link = bits(sizes.slot_bits)
        self.dual = bits(sizes.cost_bits)


class SearchRequest(Bundle):
    """Starts a search from a loose event or a head. TRACE looks for `target`: a head, or the root for the boundary."""

    def __init__(self, sizes: EventSizes) -> None:
        self.valid = bit()
        self.goal = bits(3)
        self.root = bits(sizes.slot_bits)
        self.target = bits(sizes.slot_bits)


class WalkStep(Bundle):
    """A walk as far as the event `outer`. Unless it is `rooted`, it came from step `earlier` and entered `inner`."""

    def __init__(self, sizes: EventSizes) -> None:
        self.index = bits(sizes.slot_bits)
        self.outer = bits(sizes.slot_bits)
        self.inner = bits(sizes.slot_bits)
        self.earlier = bits(sizes.slot_bits)
        self.rooted = bit()
        self.length = bits(sizes.cost_bits)


class StepRead(WalkStep):
    """A stored step."""

    REVERSED = ("index",)


class BestEnd(Bundle):
    """A search's best end, if one is `found`: from the event `outer` of step `near` to the event `reached`.

    `name` is that event or, with `to_odd_set`, its head. If the search has left the event too, that was in step `far`.
    """

    def __init__(self, sizes: EventSizes) -> None:
        self.found = bit()
        self.to_odd_set = bit()
        self.rank = bits(2)
        self.length = bits(sizes.cost_bits)
        self.name = bits(sizes.slot_bits)
        self.reached = bits(sizes.slot_bits)
        self.outer = bits(sizes.slot_bits)
        self.near = bits(sizes.slot_bits)
        self.far = bits(sizes.slot_bits)


class SearchOutcome(Bundle):
    """A search's outcome, from the pulse `done` until the next search. Its steps go from 0 to `last_step`."""

    def __init__(self, sizes: EventSizes) -> None:
        self.done = bit()
        self.goal = bits(3)
        self.last_step = bits(sizes.slot_bits)
        self.best = BestEnd(sizes)


class CostSum(Bundle):
    """The costs of the PARTNER and SUM probes since the last request. `total` is all ones if a path was missing."""

    def __init__(self, sizes: EventSizes) -> None:
        self.total = bits(sizes.sum_bits)
        self.any_path = bit()
