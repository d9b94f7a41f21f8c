"""The reduced decoder, written to be read beside `docs/fast.md`: potentials, split, fold and solve.

Weights are doubled here, so that half of one is a whole number.
"""

from dataclasses import dataclass

from detmatch.decoder.fast.limits import event_limit
from detmatch.decoder.fast.pfaffian.search import ClusterSearch
from detmatch.decoder.graph import NO_PATH, Distances, Solution, Status
from detmatch.decoder.settings import Settings


@dataclass(eq=False)
class _Cluster:
    """Events that are matched among themselves. `gap` is 0 until the cluster has been solved."""

    events: list[int]
    solved: bool = False
    gap: int = 0
    proved: bool = True


class _Failure(Exception):
    def __init__(self, status: Status) -> None:
        self.status = status


class _Shot:
    """A shot being decoded. An event that is its own `mate` is matched to the boundary."""

    def __init__(self, distances: Distances, settings: Settings) -> None:
        self.distances, self.settings = distances, settings
        self.events = range(len(distances))
        self.y = [0] * len(distances)
        self.mate = list(self.events)
        self.cluster = [_Cluster([i]) for i in self.events]

    def is_detour(self, i: int, j: int) -> bool:
        """Whether two events do as well by going to the boundary. No optimum needs such a path."""
        return i != j and self.distances[i][j] >= min(self.distances[i][i] + self.distances[j][j], NO_PATH)

    def cost(self, i: int, j: int) -> int:
        """The reduced cost of a path; for `i == j`, of the path to the boundary."""
        if self.distances[i][j] == NO_PATH or self.is_detour(i, j):
            return NO_PATH
        return 2 * self.distances[i][j] - self.y[i] - (self.y[j] if i != j else 0)

    def folded_cost(self, i: int, j: int) -> int:
        return min(self.cost(i, j), self.cost(i, i) + self.cost(j, j))

    def join(self, i: int, j: int, *, solved: bool = False) -> _Cluster:
        joined = _Cluster(sorted({*self.cluster[i].events, *self.cluster[j].events}), solved)
        for event in joined.events:
            self.cluster[event] = joined
        if solved:
            self.mate[i], self.mate[j] = j, i
        return joined

    def set_potentials(self) -> None:
        """Grow each event half-way to its nearest neighbour, and settle those that choose each other."""
        potentials = [self.settings.first_potential for _ in self.events]
        nearest: dict[int, int] = {}
        for j in self.events:
            for i in range(j, -1, -1):
                room = self.cost(i, j) if i == j else self.cost(i, j) // 2
                for event, other in ((i, j), (j, i)):
                    if room < potentials[event]:
                        potentials[event], nearest[event] = room, other
        self.y = potentials
        for i, j in nearest.items():
            if nearest.get(j) == i:
                self.join(i, j, solved=True)

    def raise_potentials(self) -> None:
        """Grow each event that is still loose until it touches another or the boundary."""
        loose = {i for i in self.events if not self.cluster[i].solved}
        for i in self.events:
            if i in loose:
                slack, _, j = min((self.cost(i, j), j not in loose, j) for j in self.events)
                if slack == NO_PATH:
                    raise _Failure(Status.UNMATCHABLE)
                self.y[i] += slack
                self.join(i, j, solved=len(self.cluster[j].events) == 1)
                loose -= {i, j}

    def cluster_graph(self, events: list[int]) -> tuple[int, int, dict[tuple[int, int], int]]:
        """A cluster's vertex count, a cost that all its matchings share, and its edges' further costs."""
        m = len(events)
        pairs = [(a, b) for b in range(m) for a in range(b)]
        to_boundary = [self.cost(i, i) for i in events]
        if not self.settings.fold and m > 2:
            costs = {(a, b): self.cost(events[a], events[b]) for a, b in pairs}
            costs |= {(a, m + a): to_boundary[a] for a in range(m)} | {(m + a, m + b): 0 for a, b in pairs}
            return 2 * m, NO_PATH if m % 2 and min(to_boundary) == NO_PATH else 0, costs
        costs = {(a, b): self.folded_cost(events[a], events[b]) for a, b in pairs}
        if m % 2 == 0:
            return m, 0, costs
        base = min(to_boundary)
        return m + 1, base, costs | {(a, m): cost - base for a, cost in enumerate(to_boundary) if cost < NO_PATH}

    def intruder(self, events: list[int], gap: int) -> int | None:
        """The nearest event outside a cluster that the two gaps together could pay to reach."""
        outside = [j for j in self.events if j not in events] if gap else []
        paths = ((self.cost(i, j), i, j) for i in events for j in outside)
        close = [path for path in paths if path[0] < min(gap + self.cluster[path[2]].gap, NO_PATH)]
        return min(close)[2] if close else None

    def solve_cluster(self, cluster: _Cluster) -> None:
        """Solve a cluster, or else merge it with one that it may depend on."""
        events = cluster.events
        size, base, costs = self.cluster_graph(events)
        if size > self.settings.max_vertices:
            raise _Failure(Status.TOO_LARGE)
        search = ClusterSearch(size, costs, self.settings)
        if base < NO_PATH and size == 2 and costs[0, 1] < NO_PATH:
            base, search.matching, search.cost = base + costs[0, 1], ((0, 1),), 0
        elif base < NO_PATH:
            search.draft()

        if (intruder := self.intruder(events, base + search.cost)) is not None:
            self.join(events[0], intruder)
            return
        if base == NO_PATH:
            raise _Failure(Status.UNMATCHABLE)
        if size > 2:
            search.polish()
        if search.matching is None:
            raise _Failure(Status.NO_CANDIDATE if search.nonzero else Status.OVERFLOW)
        cluster.solved, cluster.gap, cluster.proved = True, base + search.cost, search.cost == 0
        for a, b in search.matching:
            if a < len(events):
                i, j = events[a], events[b if b < len(events) else a]
                self.mate[i], self.mate[j] = j, i

    def solution(self) -> Solution:
        k = len(self.events)
        mates = [i if self.is_detour(i, j) else j for i, j in enumerate(self.mate)]
        weight = sum(self.distances[i][j] for i, j in enumerate(mates) if i <= j)
        matching = tuple((i, j if i < j else k + i) for i, j in enumerate(mates) if i <= j)
        return Solution(Status.OK, weight, matching, proved=all(cluster.proved for cluster in self.cluster))


def solve_reduced(distances: Distances, settings: Settings) -> Solution:
    """Match k events. In the result, the pair `(i, k + i)` matches event i to the boundary."""
    if len(distances) > event_limit(settings):
        return Solution(Status.TOO_LARGE)
    shot = _Shot(distances, settings)
    try:
        if settings.potentials:
            shot.set_potentials()
            shot.raise_potentials()
        if not settings.split:
            shot.cluster = [_Cluster(list(shot.events))] * len(distances)
        while unsolved := [cluster for cluster in shot.cluster if not cluster.solved]:
            shot.solve_cluster(unsolved[0])
    except _Failure as failure:
        return Solution(failure.status)
    return shot.solution()
