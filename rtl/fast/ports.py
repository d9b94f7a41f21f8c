"""The bundles of signals that pass between the `fast` core's blocks."""

from detmatch.rtl.fast.sizes import EventSizes
from detmatch.rtl.shell.ports import Lookup
from detmatch.rtl.signals import Bundle, bit, bits

#: What a probe is for.
NEIGHBOUR, RAISE, GATHER, FILL, INTRUDE, FINAL = range(6)


class Probe(Lookup):
    """A request for the path between two events, in either order. `last` ends a series."""

    def __init__(self, sizes: EventSizes) -> None:
        super().__init__(sizes.slot_bits)
        self.last, self.kind = bit(), bits(3)


class View(Bundle):
    """What is known of one event. `alone` says that its cluster holds no other."""

    def __init__(self, sizes: EventSizes) -> None:
        self.loose, self.alone = bit(), bit()
        self.label, self.gap = bits(sizes.slot_bits), bits(sizes.cost_bits)


class Answer(Probe):
    """A probe with its path. `cost` is all ones if there is none, and `view` is that of event `j`.

    `room` is the first potential that the path allows its ends. While `valid` is low, `flips` are those
    taken for granted.
    """

    def __init__(self, sizes: EventSizes) -> None:
        super().__init__(sizes)
        self.weight, self.cost, self.detour = bits(sizes.high_bits), bits(sizes.cost_bits), bit()
        self.flips, self.view = bits(sizes.observables), View(sizes)
        self.room = bits(sizes.first_potential.bit_length())


class Shot(Bundle):
    """A scanned shot, from the pulse `ready` on. `status` is OK if its `events` can be decoded."""

    def __init__(self) -> None:
        self.ready, self.status, self.events = bit(), bits(3), bits(16)


class Update(Bundle):
    """A change to the events' state. Each of the four flags is a pulse.

    `grow` makes `amount` the potential of `i`. With it, `pair` matches `i` with `j`, and `merge` puts `i`
    in the cluster `label` and opens that. Alone, `merge` opens the cluster `label` as a part of the cluster
    `i`. `settle` closes the cluster `label` with the gap `amount`.
    """

    def __init__(self, sizes: EventSizes) -> None:
        self.grow, self.pair, self.merge, self.settle, self.proved = bit(), bit(), bit(), bit(), bit()
        self.i, self.j, self.label = (bits(sizes.slot_bits) for _ in range(3))
        self.amount = bits(sizes.cost_bits)


class Choice(Bundle):
    """A change to the clusters, if `valid`.

    With `names`, events `i` and `j` take `new_label`. With `merges`, so does the cluster `label`, and all
    of those are open. With `closes`, that cluster is solved. Events `a` and `b` may come loose.
    """

    def __init__(self, sizes: EventSizes) -> None:
        self.valid, self.names, self.merges, self.closes, self.proved, self.frees_a, self.frees_b = (
            bit() for _ in range(7)
        )
        self.i, self.j, self.a, self.b, self.label, self.new_label = (bits(sizes.slot_bits) for _ in range(6))


class Membership(Bundle):
    """An event's registers. It is `clustered` if its cluster needs or has had a Pfaffian."""

    def __init__(self, sizes: EventSizes) -> None:
        self.loose, self.clustered, self.solved, self.label = bit(), bit(), bit(), bits(sizes.slot_bits)


class Pending(Bundle):
    """The lowest event that is loose, and the lowest in an open cluster, if there are any."""

    def __init__(self, sizes: EventSizes) -> None:
        self.any_loose, self.any_open, self.proved = bit(), bit(), bit()
        self.first_loose, self.first_open = bits(sizes.slot_bits), bits(sizes.slot_bits)


class Walk(Bundle):
    """Starts a series of probes of one `kind` about the event `subject`."""

    def __init__(self, sizes: EventSizes) -> None:
        self.start, self.kind, self.subject = bit(), bits(3), bits(sizes.slot_bits)


class Nearest(Bundle):
    """The cheapest path of a series, from the pulse `done` on."""

    def __init__(self, sizes: EventSizes) -> None:
        self.done, self.found, self.alone = bit(), bit(), bit()
        self.j, self.label, self.cost = bits(sizes.slot_bits), bits(sizes.slot_bits), bits(sizes.cost_bits)
