"""The loop of Dijkstra's search: a row of probes for each event that a walk leaves."""

from myhdl import always, always_comb, concat

from detmatch.rtl.blocks import block
from detmatch.rtl.fast.ports import (
    AUGMENT,
    FLOOD,
    LAST_RESORT,
    ROW,
    TRACE,
    BestEnd,
    MateRead,
    Probe,
    SearchRequest,
    WalkStep,
)
from detmatch.rtl.fast.walks.ports import NearestPair, SearchBounds
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.signals import In, Instances, Out, bit, bits, like


@block
def walk_stepper(
    clk: In, rst: In, request: In[SearchRequest], bounds: In[SearchBounds], around: In[MateRead],
    nearest: In[NearestPair], best: In[BestEnd], active: Out[SearchRequest], step: Out[WalkStep], steps: Out[Write],
    probe: Out[Probe], done: Out,
) -> Instances:  # fmt: skip
    """Leave the root, or each event round its odd set, and then the nearest pair for as long as it can matter.

    An AUGMENT goes on while the nearest pair ranks before the best end. A walk to an odd set counts less that one's
    dual, so bids and floods go further by the largest dual.

    Ports: `request` and `bounds` (in); `around` (in), a read port; `nearest` and `best` (in), from the judge; `active`
    (out), the request in hand; `step` (out), the row in hand, and `steps` (out), a write port for it; `probe` and
    `done` (out).
    Latency: 1 to the first probe, and 2 from `nearest.done` to the next or to `done`. Throughput: one probe a cycle.
    """
    # A pair is worth entering if it is nearer than `reach`, which is the sum of the next three.
    reach = bits(len(bounds.limit) + 1)
    bound = like(bounds.limit)  # A flood's limit, or the length of the best end.
    slack = like(bounds.largest_dual)  # The most that an end's dual can take off a walk.
    inclusive = bit()  # A pair at exactly that length can still win a tie.
    deciding = bit()  # The row's last answer has been judged, and `reach` has had a cycle to follow.
    following = like(step.outer)  # The next event round the root's odd set.
    more_roots = bit()  # That one has not been left yet.
    last_slot = like(step.outer)
    before_last = like(step.outer)  # Lets `probe.last` be a register.

    @always_comb
    def connect() -> None:
        around.slot.next = step.outer
        probe.kind.next = ROW
        probe.i.next = step.outer
        steps.enable.next = probe.valid
        steps.address.next = step.index
        steps.data.next = concat(step.length, step.rooted, step.earlier, step.inner, step.outer)
        inclusive.next = active.goal != FLOOD and (active.goal != AUGMENT or best.rank == LAST_RESORT)
        if active.goal == FLOOD:
            bound.next = bounds.limit
        else:
            bound.next = best.length

    @always(clk.posedge)
    def advance() -> None:
        last_slot.next = bounds.events - 1
        before_last.next = bounds.events - 2
        slack.next = bounds.largest_dual
        if active.goal == AUGMENT or active.goal == TRACE:
            slack.next = 0
        following.next = around.mate
        more_roots.next = step.rooted and active.goal != AUGMENT and following != active.root
        reach.next = bound + slack + inclusive
        deciding.next = nearest.done

        onward = nearest.found and (nearest.length < reach or (active.goal != FLOOD and not best.found))
        active.valid.next = request.valid
        done.next = deciding and not more_roots and not onward
        # A row probes every slot in turn. Between rows the table is idle, as the next depends on this one's answers.
        if probe.valid:
            probe.valid.next = not probe.last
            probe.last.next = probe.j == before_last
            probe.j.next = probe.j + 1
        else:
            probe.valid.next = request.valid or (deciding and (more_roots or onward))
            probe.last.next = last_slot == 0
            probe.j.next = 0
        if request.valid:
            active.goal.next = request.goal
            active.root.next = request.root
            active.target.next = request.target
            step.index.next = 0
            step.outer.next = request.root
            step.rooted.next = True
            step.length.next = 0
        elif deciding and more_roots:
            # Every event of the root's odd set is left at length 0, before any pair.
            step.index.next = step.index + 1
            step.outer.next = following
        elif deciding and onward:
            step.index.next = step.index + 1
            step.outer.next = nearest.outer
            step.inner.next = nearest.inner
            step.earlier.next = nearest.earlier
            step.rooted.next = False
            step.length.next = nearest.length
        if rst:
            probe.valid.next = False
            deciding.next = False
            done.next = False

    return connect, advance
