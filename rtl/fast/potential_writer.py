"""Every write to the events' potentials, mates and clusters."""

from myhdl import always, always_comb

from detmatch.rtl.blocks import block
from detmatch.rtl.fast.ports import NEIGHBOUR, Answer, Choice, Update
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.shell.ports import Lookup
from detmatch.rtl.signals import In, Instances, Out, bit, like


@block
def potential_writer(
    clk: In,
    rst: In,
    answer: In[Answer],
    stored_y: In,
    stored_mate: In,
    labelled: In,
    update: In[Update],
    matched: In[Lookup],
    ys: Out[Write],
    mates: Out[Write],
    choice: Out[Choice],
    *,
    start: int,
) -> Instances:
    """Lower both ends of each neighbour path to its room, and tell which events now choose each other.

    A memory takes one write a cycle. So the newest event stays in registers while its paths come in, and is
    written back when the next one opens with its path to the boundary, or in a pause.

    Ports: `answer` (in), with `labelled` (in) for its event `i`, and `stored_y` and `stored_mate` (in) a cycle
    earlier; `update` and `matched` (in); `ys` and `mates` (out), write ports; `choice` (out).
    Parameters: `start`, the potential of an event with nothing near.
    Latency: 1, and 2 for the second mate of `update.pair`. Throughput: one path a cycle.
    """
    room_bits = len(answer.room)
    own_slot, own_y, own_mate, own_settled, unwritten = like(answer.j), like(answer.room), like(answer.j), bit(), bit()
    opening, linking, lowers_i, lowers_j, settled_i, second_mate = (bit() for _ in range(6))
    old_y, old_mate = like(answer.room), like(answer.j)

    @always_comb
    def compare() -> None:
        opening.next = answer.valid and answer.kind == NEIGHBOUR and answer.i == answer.j
        linking.next = answer.valid and answer.kind == NEIGHBOUR and answer.i != answer.j
        lowers_j.next = answer.room < own_y
        lowers_i.next = answer.room < old_y
        # The last cycle's choice has not landed yet.
        settled_i.next = labelled and not (choice.frees_a and choice.a == answer.i)

    @always(clk.posedge)
    def write() -> None:
        old_y.next = stored_y[room_bits:0]
        old_mate.next = stored_mate
        choice.valid.next = (opening or linking or update.grow or update.merge or update.settle) and not rst
        choice.names.next = update.grow
        choice.merges.next = update.merge
        choice.closes.next = update.settle
        choice.proved.next = update.proved
        choice.label.next = update.label
        choice.frees_a.next = False
        choice.frees_b.next = False
        if opening or linking:
            choice.i.next = answer.i
            choice.j.next = answer.j
            choice.new_label.next = answer.i
        else:
            choice.i.next = update.i
            choice.j.next = update.j
            if update.grow:
                choice.new_label.next = update.label
            else:
                choice.new_label.next = update.i
        choice.a.next = answer.j
        choice.b.next = answer.i
        second_mate.next = update.pair
        if linking:
            ys.enable.next = lowers_i
            ys.address.next = answer.i
            ys.data.next = answer.room
            mates.enable.next = lowers_i
            mates.address.next = answer.i
            mates.data.next = answer.j
            # An event that turns to a nearer one is loose, and so is the mate it leaves.
            choice.names.next = lowers_i and lowers_j
            choice.frees_a.next = lowers_j
            choice.frees_b.next = lowers_i
            if lowers_i:
                choice.frees_a.next = settled_i
                choice.a.next = old_mate
            if lowers_j:
                choice.frees_b.next = own_settled
                choice.b.next = own_mate
                own_y.next = answer.room
                own_mate.next = answer.i
                own_settled.next = lowers_i
        elif unwritten:
            unwritten.next = False
            ys.enable.next = True
            ys.address.next = own_slot
            ys.data.next = own_y
            mates.enable.next = True
            mates.address.next = own_slot
            mates.data.next = own_mate
        else:
            ys.enable.next = update.grow
            ys.address.next = update.i
            ys.data.next = update.amount
            mates.enable.next = update.pair or second_mate or matched.valid
            if update.pair:
                mates.address.next = update.i
                mates.data.next = update.j
            elif second_mate:
                mates.address.next = update.j
                mates.data.next = update.i
            else:
                mates.address.next = matched.i
                mates.data.next = matched.j
        if opening:
            # The next path is to the event that has just left these registers.
            old_y.next = own_y
            old_mate.next = own_mate
            unwritten.next = True
            own_slot.next = answer.j
            own_y.next = answer.room
            own_mate.next = answer.j
            own_settled.next = answer.room != start
            choice.names.next = answer.room != start
            choice.frees_a.next = answer.room == start
        if rst:
            unwritten.next = False

    return compare, write
