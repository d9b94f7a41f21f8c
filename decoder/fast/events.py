"""A shot's events, with their potentials and what is known of their matching."""

from dataclasses import dataclass

from detmatch.decoder.graph import NO_PATH, Distances, Status


class Failure(Exception):
    """Ends a shot that is not `ok`."""

    def __init__(self, status: Status) -> None:
        self.status = status


@dataclass(eq=False)
class Cycle:
    """An odd cycle of tight paths. It is named by its `head`, the event at which the search closed it.

    Attributes:
        radius: Every walk from this cycle costs at least its radius plus that of the cycle it ends at.
        link: The cycle that it is joined to, itself for the boundary, or None while it is free.
        bids: How often it has searched for a link.
        excess: How much more its link costs than the radii at its ends. The lower head holds it.
    """

    head: int
    radius: int = 0
    link: "Cycle | None" = None
    bids: int = 0
    excess: int = 0


class Events:
    """Weights are doubled here, so that half of one is a whole number.

    Attributes:
        y: Each event's potential.
        mate: The other end of its tight path: itself for the boundary, the next event round an odd cycle, or
            None while it is loose.
        cycle: The odd cycle of each event that is on one.
        partner: The matching, once odd cycles are opened. An event at the boundary is its own partner.
        clusters: The members of each cluster that went to the Pfaffians. Only the picture of a shot reads them.
    """

    def __init__(self, distances: Distances) -> None:
        self.distances, self.all = distances, range(len(distances))
        self.y = [0] * len(distances)
        self.mate: list[int | None] = [None] * len(distances)
        self.cycle: dict[int, Cycle] = {}
        self.partner = list(self.all)
        self.clusters: list[list[int]] = []

    def is_detour(self, i: int, j: int) -> bool:
        """Whether two events do as well by going to the boundary. No optimum needs such a path."""
        return i != j and self.distances[i][j] >= min(self.distances[i][i] + self.distances[j][j], NO_PATH)

    def cost(self, i: int, j: int) -> int:
        """The reduced cost of a path; for `i == j`, of the path to the boundary."""
        if self.distances[i][j] == NO_PATH or self.is_detour(i, j):
            return NO_PATH
        return 2 * self.distances[i][j] - self.y[i] - (self.y[j] if i != j else 0)

    def folded_cost(self, i: int, j: int) -> int:
        """The same, where two events may also be paired by sending both to the boundary."""
        return min(self.cost(i, j), self.cost(i, i) + self.cost(j, j))

    def cycles(self) -> list[Cycle]:
        return sorted(set(self.cycle.values()), key=lambda cycle: cycle.head)

    def around(self, first: int) -> list[int]:
        """The events of an odd cycle in order, from `first`."""
        events = [first]
        while (following := self.mate[events[-1]]) not in (first, None):
            events.append(following)
        return events

    def pair(self, i: int, j: int) -> None:
        self.mate[i], self.mate[j] = j, i
        self.partner[i], self.partner[j] = j, i
