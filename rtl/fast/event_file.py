"""What the core knows of each event: its potential, its mate, its cluster and that cluster's gap."""

from myhdl import always, always_comb, block

from detmatch.rtl.fast.cluster_file import cluster_file
from detmatch.rtl.fast.ports import Answer, Choice, Membership, Pending, Probe, Update, View
from detmatch.rtl.fast.potential_writer import potential_writer
from detmatch.rtl.lib.delay import delay
from detmatch.rtl.lib.lut_ram import lut_ram
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.shape import Shape
from detmatch.rtl.shell.ports import Lookup
from detmatch.rtl.signals import Instances, Wire, bit, like, structure


@block
def event_view(
    clk: Wire, reading: Probe, stored_i: Wire, stored_j: Wire, mate_j: Wire, membership: Membership, gap: Wire,
    update: Update, gaps: Write, y_i: Wire, y_j: Wire, view: View,
) -> Instances:  # fmt: skip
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
    clk: Wire, rst: Wire, opened: Wire, answer: Answer, update: Update, matched: Lookup, reading: Probe,
    y_i: Wire, y_j: Wire, view: View, slot: Wire, mate: Wire, pending: Pending, *, shape: Shape,
) -> Instances:  # fmt: skip
    """Set first potentials as neighbours are found, and apply the controller's updates.

    Ports: `opened` (in), a new frame; `answer`, `update` and `matched` (in); `reading` (in), for `y_i`,
    `y_j` and `view` (out); `slot` (in), for its `mate` (out); `pending` (out).
    Latency: 3 from `answer` or `update` to `pending`; 1 from `reading`; 0 from `slot`.
    Throughput: one answer, or one update, a cycle.
    """
    slots, config = 1 << shape.slot_bits, shape.config
    ys, gaps, mates = Write(slots, shape.cost_bits), Write(slots, shape.cost_bits), Write(slots, shape.slot_bits)
    compared, stored_i, stored_j, gap = (like(y_i) for _ in range(4))
    old_mate, mate_j, labelled, choice, membership = like(mate), like(mate), bit(), Choice(shape), Membership(shape)
    coming = like(reading.i)
    return [
        potential_writer(
            clk, rst, answer, compared, old_mate, labelled, update, matched, ys, mates, choice,
            start=config.first_potential,
        ),
        cluster_file(
            clk, rst, opened, choice, answer.i, labelled, reading.j, membership, pending,
            slots=config.event_limit,
        ),
        delay(clk, rst, reading.i, coming, cycles=2),
        lut_ram(clk, ys, coming, compared),
        lut_ram(clk, ys, reading.i, stored_i),
        lut_ram(clk, ys, reading.j, stored_j),
        lut_ram(clk, mates, coming, old_mate),
        lut_ram(clk, mates, reading.j, mate_j),
        lut_ram(clk, mates, slot, mate),
        lut_ram(clk, gaps, membership.label, gap),
        event_view(clk, reading, stored_i, stored_j, mate_j, membership, gap, update, gaps, y_i, y_j, view),
    ]  # fmt: skip
