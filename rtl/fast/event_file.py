"""What the core knows of each event: its potential, its mate, its cluster and that cluster's gap."""

from myhdl import always, always_comb

from detmatch.rtl.blocks import block, structure
from detmatch.rtl.fast.cluster_file import cluster_file
from detmatch.rtl.fast.ports import Answer, Choice, Membership, Pending, Probe, Update, View
from detmatch.rtl.fast.potential_writer import potential_writer
from detmatch.rtl.fast.sizes import EventSizes
from detmatch.rtl.lib.delay import delay
from detmatch.rtl.lib.lut_ram import lut_ram
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.shell.ports import Lookup
from detmatch.rtl.signals import In, Instances, Out, bit, like


@block
def event_view(
    clk: In,
    reading: In[Probe],
    stored_i: In,
    stored_j: In,
    mate_j: In,
    membership: In[Membership],
    gap: In,
    update: In[Update],
    gaps: Out[Write],
    y_i: Out,
    y_j: Out,
    view: Out[View],
) -> Instances:
    """Gather what the memories hold on a probe's events. Gaps are filed by label.

    Ports: `reading` (in), with `stored_i`, `stored_j` and `mate_j` (in), and a cycle later `membership` and
    its `gap` (in); `update` (in) and `gaps` (out), a write port; `y_i`, `y_j` and `view` (out).
    Latency: 1. Throughput: one probe a cycle.
    """
    j, at_boundary = like(reading.j), bit()

    @always(clk.posedge)
    def hold() -> None:
        j.next = reading.j
        at_boundary.next = mate_j == reading.j
        y_j.next = stored_j
        # This keeps the last probe's potential, which is the one to raise.
        if reading.valid:
            y_i.next = stored_i

    @always_comb
    def show() -> None:
        gaps.enable.next = update.settle
        gaps.address.next = update.label
        gaps.data.next = update.amount
        view.loose.next = membership.loose
        view.alone.next = membership.loose or (at_boundary and not membership.clustered)
        if membership.loose:
            view.label.next = j
        else:
            view.label.next = membership.label
        if membership.solved:
            view.gap.next = gap
        else:
            view.gap.next = 0

    return hold, show


@structure
def event_file(
    clk: In,
    rst: In,
    opened: In,
    answer: In[Answer],
    update: In[Update],
    matched: In[Lookup],
    reading: In[Probe],
    y_i: Out,
    y_j: Out,
    view: Out[View],
    slot: In,
    mate: Out,
    pending: Out[Pending],
    *,
    sizes: EventSizes,
) -> Instances:
    """Set first potentials as neighbours are found, and apply the controller's updates.

    Ports: `opened` (in), a new frame; `answer`, `update` and `matched` (in); `reading` (in), for `y_i`,
    `y_j` and `view` (out); `slot` (in), for its `mate` (out); `pending` (out).
    Latency: 3 from `answer` or `update` to `pending`; 1 from `reading`; 0 from `slot`.
    Throughput: one answer, or one update, a cycle.
    """
    slots = 1 << sizes.slot_bits
    ys, gaps, mates = Write(slots, sizes.cost_bits), Write(slots, sizes.cost_bits), Write(slots, sizes.slot_bits)
    compared, stored_i, stored_j, gap = (like(y_i) for _ in range(4))
    old_mate, mate_j, labelled, choice, membership = like(mate), like(mate), bit(), Choice(sizes), Membership(sizes)
    coming = like(reading.i)
    return [
        potential_writer(
            clk=clk,
            rst=rst,
            answer=answer,
            stored_y=compared,
            stored_mate=old_mate,
            labelled=labelled,
            update=update,
            matched=matched,
            ys=ys,
            mates=mates,
            choice=choice,
            start=sizes.first_potential,
        ),
        cluster_file(
            clk=clk,
            rst=rst,
            opened=opened,
            choice=choice,
            asked=answer.i,
            is_labelled=labelled,
            viewed=reading.j,
            membership=membership,
            pending=pending,
            slots=sizes.events,
        ),
        delay(clk=clk, rst=rst, source=reading.i, sink=coming, cycles=2),
        lut_ram(clk=clk, write=ys, address=coming, data=compared),
        lut_ram(clk=clk, write=ys, address=reading.i, data=stored_i),
        lut_ram(clk=clk, write=ys, address=reading.j, data=stored_j),
        lut_ram(clk=clk, write=mates, address=coming, data=old_mate),
        lut_ram(clk=clk, write=mates, address=reading.j, data=mate_j),
        lut_ram(clk=clk, write=mates, address=slot, data=mate),
        lut_ram(clk=clk, write=gaps, address=membership.label, data=gap),
        event_view(
            clk=clk,
            reading=reading,
            stored_i=stored_i,
            stored_j=stored_j,
            mate_j=mate_j,
            membership=membership,
            gap=gap,
            update=update,
            gaps=gaps,
            y_i=y_i,
            y_j=y_j,
            view=view,
        ),
    ]
