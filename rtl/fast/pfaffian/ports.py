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
        self.done, self.stranded, self.count = bit(), bit(), bits(max(6, sizes.slot_bits + 1))
        self.known, self.excess = bits(sizes.sum_bits), bits(sizes.sum_bits)


class SearchState(Bundle):
    """Where a cluster's search stands. `best` is all ones until there is a matching, which `have` says.

    `met` says that it has no excess left.
    """

    def __init__(self, sizes: EventSizes) -> None:
        self.done, self.have, self.nonzero, self.met = bit(), bit(), bit(), bit()
        self.best = bits(sizes.sum_bits)


class ClusterEdge(Bundle):
    """An edge `a < b` of a cluster's graph, on its way to the memories. Vertex `b` may be the boundary."""

    def __init__(self, sizes: PfaffianSizes) -> None:
        self.valid, self.last, self.to_boundary = bit(), bit(), bit()
        self.a, self.b = bits(sizes.vertex_bits), bits(sizes.vertex_bits)


class Launch(Bundle):
    """Starts the Pfaffian or, with `minor`, the minors of `pivot`. `forced` skips the arithmetic."""

    def __init__(self, sizes: PfaffianSizes) -> None:
        self.valid, self.minor, self.forced, self.pivot = bit(), bit(), bit(), bits(sizes.vertex_bits)


class PfaffianStep(Bundle):
    """One cycle of matvec number `degree` of a series: one column of the first `rows` rows.

    With `inspect` set there is no arithmetic, and the vector is only read out.
    """

    def __init__(self, sizes: PfaffianSizes) -> None:
        self.valid, self.first, self.last, self.minor, self.inspect = bit(), bit(), bit(), bit(), bit()
        self.column, self.pivot, self.degree = (bits(sizes.vertex_bits) for _ in range(3))
        self.rows = bits(sizes.size_bits)


class Verdict(Bundle):
    """One set's outcome, from the pulse `done` on. `valid` says that it found a matching of `cost`."""

    def __init__(self, sizes: PfaffianSizes) -> None:
        self.done, self.nonzero, self.valid = bit(), bit(), bit()
        self.cost = bits(sizes.cost_bits + sizes.vertex_bits)
