"""Every write to the events' potentials and mates."""

from myhdl import always, always_comb, block

from detmatch.rtl.bundles import Lookup, Write
from detmatch.rtl.reduced.bundles import NEIGHBOUR, Answer, Choice, Update
from detmatch.rtl.signals import Instances, Wire, bit, like


@block
def potential_writer(
    clk: Wire, rst: Wire, answer: Answer, stored_y: Wire, stored_mate: Wire, labelled: Wire, update: Update,
    matched: Lookup, ys: Write, mates: Write, choice: Choice, *, start: int,
) -> Instances:  # fmt: skip
    """Lower both ends of each neighbour path to its room, and tell which events now choose each other.

    A memory takes one write a cycle. So the newest event stays in registers while its paths come in, and is
    written back when the next one opens with its path to the boundary, or in a pause.

    Ports: `answer` (in), with `stored_y`, `stored_mate` and `labelled` (in) for its event `i`; `update` and
    `matched` (in); `ys` and `mates` (out), write ports; `choice` (out).
    Parameters: `start`, the potential of an event with nothing near.
    Latency: 1, and 2 for the second mate of `update.pair`. Throughput: one path a cycle.
    """
    room_bits = len(answer.room)
    own_slot, own_y, own_mate, own_settled, unwritten = like(answer.j), like(answer.room), like(answer.j), bit(), bit()
    opening, linking, lowers_i, lowers_j, settled_i, second_mate = (bit() for _ in range(6))
    old_mate = like(answer.j)

    @always_comb
    def compare() -> None:
        opening.next = answer.valid and answer.kind == NEIGHBOUR and answer.i == answer.j
        linking.next = answer.valid and answer.kind == NEIGHBOUR and answer.i != answer.j
        lowers_j.next = answer.room < own_y
        # The last cycle's write and choice have not landed yet.
        if ys.enable and ys.address == answer.i:
            lowers_i.next = answer.room < ys.data[room_bits:0]
            old_mate.next = mates.data
        else:
            lowers_i.next = answer.room < stored_y[room_bits:0]
            old_mate.next = stored_mate
        settled_i.next = labelled and not (choice.frees_a and choice.a == answer.i)

    @always(clk.posedge)
    def write() -> None:
        choice.settles.next = False
        choice.frees_a.next = False
        choice.frees_b.next = False
        choice.i.next = answer.i
        choice.j.next = answer.j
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
            choice.settles.next = lowers_i and lowers_j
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
            unwritten.next = True
            own_slot.next = answer.j
            own_y.next = answer.room
            own_mate.next = answer.j
            own_settled.next = answer.room != start
            choice.settles.next = answer.room != start
            choice.frees_a.next = answer.room == start
        if rst:
            unwritten.next = False
            choice.settles.next = False
            choice.frees_a.next = False
            choice.frees_b.next = False

    return compare, write
