"""The `fast` decoder, written to be read beside `docs/fast.md`: potentials, walks, and Pfaffians for the rest."""

from collections.abc import Sequence

from detmatch.decoder.fast.clusters import cluster_round, solve_cluster
from detmatch.decoder.fast.events import Events, Failure
from detmatch.decoder.fast.limits import event_limit
from detmatch.decoder.fast.potentials import set_greedy_potentials, set_optimal_potentials
from detmatch.decoder.fast.walks import link_cycles, open_cycles
from detmatch.decoder.graph import NO_PATH, Distances, Solution, Status
from detmatch.decoder.settings import Settings


def match_events(events: Events, settings: Settings, exits: Sequence[int] | None = None) -> bool:
    """Give every event a partner, and say whether the matching is proved to be the lightest."""
    if settings.potentials:
        set_greedy_potentials(events, settings.first_potential)
    if exits is not None:
        rows = enumerate(zip(events.distances, exits, strict=True))
        events.distances = [[*row[:i], min(row[i], other), *row[i + 1 :]] for i, (row, other) in rows]
    if settings.potentials and settings.assignment:
        set_optimal_potentials(events)
    if None not in events.mate and not events.cycle:
        return True
    if None in events.mate or not settings.walks:
        return solve_cluster(events, list(events.all), NO_PATH, settings)

    link_cycles(events)
    open_cycles(events)
    proved, most = True, settings.max_vertices if settings.fold else settings.max_vertices // 2
    while unmet := [cycle for cycle in events.cycles() if cycle.excess]:
        if not settings.split:
            return solve_cluster(events, list(events.all), min(NO_PATH, sum(c.excess for c in unmet)), settings)
        cluster = cluster_round(events, unmet[0], most)
        proved &= solve_cluster(events, cluster.members, cluster.excess, settings)
        for cycle in cluster.cycles:
            cycle.excess = 0
    return proved


def solve_distances(distances: Distances, settings: Settings, exits: Sequence[int] | None = None) -> Solution:
    """Match k events. In the result, the pair `(i, k + i)` matches event i to the boundary.

    `exits` are further paths to the boundary, which greedy potentials do not see. None is under half of their cap.
    """
    if len(distances) > event_limit(settings):
        return Solution(Status.TOO_LARGE)
    events = Events(distances)
    try:
        proved = match_events(events, settings, exits)
    except Failure as failure:
        return Solution(failure.status)
    ends = [(i, i if events.is_detour(i, j) else j) for i, j in enumerate(events.partner)]
    weight = sum(events.distances[i][j] for i, j in ends if i <= j)
    matching = tuple((i, j if i < j else len(ends) + i) for i, j in ends if i <= j)
    return Solution(Status.OK, weight, matching, proved=proved)
