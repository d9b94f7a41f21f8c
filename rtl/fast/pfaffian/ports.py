"""The bundles of the Pfaffian array and its search."""

from detmatch.rtl.fast.pfaffian.sizes import PfaffianSizes
from detmatch.rtl.fast.sizes import EventSizes
from detmatch.rtl.signals import Bundle, bit, bits


class ClusterFacts(Bundle):
    """A cluster of `count` events, from the pulse `done` on.

    Its matching costs `known`, which is at most `excess` over the least. Both are all ones if it has no matching, and
    it is `stranded` if it can have none.
    """

    def __init__(self, sizes: EventSizes) -> None:
        self.done = bit()
        self.stranded = bit()
        self.count = bits(max(6, sizes.slot_bits + 1))
        self.known = bits(sizes.sum_bits)
        self.excess = bits(sizes.sum_bits)


class SolverState(Bundle):
    """Where a cluster's search stands. `best` is all ones until there is a matching, which `has_matching` says.

    `met` says that it has no excess left.
    """

    def __init__(self, sizes: EventSizes) -> None:
        self.done = bit()
        self.has_matching = bit()
        self.nonzero = bit()
        self.met = bit()
        self.best = bits(sizes.sum_bits)


class ClusterEdge(Bundle):
    """An edge `a < b` of a cluster's graph, on its way to the memories. Vertex `b` may be the boundary."""

    def __init__(self, sizes: PfaffianSizes) -> None:
        self.valid = bit()
        self.last = bit()
        self.to_boundary = bit()
        self.a = bits(sizes.vertex_bits)
        self.b = bits(sizes.vertex_bits)


class Launch(Bundle):
    """Starts the Pfaffian or, with `minor`, the minors of `pivot`. `forced` skips the arithmetic."""

    def __init__(self, sizes: PfaffianSizes) -> None:
        self.valid = bit()
        self.minor = bit()
        self.forced = bit()
        self.pivot = bits(sizes.vertex_bits)


class PfaffianStep(Bundle):
    """One cycle of matvec number `degree` of a series: one column of the first `rows` rows.

    With `inspect` set there is no arithmetic, and the vector is only read out.
    """

    def __init__(self, sizes: PfaffianSizes) -> None:
        self.valid = bit()
        self.first = bit()
        self.last = bit()
        self.minor = bit()
        self.inspect = bit()
        self.column = bits(sizes.vertex_bits)
        self.pivot = bits(sizes.vertex_bits)
        self.degree = bits(sizes.vertex_bits)
        self.rows = bits(sizes.size_bits)


class Verdict(Bundle):
    """One set's outcome, from the pulse `done` on. `valid` says that it found a matching of `cost`."""

    def __init__(self, sizes: PfaffianSizes) -> None:
        self.done = bit()
        self.nonzero = bit()
        self.valid = bit()
        self.cost = bits(sizes.cost_bits + sizes.vertex_bits)
