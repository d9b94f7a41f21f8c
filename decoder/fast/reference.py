"""The `fast` decoder, written to be read beside `docs/fast.md`: potentials, walks, and Pfaffians for the rest."""

from collections.abc import Sequence

from detmatch.decoder.fast.clusters import find_cluster, solve_cluster
from detmatch.decoder.fast.events import Events, Failure
from detmatch.decoder.fast.limits import event_limit
from detmatch.decoder.fast.potentials import set_greedy_potentials, set_optimal_potentials
from detmatch.decoder.fast.walks import link_odd_sets, open_odd_sets
from detmatch.decoder.graph import NO_PATH, Distances, Solution, Status, with_exits
from detmatch.decoder.settings import Settings


def _remove_excess(events: Events, settings: Settings) -> bool:
    """Search the cluster of each link that missed its bound, and say whether no excess is left."""
    most = settings.max_vertices if settings.fold else settings.max_vertices // 2
    proved = True
    while unmet := [odd_set for odd_set in events.odd_sets() if odd_set.excess]:
        if not settings.split:
            excess = min(NO_PATH, sum(odd_set.excess for odd_set in unmet))
            return solve_cluster(events, list(events.all), excess, settings)
        cluster = find_cluster(events, unmet[0], most)
        proved &= solve_cluster(events, cluster.members, cluster.excess, settings)
        for odd_set in cluster.odd_sets:
            odd_set.excess = 0
    return proved


def _keep_excess(events: Events) -> bool:
    """Leave the matching as the walks made it, and say whether it has no excess."""
    excesses = [odd_set.excess for odd_set in events.odd_sets()]
    if NO_PATH in excesses:
        # A link has no path, so its odd set is left over in a part with no boundary.
        raise Failure(Status.UNMATCHABLE)
    return not any(excesses)


def match_events(events: Events, settings: Settings, exits: Sequence[int] | None = None) -> bool:
    """Give every event a partner, and say whether the matching is proved to be the lightest."""
    if settings.potentials:
        set_greedy_potentials(events, settings.first_potential)
    events.distances = with_exits(events.distances, exits)
    if settings.potentials and settings.assignment:
        set_optimal_potentials(events)
    any_loose = None in events.mate
    if not any_loose and not events.odd_set:
        return True
    if any_loose or not settings.walks:
        # A step is switched off, so there is no matching to start from.
        return solve_cluster(events, list(events.all), NO_PATH, settings)
    link_odd_sets(events)
    open_odd_sets(events)
    return _keep_excess(events) if settings.finish == "none" else _remove_excess(events, settings)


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
    # Partners whose path is a detour each go to the boundary.
    ends = [(i, i if events.is_detour(i, j) else j) for i, j in enumerate(events.partner)]
    weight = sum(events.distances[i][j] for i, j in ends if i <= j)
    matching = tuple((i, j if i < j else len(ends) + i) for i, j in ends if i <= j)
    return Solution(Status.OK, weight, matching, proved=proved)
