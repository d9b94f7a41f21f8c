"""Says what each event of a row is to the search, while its path is still being read."""

from myhdl import always, always_comb

from detmatch.rtl.blocks import block
from detmatch.rtl.fast.ports import (
    BID,
    BOUNDARY,
    FLOOD,
    FREE,
    GROW,
    LAST_RESORT,
    TRACE,
    CycleRead,
    MateRead,
    Probe,
    Quest,
    WalkStep,
)
from detmatch.rtl.fast.walks.ports import ENTERED, LEFT, UNSEEN, Sighting
from detmatch.rtl.signals import In, Instances, Out, bit, like


@block
def walk_sight(
    clk: In, reading: In[Probe], held: In[Quest], step: In[WalkStep], mates: In[MateRead], cycles: In[CycleRead],
    is_pending: In, slot: Out, stored: In, sighting: Out[Sighting],
) -> Instances:  # fmt: skip
    """Read an event's mate, then its cycle and its label, and then decide what a walk that reaches it does.

    Ports: `reading`, `held` and `step` (in); `mates` and `cycles` (in), read ports; `is_pending` (in), the flag of
    `cycles.head`; `slot` (out), for its label `stored` (in); `sighting` (out).
    Latency: 3, so that `sighting` comes with the probe's answer. Throughput: one event a cycle.
    """
    source_at = 2 + len(sighting.length)
    label_top = len(stored)
    early_mate, early_cycle, early_subject = like(slot), bit(), bit()
    mate, name, source, radius, length = like(slot), like(slot), like(slot), like(cycles.radius), like(cycles.radius)
    on_cycle, subject, at_boundary, loose, anchored, own, wanted = (bit() for _ in range(7))
    state, to_boundary = like(sighting.state), bit()

    @always_comb
    def connect() -> None:
        mates.slot.next = reading.j

    @always(clk.posedge)
    def read() -> None:
        slot.next = reading.j
        early_mate.next = mates.mate
        early_subject.next = reading.i == reading.j
        early_cycle.next = mates.on_cycle and reading.i != reading.j
        cycles.head.next = reading.j
        if mates.on_cycle and reading.i != reading.j:
            cycles.head.next = mates.head

        mate.next = early_mate
        name.next = cycles.head
        on_cycle.next = early_cycle
        subject.next = early_subject
        at_boundary.next = early_mate == slot
        loose.next = is_pending
        radius.next = cycles.radius
        anchored.next = cycles.link == cycles.head
        own.next = cycles.head == held.root
        wanted.next = cycles.head == held.target
        length.next = stored[source_at:2]
        source.next = stored[label_top:source_at]
        # A search's first row finds the labels of the last one.
        if step.index == 0:
            state.next = UNSEEN
        elif not step.rooted and slot == step.inner:
            state.next = ENTERED
        else:
            state.next = stored[2:0]
        to_boundary.next = held.mode != FLOOD and (held.mode != TRACE or held.target == held.root)

    @always(clk.posedge)
    def decide() -> None:
        sighting.mate.next = mate
        sighting.name.next = name
        sighting.state.next = state
        sighting.length.next = length
        sighting.source.next = source
        sighting.to_cycle.next = on_cycle
        sighting.is_subject.next = subject
        sighting.ends.next = True
        sighting.onward.next = False
        sighting.halved.next = False
        sighting.rank.next = FREE
        sighting.offset.next = 0
        if subject or (at_boundary and not loose):
            sighting.ends.next = to_boundary
            sighting.rank.next = BOUNDARY
        elif state == LEFT:
            sighting.rank.next = LAST_RESORT
            sighting.offset.next = length
            sighting.halved.next = True
        elif not on_cycle:
            sighting.ends.next = loose
            sighting.onward.next = not loose and state != ENTERED
        elif held.mode == TRACE:
            sighting.ends.next = wanted and not own
        elif held.mode != GROW:
            sighting.ends.next = held.mode != FLOOD and not own and (held.mode == BID or loose or anchored)
            sighting.offset.next = ~radius + 1
            if not loose and anchored:
                sighting.rank.next = BOUNDARY
            elif not loose:
                sighting.rank.next = LAST_RESORT

    return connect, read, decide
