"""The loop of Dijkstra's search: a row of probes for each event that a walk leaves."""

from myhdl import always, always_comb, concat

from detmatch.rtl.blocks import block
from detmatch.rtl.fast.ports import FLOOD, GROW, LAST_RESORT, ROW, TRACE, BestEnd, MateRead, Probe, Quest, WalkStep
from detmatch.rtl.fast.walks.ports import Opening, SearchBounds
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.signals import In, Instances, Out, bit, bits, like


@block
def walk_stepper(
    clk: In, rst: In, quest: In[Quest], span: In[SearchBounds], ring: In[MateRead], nearest: In[Opening],
    best: In[BestEnd], held: Out[Quest], step: Out[WalkStep], steps: Out[Write], probe: Out[Probe], done: Out,
) -> Instances:  # fmt: skip
    """Leave the root, or each event round its cycle, and then the nearest pair for as long as it can matter.

    An augmenting search goes on while the nearest pair ranks before the best end. A walk to a cycle counts less that
    cycle's radius, so bids and floods go on by the widest radius.

    Ports: `quest` and `span` (in); `ring` (in), a read port; `nearest` and `best` (in), from the judge; `held` (out),
    the quest in hand; `step` (out), the row in hand, and `steps` (out), a write port for it; `probe` and `done` (out).
    Latency: 1 to the first probe, and 2 from `nearest.done` to the next or to `done`. Throughput: one probe a cycle.
    """
    reach, bound, slack = bits(len(span.limit) + 1), like(span.limit), like(span.widest)
    inclusive, deciding, following, circling = bit(), bit(), like(step.outer), bit()
    last_slot, before_last = like(step.outer), like(step.outer)

    @always_comb
    def connect() -> None:
        ring.slot.next = step.outer
        probe.kind.next = ROW
        probe.i.next = step.outer
        steps.enable.next = probe.valid
        steps.address.next = step.index
        steps.data.next = concat(step.length, step.rooted, step.earlier, step.inner, step.outer)
        inclusive.next = held.mode != FLOOD and (held.mode != GROW or best.rank == LAST_RESORT)
        if held.mode == FLOOD:
            bound.next = span.limit
        else:
            bound.next = best.length

    @always(clk.posedge)
    def advance() -> None:
        last_slot.next = span.events - 1
        before_last.next = span.events - 2
        slack.next = span.widest
        if held.mode == GROW or held.mode == TRACE:
            slack.next = 0
        following.next = ring.mate
        circling.next = step.rooted and held.mode != GROW and following != held.root
        reach.next = bound + slack + inclusive
        deciding.next = nearest.done

        onward = nearest.found and (nearest.length < reach or (held.mode != FLOOD and not best.found))
        held.valid.next = quest.valid
        done.next = deciding and not circling and not onward
        if probe.valid:
            probe.valid.next = not probe.last
            probe.last.next = probe.j == before_last
            probe.j.next = probe.j + 1
        else:
            probe.valid.next = quest.valid or (deciding and (circling or onward))
            probe.last.next = last_slot == 0
            probe.j.next = 0
        if quest.valid:
            held.mode.next = quest.mode
            held.root.next = quest.root
            held.target.next = quest.target
            step.index.next = 0
            step.outer.next = quest.root
            step.rooted.next = True
            step.length.next = 0
        elif deciding and circling:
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
