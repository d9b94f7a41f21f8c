"""Potentials: greedy ones first, and then the optimal ones of the assignment problem.

The assignment is symmetric, so its row and column duals are kept as one potential. It sends each event to the
boundary, to a mate that it is paired with, or round an odd set: a loop of even length would fall into pairs.
"""

from detmatch.decoder.fast.events import Events, Failure, OddSet
from detmatch.decoder.fast.search import BOUNDARY, FREE, LAST_RESORT, ONWARD, Key, Search, Step
from detmatch.decoder.graph import Status


def set_greedy_potentials(events: Events, cap: int) -> None:
    """Grow each event half-way to its nearest neighbour, and settle those that choose each other."""
    potential = [cap for _ in events.all]
    nearest: dict[int, int] = {}
    for j in events.all:
        for i in range(j, -1, -1):
            # Two events share a path between them. One has its path to the boundary to itself.
            limit = events.cost(i, j) if i == j else events.cost(i, j) // 2
            for event, other in ((i, j), (j, i)):
                if limit < potential[event]:
                    potential[event] = limit
                    nearest[event] = other
    events.potential = potential
    for i, j in nearest.items():
        if nearest.get(j) == i:
            events.pair(i, j)


def _shift_pairs(events: Events, last: Step, event: int) -> None:
    """Pair the end of a walk with `event`, and each event that it entered with the one it came from."""
    for step in last.back():
        events.pair(step.outer, event)
        if step.inner is not None:
            event = step.inner


def _close_odd_set(events: Events, near: Step, far: Step) -> None:
    """Two walks from one root have met. From the fork where they part, they are a loop of odd length."""
    out = list(near.back())
    home = list(far.back())
    while len(out) > 1 and len(home) > 1 and out[-2].outer == home[-2].outer:
        out.pop()
        home.pop()
    fork = out[-1]
    loop = [fork.outer]
    loop += [event for step in reversed(out[:-1]) for event in (step.inner, step.outer) if event is not None]
    loop += [event for step in home[:-1] for event in (step.outer, step.inner) if event is not None]
    if fork.before is not None and fork.inner is not None:
        # The fork leaves its mate for the loop, so the pairs shift from there back to the root.
        _shift_pairs(events, fork.before, fork.inner)
    odd_set = OddSet(near.outer)
    for event, following in zip(loop, [*loop[1:], loop[0]], strict=True):
        events.mate[event] = following
        events.odd_set[event] = odd_set


def _break_odd_set(events: Events, taken: int) -> None:
    """Pair up what is left of an odd set without one of its events."""
    for event in events.around(taken):
        del events.odd_set[event]
    for i, j in events.pairs_without(taken):
        events.pair(i, j)


def _move_potentials(events: Events, search: Search, length: int) -> None:
    """Make every walk of this length tight. A pair stays tight, as one end rises by as much as the other falls."""
    for step in search.steps.values():
        events.potential[step.outer] += length - step.length
        if step.inner is not None:
            events.potential[step.inner] -= length - step.length


def augment(events: Events, root: int) -> None:
    """AUGMENT: give a loose event its shortest augmenting path, and move the potentials so that the path is tight."""

    def judge(step: Step, j: int, length: int) -> Key | None:
        if j == step.outer or events.mate[j] == j:
            return Key(length, BOUNDARY, j)
        if j in search.steps:
            # Both ends of this path are growing. Within one search their potentials have the same parity.
            return Key((length + search.steps[j].length) // 2, LAST_RESORT, j)
        if j in events.odd_set:
            return Key(length, FREE, events.odd_set[j].head)
        return Key(length, FREE, j) if events.mate[j] is None else None

    search = Search(events, [root], judge, once=True)
    end = search.run(lambda length, best: best is None or (length, ONWARD) < (best.key.length, best.key.rank))
    if end is None:
        raise Failure(Status.UNMATCHABLE)
    _move_potentials(events, search, end.key.length)
    if end.key.rank == LAST_RESORT:
        _close_odd_set(events, end.step, search.steps[end.event])
        return
    if end.event in events.odd_set:
        _break_odd_set(events, end.event)
    _shift_pairs(events, end.step, end.event)


def set_optimal_potentials(events: Events) -> None:
    for event in events.all:
        if events.mate[event] is None:
            augment(events, event)
