"""Probes a row of the shot's matrix."""

from myhdl import always

from detmatch.rtl.blocks import block
from detmatch.rtl.fast.ports import FINAL, GATHER, INTRUDE, RAISE, Probe, Walk
from detmatch.rtl.signals import In, Instances, Out, bit, like


@block
def row_walk(
    clk: In,
    rst: In,
    walk: In[Walk],
    events: In,
    members: In,
    index: Out,
    member: In,
    slot: Out,
    mate: In,
    probe: Out[Probe],
) -> Instances:
    """Go through the events, pairing each with what the kind of walk asks for.

    RAISE pairs each with the subject, GATHER with the boundary from the subject on, INTRUDE with every
    member of the cluster in turn, and FINAL with its mate.

    Ports: `walk` (in); `events` and `members` (in), two counts; `index` (out) and `member` (in), the
    cluster's list; `slot` (out) and `mate` (in), the event file; `probe` (out).
    Latency: 2. Throughput: one probe a cycle.
    """
    running, last_slot, last_index = bit(), like(slot), like(index)

    @always(clk.posedge)
    def step() -> None:
        probe.valid.next = running
        probe.kind.next = walk.kind
        probe.last.next = slot == last_slot and index == last_index
        probe.i.next = slot
        probe.j.next = slot
        if walk.kind == RAISE:
            probe.i.next = walk.subject
        elif walk.kind == INTRUDE:
            probe.i.next = member
        elif walk.kind == FINAL:
            probe.j.next = mate

        if walk.start:
            running.next = True
            slot.next = 0
            index.next = 0
            last_slot.next = events - 1
            last_index.next = 0
            if walk.kind == GATHER:
                slot.next = walk.subject
            elif walk.kind == INTRUDE:
                last_index.next = members - 1
        elif running:
            slot.next = slot + 1
            if slot == last_slot:
                running.next = index != last_index
                slot.next = 0
                index.next = index + 1
        if rst:
            running.next = False
            probe.valid.next = False

    return step
