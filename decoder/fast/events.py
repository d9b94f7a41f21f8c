"""A shot's events, with their potentials and what is known of their matching."""

from dataclasses import dataclass

from detmatch.decoder.graph import NO_PATH, Distances, Status


class Failure(Exception):
    """Ends a shot that is not `ok`."""

    def __init__(self, status: Status) -> None:
        self.status = status


@dataclass(eq=False)
class OddSet:
    """An odd number of events, joined in a closed loop of tight paths. No matching can pair them all to each other.

    Attributes:
        head: The event at which the search closed the loop. It names the odd set.
        dual: Every walk from this odd set costs at least its dual plus that of the odd set it ends at.
        link: The odd set that it is joined to, itself for the boundary, or None while it is free.
        bids: How often it has searched for a link.
        excess: How much more its link costs than the duals at its ends. The end with the lower head holds it.
    """

    head: int
    dual: int = 0
    link: "OddSet | None" = None
    bids: int = 0
    excess: int = 0


class Events:
    """One shot. Weights are doubled here, so that half of one is a whole number.

    Attributes:
        potential: Each event's vertex dual.
        mate: The other end of its tight path: itself for the boundary, the next event round an odd set, or
            None while it is loose.
        odd_set: The odd set of each event that is in one.
        partner: The matching, once the odd sets are opened. An event at the boundary is its own partner.
        clusters: The members of each cluster that went to the Pfaffians. Only the picture of a shot reads them.
    """

    def __init__(self, distances: Distances) -> None:
        self.distances = distances
        self.all = range(len(distances))
        self.potential = [0] * len(distances)
        self.mate: list[int | None] = [None] * len(distances)
        self.odd_set: dict[int, OddSet] = {}
        self.partner = list(self.all)
        self.clusters: list[list[int]] = []

    def is_detour(self, i: int, j: int) -> bool:
        """Whether two events do as well by going to the boundary. No optimum needs such a path."""
        by_boundary = min(self.distances[i][i] + self.distances[j][j], NO_PATH)
        return i != j and self.distances[i][j] >= by_boundary

    def cost(self, i: int, j: int) -> int:
        """The reduced cost of a path; for `i == j`, of the path to the boundary."""
        if self.distances[i][j] == NO_PATH or self.is_detour(i, j):
            return NO_PATH
        if i == j:
            return 2 * self.distances[i][i] - self.potential[i]
        return 2 * self.distances[i][j] - self.potential[i] - self.potential[j]

    def folded_cost(self, i: int, j: int) -> int:
        """The same, where two events may also be paired by sending both to the boundary."""
        return min(self.cost(i, j), self.cost(i, i) + self.cost(j, j))

    def odd_sets(self) -> list[OddSet]:
        return sorted(set(self.odd_set.values()), key=lambda odd_set: odd_set.head)

    def around(self, first: int) -> list[int]:
        """The events of an odd set in the order of its loop, from `first`."""
        events = [first]
        while (following := self.mate[events[-1]]) not in (first, None):
            events.append(following)
        return events

    def pairs_without(self, taken: int) -> list[tuple[int, int]]:
        """The tight pairs that an odd set falls into when one of its events is taken out."""
        loop = self.around(taken)
        return list(zip(loop[1::2], loop[2::2], strict=True))

    def pair(self, i: int, j: int) -> None:
        self.mate[i], self.mate[j] = j, i
        self.partner[i], self.partner[j] = j, i
