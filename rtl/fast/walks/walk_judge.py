"""Keeps a search's nearest pair and its best end."""

from myhdl import always, concat

from detmatch.rtl.blocks import block
from detmatch.rtl.fast.ports import MARK, QUEUE, BestEnd, FlagChange
from detmatch.rtl.fast.walks.ports import NearestPair, Offer
from detmatch.rtl.signals import In, Instances, Out, like


@block
def walk_judge(
    clk: In, rst: In, starting: In, probing: In, offer: In[Offer], limit: In, nearest: Out[NearestPair],
    best: Out[BestEnd], change: Out[FlagChange],
) -> Instances:  # fmt: skip
    """Keep the nearest pair of a row and the best end of a search. The first found wins a tie.

    In a flood, mark what lies within the limit, and queue each odd set that does.

    Ports: `starting` (in), a new search; `probing` (in), high from a row's first probe to its last; `offer` and
    `limit` (in); `nearest`, `best` and `change` (out).
    Latency: 1. Throughput: one event a cycle.
    """
    was_probing = like(probing)

    @always(clk.posedge)
    def judge() -> None:
        was_probing.next = probing
        nearest.done.next = offer.pair.done and not rst
        if probing and not was_probing:
            # A new row starts.
            nearest.found.next = False
        elif offer.pair.found and (not nearest.found or offer.pair.length < nearest.length):
            nearest.found.next = True
            nearest.length.next = offer.pair.length
            nearest.inner.next = offer.pair.inner
            nearest.outer.next = offer.pair.outer
            nearest.earlier.next = offer.pair.earlier

        if starting:
            best.found.next = False
            best.near.next = 0
        elif offer.end.found:
            # Ends are ordered by length, then rank, then name: one comparison of the three side by side.
            if not best.found or concat(offer.end.length, offer.end.rank, offer.end.name) < concat(
                best.length, best.rank, best.name
            ):
                best.found.next = True
                best.to_odd_set.next = offer.end.to_odd_set
                best.rank.next = offer.end.rank
                best.length.next = offer.end.length
                best.name.next = offer.end.name
                best.reached.next = offer.end.reached
                best.outer.next = offer.end.outer
                best.near.next = offer.end.near
                best.far.next = offer.end.far

        change.valid.next = offer.floods and (offer.rooted or offer.end.length < limit) and not rst
        change.slot.next = offer.end.name
        if offer.end.to_odd_set:
            change.action.next = QUEUE
        else:
            change.action.next = MARK

    return judge
