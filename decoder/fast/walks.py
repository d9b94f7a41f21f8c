"""Alternating walks: they bound the gap that odd cycles leave, and they usually meet the bound."""

from detmatch.decoder.fast.events import Cycle, Events
from detmatch.decoder.fast.search import BOUNDARY, FREE, LAST_RESORT, End, Key, Search, Step
from detmatch.decoder.graph import NO_PATH
from detmatch.decoder.settings import MAX_BIDS


def _is_boundary(events: Events, step: Step, j: int) -> bool:
    return j == step.outer or events.mate[j] == j


def _bid(events: Events, cycle: Cycle, widest: int) -> None:
    """Grow a free cycle's radius until a walk is tight, and link it to that walk's end if it can be had."""
    cycle.bids += 1
    patient = cycle.bids <= MAX_BIDS

    def judge(step: Step, j: int, length: int) -> Key | None:
        if _is_boundary(events, step, j):
            return Key(length, BOUNDARY, j)
        if (other := events.cycle.get(j, cycle)) is cycle:
            return None
        if other.link in (None, other):
            return Key(length - other.radius, FREE if other.link is None else BOUNDARY, other.head)
        return Key(length - other.radius, LAST_RESORT, other.head) if patient else None

    search = Search(events, events.around(cycle.head), judge, once=False)
    end = search.run(lambda length, best: best is None or length - widest <= best.key.length)
    other = cycle if end is None else events.cycle.get(end.event, cycle)
    if end is not None and patient:
        cycle.radius = end.key.length
    if (third := other.link) is not None and third is not other:
        # The nearest cycle has a link already. It gives up that and its radius, and all three bid again.
        other.link, third.link, other.radius = None, None, 0
    else:
        cycle.link, other.link = other, cycle


def link_cycles(events: Events) -> None:
    """Join the odd cycles to each other or to the boundary. The radii then add up to a bound on the gap."""
    cycles = events.cycles()
    while free := [cycle for cycle in cycles if cycle.link is None]:
        _bid(events, free[0], max(cycle.radius for cycle in cycles))


def _walk_of(events: Events, cycle: Cycle) -> End | None:
    """The shortest walk along a cycle's link."""

    def judge(step: Step, j: int, length: int) -> Key | None:
        if cycle.link is cycle:
            return Key(length, BOUNDARY, j) if _is_boundary(events, step, j) else None
        other = events.cycle.get(j)
        return Key(length, FREE, other.head) if other is not None and other is cycle.link else None

    search = Search(events, events.around(cycle.head), judge, once=False)
    return search.run(lambda length, best: best is None or length <= best.key.length)


def open_cycles(events: Events) -> None:
    """Follow each link's walk to make a perfect matching, and note what it costs beyond the bound."""
    partner, moved = events.partner, set[int]()

    def match(i: int, j: int) -> int:
        partner[i], partner[j] = j, i
        moved.update((i, j))
        return events.folded_cost(i, j)

    def open_at(taken: int) -> None:
        ring = events.around(taken)
        for i, j in zip(ring[1::2], ring[2::2], strict=True):
            match(i, j)

    for cycle in events.cycles():
        assert cycle.link is not None
        if cycle.link.head < cycle.head:
            continue
        end = _walk_of(events, cycle)
        step = Step(cycle.head) if end is None else end.step
        waiting = None if end is None or end.event == step.outer or end.event in moved else end.event
        if cycle.link is not cycle and waiting is not None:
            open_at(waiting)
        cost = 0
        for each in step.back():
            # A pair that a walk has moved already is passed by, on a direct path.
            if each.outer not in moved:
                cost += match(each.outer, each.outer if waiting is None else waiting)
                waiting = each.inner
                moved.update(() if waiting is None else (waiting,))
        open_at(each.outer)
        cycle.excess = NO_PATH if cost >= NO_PATH else cost - sum(end.radius for end in {cycle, cycle.link})
