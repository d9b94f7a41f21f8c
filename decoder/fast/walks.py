"""Alternating walks: they bound the gap that odd sets leave, and they usually meet the bound."""

from detmatch.decoder.fast.events import Events, OddSet
from detmatch.decoder.fast.search import BOUNDARY, FREE, LAST_RESORT, End, Key, Search, Step
from detmatch.decoder.graph import NO_PATH
from detmatch.decoder.settings import MAX_BIDS


def _is_boundary(events: Events, step: Step, j: int) -> bool:
    """Whether a walk ends at the boundary: by its own path there, or by taking the place of an event settled there."""
    return j == step.outer or events.mate[j] == j


def _search_for_link(events: Events, bidder: OddSet, last_bid: bool) -> End | None:
    """BID and LAST_BID: the first walk to become tight as the bidder's dual grows. A last bid breaks no link."""
    largest_dual = max(odd_set.dual for odd_set in events.odd_sets())

    def judge(step: Step, j: int, length: int) -> Key | None:
        if _is_boundary(events, step, j):
            return Key(length, BOUNDARY, j)
        other = events.odd_set.get(j)
        if other is None or other is bidder:
            return None
        if other.link is None:
            return Key(length - other.dual, FREE, other.head)
        if other.link is other:
            return Key(length - other.dual, BOUNDARY, other.head)
        return None if last_bid else Key(length - other.dual, LAST_RESORT, other.head)

    search = Search(events, events.around(bidder.head), judge, once=False)
    # A longer walk can still win, since the dual at its end comes off.
    return search.run(lambda length, best: best is None or length - largest_dual <= best.key.length)


def _bid(events: Events, bidder: OddSet) -> None:
    """Grow a free odd set's dual until a walk is tight, and link it to that walk's end if it can be had."""
    bidder.bids += 1
    last_bid = bidder.bids > MAX_BIDS
    end = _search_for_link(events, bidder, last_bid)
    if end is not None and not last_bid:
        bidder.dual = end.key.length
    other = None if end is None else events.odd_set.get(end.event)
    if other is None or other is bidder:
        bidder.link = bidder
    elif other.link is None or other.link is other:
        bidder.link, other.link = other, bidder
    else:
        # The nearest odd set is linked to a third. It gives up that and its dual, and all three bid again.
        other.link.link = None
        other.link = None
        other.dual = 0


def link_odd_sets(events: Events) -> None:
    """Join the odd sets to each other or to the boundary. Their duals then add up to a bound on the gap."""
    odd_sets = events.odd_sets()
    while free := [odd_set for odd_set in odd_sets if odd_set.link is None]:
        _bid(events, free[0])


def _trace(events: Events, odd_set: OddSet) -> End | None:
    """TRACE: the shortest walk along an odd set's link."""

    def judge(step: Step, j: int, length: int) -> Key | None:
        if odd_set.link is odd_set:
            return Key(length, BOUNDARY, j) if _is_boundary(events, step, j) else None
        other = events.odd_set.get(j)
        return Key(length, FREE, other.head) if other is not None and other is odd_set.link else None

    search = Search(events, events.around(odd_set.head), judge, once=False)
    return search.run(lambda length, best: best is None or length <= best.key.length)


def _match(events: Events, moved: set[int], i: int, j: int) -> None:
    """Make two events partners. Their mates stay as they are, for the searches that are yet to come."""
    events.partner[i], events.partner[j] = j, i
    moved.update((i, j))


def _open_at(events: Events, moved: set[int], taken: int) -> None:
    for i, j in events.pairs_without(taken):
        _match(events, moved, i, j)


def _follow_link(events: Events, moved: set[int], odd_set: OddSet) -> int:
    """Shift the pairs along a link's walk, from its far end back, and open its odd sets. Returns what that costs."""
    end = _trace(events, odd_set)
    last = Step(odd_set.head) if end is None else end.step
    # The event that needs a new partner, or None for the boundary.
    waiting = None
    if end is not None and end.event != last.outer and end.event not in moved:
        waiting = end.event
        if odd_set.link is not odd_set:
            _open_at(events, moved, waiting)

    cost = 0
    steps = list(last.back())
    for step in steps:
        if step.outer in moved:
            # A pair that a walk has moved already is passed by, on a direct path.
            continue
        partner = step.outer if waiting is None else waiting
        _match(events, moved, step.outer, partner)
        cost += events.folded_cost(step.outer, partner)
        waiting = step.inner
        if waiting is not None:
            moved.add(waiting)
    _open_at(events, moved, steps[-1].outer)
    return cost


def open_odd_sets(events: Events) -> None:
    """Follow each link's walk to make a perfect matching, and note what it costs beyond the bound."""
    moved: set[int] = set()
    for odd_set in events.odd_sets():
        assert odd_set.link is not None
        if odd_set.link.head < odd_set.head:
            # This link has been followed from its other end.
            continue
        cost = _follow_link(events, moved, odd_set)
        bound = sum(end.dual for end in {odd_set, odd_set.link})
        odd_set.excess = NO_PATH if cost >= NO_PATH else cost - bound
