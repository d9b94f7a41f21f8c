"""Each event's potential, mate and cluster, in registers that all change at once."""

from myhdl import always, always_comb, block, concat, modbv

from detmatch.rtl.bundles import Lookup
from detmatch.rtl.lowest_bit import lowest_bit
from detmatch.rtl.reduced.bundles import NEIGHBOUR, Answer, Pending, Probe, Update, View
from detmatch.rtl.shape import Shape
from detmatch.rtl.signals import Instances, Wire, bit, bits, like


@block
def event_file(
    clk: Wire, rst: Wire, opened: Wire, answer: Answer, update: Update, matched: Lookup, reading: Probe,
    y_i: Wire, y_j: Wire, view: View, slot: Wire, mate: Wire, pending: Pending, *, shape: Shape,
) -> Instances:  # fmt: skip
    """Lower potentials as neighbours are found, settle events that choose each other, and apply updates.

    An event is loose until its potential has been raised, unless it is settled here. The events of a
    cluster share a label.

    Ports: `opened` (in), a new frame; `answer`, `update` and `matched` (in); `reading` (in), for `y_i`,
    `y_j` and `view` (out); `slot` (in), for its `mate` (out); `pending` (out).
    Latency: 3 from `answer` and 2 from `update` to `pending`; 1 from `reading`; 0 from `slot`.
    Throughput: one answer, or one update, a cycle.
    """
    slots, slot_bits, cost_bits = shape.config.event_limit, shape.slot_bits, shape.cost_bits
    start = shape.config.first_potential
    start_bits, last_slot = start.bit_length(), slots - 1
    # An index register may hold any value while it is idle, so the lists fill their address space.
    ys, gaps = ([bits(cost_bits) for _ in range(1 << slot_bits)] for _ in range(2))
    mates, labels = ([bits(slot_bits) for _ in range(1 << slot_bits)] for _ in range(2))
    loose, is_open, unproved = (bits(1 << slot_bits) for _ in range(3))
    room, near, lowered_i, lowered_j = bits(start_bits), bit(), bits(slots), bits(slots)
    judging, judged_i, judged_j, own_mate = bit(), like(slot), like(slot), bit()
    pairing, pair_i, pair_j, used = bit(), like(slot), like(slot), bits(slots)

    @always_comb
    def prepare() -> None:
        doubled = modbv(0)[cost_bits:]
        doubled[:] = answer.weight
        if answer.i == answer.j:
            doubled[:] = concat(answer.weight, False)
        room.next = doubled[start_bits:0]
        near.next = doubled < start and not answer.detour
        pairing.next = update.pair or matched.valid
        if matched.valid:
            pair_i.next = matched.i
            pair_j.next = matched.j
        else:
            pair_i.next = update.i
            pair_j.next = update.j

    @always(clk.posedge)
    def potentials_and_mates() -> None:
        judging.next = answer.valid and answer.kind == NEIGHBOUR and not rst
        judged_i.next = answer.i
        judged_j.next = answer.j
        lowered_i.next = 0
        lowered_j.next = 0
        if opened:
            for s in range(slots):
                ys[s].next = start
        elif answer.valid and answer.kind == NEIGHBOUR:
            for s in range(slots):
                if near and (answer.i == s or answer.j == s):
                    if room < ys[s][start_bits:0]:
                        ys[s].next = room
                        mates[s].next = answer.i ^ answer.j ^ s
                        lowered_i.next[s] = answer.i == s
                        lowered_j.next[s] = answer.j == s
        elif update.grow or pairing:
            for s in range(slots):
                if update.grow and update.i == s:
                    ys[s].next = y_i + update.amount
                if pairing and (pair_i == s or pair_j == s):
                    mates[s].next = pair_i ^ pair_j ^ s

    @always(clk.posedge)
    def clusters() -> None:
        if opened or rst:
            loose.next = 0
            is_open.next = 0
            unproved.next = 0
        elif judging:
            for s in range(slots):
                if lowered_i[s] or lowered_j[s] or (judged_i == s and judged_j == s):
                    gaps[s].next = 0
                    if lowered_i != 0 and lowered_j != 0:
                        loose.next[s] = False
                        labels[s].next = judged_i
                    else:
                        loose.next[s] = True
                        labels[s].next = s
                elif judged_j > s and not loose[s]:
                    # Its mate has found a nearer event.
                    if (lowered_i != 0 and mates[s] == judged_i) or (lowered_j != 0 and mates[s] == judged_j):
                        loose.next[s] = True
                        labels[s].next = s
        elif update.pair or update.merge or update.settle:
            for s in range(slots):
                if update.pair and (update.i == s or update.j == s):
                    loose.next[s] = False
                    labels[s].next = update.label
                if used[s] and update.merge and (labels[s] == update.i or labels[s] == update.label):
                    loose.next[s] = False
                    is_open.next[s] = True
                    labels[s].next = update.label
                    gaps[s].next = 0
                if is_open[s] and update.settle and labels[s] == update.label:
                    is_open.next[s] = False
                    unproved.next[s] = not update.proved
                    gaps[s].next = update.amount

    @always(clk.posedge)
    def look_up() -> None:
        if opened:
            used.next = 0
        elif judging and judged_i == judged_j:
            used.next = concat(used[last_slot:0], True)
        # `y_i` keeps the last probe's potential, which is the one that `update.grow` adds to.
        if reading.valid:
            y_i.next = ys[reading.i]
            y_j.next = ys[reading.j]
            view.label.next = labels[reading.j]
            view.gap.next = gaps[reading.j]
            view.loose.next = loose[reading.j]
            own_mate.next = mates[reading.j] == reading.j and not is_open[reading.j]

    @always_comb
    def show() -> None:
        mate.next = mates[slot]
        view.alone.next = view.loose or own_mate
        pending.proved.next = unproved == 0

    return (
        prepare,
        potentials_and_mates,
        clusters,
        look_up,
        show,
        lowest_bit(clk, rst, loose, pending.first_loose, pending.any_loose, latency=1),
        lowest_bit(clk, rst, is_open, pending.first_open, pending.any_open, latency=1),
    )
