"""Links the odd sets by their bids, and then has each link's walk followed."""

from myhdl import Signal, always, enum

from detmatch.rtl.blocks import block
from detmatch.rtl.fast.events.event_flags import CHANGE_LATENCY
from detmatch.rtl.fast.ports import (
    AUGMENT,
    BID,
    LAST_BID,
    LAST_RESORT,
    PAIRED,
    PEND,
    PEND_HEADS,
    TRACE,
    UNPEND,
    CostSum,
    FlagChange,
    OddSetRead,
    SearchOutcome,
    SearchRequest,
    Worklist,
)
from detmatch.rtl.fast.walks.ports import OddSetWrites
from detmatch.rtl.signals import In, Instances, Out, bit, bits, like, width_for

Phase = enum("IDLE", "PICKING", "ASKING", "BIDDING", "ANSWERING", "EVICTING", "WALKING", "SUMMING")


@block
def odd_set_linker(
    clk: In, rst: In, opened: In, start: In, worklist: In[Worklist], odd_set: In[OddSetRead], bids: In,
    request: Out[SearchRequest], outcome: In[SearchOutcome], followed: In, drained: In, costs: In[CostSum],
    writes: Out[OddSetWrites], change: Out[FlagChange], largest_dual: Out, done: Out, *, max_bids: int,
) -> Instances:  # fmt: skip
    """Let the lowest free odd set bid until none is free. Then open the odd sets, link by link.

    So it makes two passes over the heads, each through PICKING and ASKING. A bid goes on by BIDDING, ANSWERING and
    EVICTING, and a trace by WALKING and SUMMING.

    Afterwards the only heads are those of links that cost more than their duals, and `writes.excess` has had how much.

    Ports: `opened` (in), a new shot; `start` and `worklist` (in); `odd_set` and `bids` (in), a read port; `request`
    (out), answered by `outcome` (in) and then by `followed`, `drained` and `costs` (in); `writes`, `change`,
    `largest_dual` and `done` (out).
    Latency: 2 to each request, and `CHANGE_LATENCY` after each change of the worklist. Throughput: one shot at a time.
    """
    no_matching = (1 << len(costs.total)) - 1
    phase = Signal(Phase.IDLE)
    pause = bits(width_for(CHANGE_LATENCY))  # Cycles until the worklist shows the last change. No phase acts before.
    tracing = bit()  # This is the second pass.
    own = like(odd_set.head)  # The head whose turn it is.
    may_grow = bit()  # It has bids left, so this one sets its dual.
    own_dual = like(odd_set.dual)
    bound = bits(len(odd_set.dual) + 1)  # The sum of the duals at the ends of the link that is being traced.

    @always(clk.posedge)
    def link_up() -> None:
        # After a bid, this rank means an odd set that is linked to a third. After AUGMENT, that two walks met.
        contested = outcome.best.found and outcome.best.rank == LAST_RESORT
        to_odd_set = outcome.best.found and outcome.best.to_odd_set
        request.valid.next = False
        request.root.next = own
        change.valid.next = False
        change.slot.next = odd_set.head
        done.next = False
        writes.head.next = odd_set.head
        writes.sets_dual.next = False
        writes.sets_link.next = False
        writes.sets_bids.next = False
        writes.sets_excess.next = False
        writes.dual.next = 0
        writes.link.next = own
        if odd_set.head == own:
            bound.next = own_dual
        else:
            bound.next = own_dual + odd_set.dual
        if opened:
            largest_dual.next = 0
        elif writes.sets_dual and writes.dual > largest_dual:
            largest_dual.next = writes.dual

        if pause != 0:
            pause.next = pause - 1
        elif phase == Phase.IDLE:
            # An AUGMENT whose walks met has made a new odd set, which starts with no dual and no bids.
            writes.head.next = outcome.best.outer
            writes.bids.next = 0
            writes.sets_dual.next = outcome.done and outcome.goal == AUGMENT and contested
            writes.sets_bids.next = outcome.done and outcome.goal == AUGMENT and contested
            tracing.next = False
            change.action.next = PEND_HEADS
            if start:
                change.valid.next = True
                pause.next = CHANGE_LATENCY
                phase.next = Phase.PICKING
        elif phase == Phase.PICKING:
            # Take the lowest head of the worklist. When the first pass has emptied that, fill it again for the second.
            own.next = worklist.first
            odd_set.head.next = worklist.first
            change.action.next = PEND_HEADS
            if worklist.any_pending:
                phase.next = Phase.ASKING
            elif not tracing:
                tracing.next = True
                change.valid.next = True
                pause.next = CHANGE_LATENCY
            else:
                done.next = True
                phase.next = Phase.IDLE
        elif phase == Phase.ASKING and not tracing:
            # The read port now shows this odd set. Its bids are counted only as far as `max_bids`.
            may_grow.next = bids < max_bids
            writes.sets_bids.next = bids < max_bids
            writes.bids.next = bids + 1
            request.valid.next = True
            if bids < max_bids:
                request.goal.next = BID
            else:
                request.goal.next = LAST_BID
            phase.next = Phase.BIDDING
        elif phase == Phase.BIDDING:
            # The walk's length is the new dual, and its end the link: to itself for the boundary. A contested bidder
            # stays in the worklist, so the link that is written for it does not count.
            writes.dual.next = outcome.best.length
            if to_odd_set:
                writes.link.next = outcome.best.name
            change.action.next = UNPEND
            if outcome.done:
                writes.sets_dual.next = outcome.best.found and may_grow
                writes.sets_link.next = True
                change.valid.next = not contested
                if to_odd_set:
                    odd_set.head.next = outcome.best.name
                    phase.next = Phase.ANSWERING
                else:
                    pause.next = CHANGE_LATENCY
                    phase.next = Phase.PICKING
        elif phase == Phase.ANSWERING and not contested:
            # The odd set that was reached links back. That takes a cycle, as the memories have one write port.
            writes.sets_link.next = True
            change.valid.next = True
            change.action.next = UNPEND
            pause.next = CHANGE_LATENCY
            phase.next = Phase.PICKING
        elif phase == Phase.ANSWERING:
            # The nearest odd set is linked to a third. It gives up that and its dual, and all three bid again.
            writes.sets_dual.next = True
            change.valid.next = True
            change.action.next = PEND
            odd_set.head.next = odd_set.link
            phase.next = Phase.EVICTING
        elif phase == Phase.EVICTING:
            # The read port has moved on to the third odd set, which joins the worklist too.
            change.valid.next = True
            pause.next = CHANGE_LATENCY
            phase.next = Phase.PICKING

        elif phase == Phase.ASKING:
            # The second pass. The read port moves on to the link's other end, for `bound`.
            own_dual.next = odd_set.dual
            odd_set.head.next = odd_set.link
            request.goal.next = TRACE
            request.target.next = odd_set.link
            change.valid.next = True
            pause.next = CHANGE_LATENCY
            if odd_set.link < own:
                # This link has been traced from its other end, which holds any excess.
                change.action.next = PAIRED
                phase.next = Phase.PICKING
            else:
                change.action.next = UNPEND
                request.valid.next = True
                phase.next = Phase.WALKING
        elif phase == Phase.WALKING:
            # The search finds the link's walk, and the follower shifts the pairs along it.
            if followed:
                phase.next = Phase.SUMMING
        else:
            # SUMMING. Once the new pairs have been added up, a link that meets its bound loses its head.
            writes.head.next = own
            writes.excess.next = costs.total - bound
            if costs.total == no_matching:
                writes.excess.next = no_matching
            change.slot.next = own
            change.action.next = PAIRED
            if drained:
                writes.sets_excess.next = True
                change.valid.next = costs.total == bound
                pause.next = CHANGE_LATENCY
                phase.next = Phase.PICKING
        if rst:
            phase.next = Phase.IDLE
            pause.next = 0
            request.valid.next = False
            change.valid.next = False
            done.next = False

    return link_up
