"""Potentials: greedy ones first, and then the optimal ones of the assignment problem.

The assignment is symmetric, so its row and column duals are kept as one, and its cycles as they are found: a loop
is a path to the boundary, a cycle of two is a pair, and no longer one is even.
"""

from detmatch.decoder.fast.events import Cycle, Events, Failure
from detmatch.decoder.fast.search import BOUNDARY, FREE, LAST_RESORT, ONWARD, Key, Search, Step
from detmatch.decoder.graph import Status


def set_greedy_potentials(events: Events, cap: int) -> None:
    """Grow each event half-way to its nearest neighbour, and settle those that choose each other."""
    potentials = [cap for _ in events.all]
    nearest: dict[int, int] = {}
    for j in events.all:
        for i in range(j, -1, -1):
            room = events.cost(i, j) if i == j else events.cost(i, j) // 2
            for event, other in ((i, j), (j, i)):
                if room < potentials[event]:
                    potentials[event], nearest[event] = room, other
    events.y = potentials
    for i, j in nearest.items():
        if nearest.get(j) == i:
            events.pair(i, j)


def _shift_pairs(events: Events, step: Step, event: int) -> None:
    """Pair the end of a walk with `event`, and each event that it entered with the one it came from."""
    for each in step.back():
        events.pair(each.outer, event)
        if each.inner is not None:
            event = each.inner


def _close_cycle(events: Events, near: Step, far: Step) -> None:
    """Two walks from one root have met. From where they part, they are an odd cycle."""
    out, home = list(near.back()), list(far.back())
    while len(out) > 1 and len(home) > 1 and out[-2].outer == home[-2].outer:
        out.pop(), home.pop()
    fork = out[-1]
    ring = [fork.outer]
    ring += [event for step in reversed(out[:-1]) for event in (step.inner, step.outer) if event is not None]
    ring += [event for step in home[:-1] for event in (step.outer, step.inner) if event is not None]
    if fork.before is not None and fork.inner is not None:
        _shift_pairs(events, fork.before, fork.inner)
    cycle = Cycle(near.outer)
    for event, following in zip(ring, [*ring[1:], ring[0]], strict=True):
        events.mate[event], events.cycle[event] = following, cycle


def _break_cycle(events: Events, taken: int) -> None:
    """Pair up what is left of an odd cycle without one of its events."""
    ring = events.around(taken)
    for event in ring:
        del events.cycle[event]
    for i, j in zip(ring[1::2], ring[2::2], strict=True):
        events.pair(i, j)


def augment(events: Events, root: int) -> None:
    """Give a loose event its shortest augmenting path, and move the potentials so that the path is tight."""

    def judge(step: Step, j: int, length: int) -> Key | None:
        if j == step.outer or events.mate[j] == j:
            return Key(length, BOUNDARY, j)
        if j in search.steps:
            # Both ends of this path are growing. Within one search their potentials have the same parity.
            return Key((length + search.steps[j].length) // 2, LAST_RESORT, j)
        if j in events.cycle:
            return Key(length, FREE, events.cycle[j].head)
        return Key(length, FREE, j) if events.mate[j] is None else None

    search = Search(events, [root], judge, once=True)
    end = search.run(lambda length, best: best is None or (length, ONWARD) < best.key[:2])
    if end is None:
        raise Failure(Status.UNMATCHABLE)
    for step in search.steps.values():
        events.y[step.outer] += end.key.length - step.length
        if step.inner is not None:
            events.y[step.inner] -= end.key.length - step.length
    if end.key.rank == LAST_RESORT:
        _close_cycle(events, end.step, search.steps[end.event])
        return
    if end.event in events.cycle:
        _break_cycle(events, end.event)
    _shift_pairs(events, end.step, end.event)


def set_optimal_potentials(events: Events) -> None:
    for event in events.all:
        if events.mate[event] is None:
            augment(events, event)
