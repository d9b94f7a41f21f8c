"""Greedy potentials, and the events that choose each other."""

from myhdl import always, always_comb

from detmatch.rtl.blocks import block
from detmatch.rtl.fast.ports import NEIGHBOUR, Answer, Choice, Partnering
from detmatch.rtl.signals import In, Instances, Out, bit, like


@block
def greedy_choice(
    clk: In, rst: In, answer: In[Answer], stored_room: In, stored_nearest: In, is_loose: In, chosen: Out[Partnering],
    room: Out, choice: Out[Choice], *, cap: int,
) -> Instances:  # fmt: skip
    """Lower both ends of each neighbour path to its room, and tell which events now choose each other.

    A memory takes one write a cycle. So the newest event stays in registers while its paths come in, and is
    written back when the next one opens with its path to the boundary, or in a pause.

    Ports: `answer` (in), with `is_loose` (in) for its event `i`, and `stored_room` and `stored_nearest` (in) a cycle
    earlier; `chosen` and `room` (out), an event's nearest and its potential; `choice` (out).
    Parameters: `cap`, the potential of an event with nothing near.
    Latency: 1, and 2 for the newest event. Throughput: one path a cycle.
    """
    own_slot, own_room, own_nearest = like(answer.j), like(answer.room), like(answer.j)
    own_weight, own_flips, own_settled, unwritten = like(answer.weight), like(answer.flips), bit(), bit()
    opening, linking, lowers_i, lowers_j, settled_i = (bit() for _ in range(5))
    old_room, old_nearest = like(answer.room), like(answer.j)

    @always_comb
    def compare() -> None:
        opening.next = answer.valid and answer.kind == NEIGHBOUR and answer.i == answer.j
        linking.next = answer.valid and answer.kind == NEIGHBOUR and answer.i != answer.j
        lowers_j.next = answer.room < own_room
        lowers_i.next = answer.room < old_room
        # The last cycle's choice has not landed yet.
        settled_i.next = not is_loose and not (choice.frees_a and choice.a == answer.i)

    @always(clk.posedge)
    def choose() -> None:
        old_room.next = stored_room
        old_nearest.next = stored_nearest
        choice.settles.next = False
        choice.frees_a.next = False
        choice.frees_b.next = False
        choice.i.next = answer.i
        choice.j.next = answer.j
        choice.a.next = answer.j
        choice.b.next = answer.i
        chosen.detour.next = False
        chosen.fresh.next = not linking
        if linking:
            chosen.valid.next = lowers_i
            chosen.slot.next = answer.i
            chosen.partner.next = answer.j
            chosen.weight.next = answer.weight
            chosen.flips.next = answer.flips
            room.next = answer.room
            # An event that turns to a nearer one is loose, and so is the mate it leaves.
            choice.settles.next = lowers_i and lowers_j
            choice.frees_a.next = lowers_j
            choice.frees_b.next = lowers_i
            if lowers_i:
                choice.frees_a.next = settled_i
                choice.a.next = old_nearest
            if lowers_j:
                choice.frees_b.next = own_settled
                choice.b.next = own_nearest
                own_room.next = answer.room
                own_nearest.next = answer.i
                own_settled.next = lowers_i
                own_weight.next = 0
                own_flips.next = 0
        else:
            unwritten.next = False
            chosen.valid.next = unwritten
            chosen.slot.next = own_slot
            chosen.partner.next = own_nearest
            chosen.weight.next = own_weight
            chosen.flips.next = own_flips
            room.next = own_room
        if opening:
            # The next path is to the event that has just left these registers.
            old_room.next = own_room
            old_nearest.next = own_nearest
            unwritten.next = True
            own_slot.next = answer.j
            own_room.next = answer.room
            own_nearest.next = answer.j
            own_weight.next = answer.weight
            own_flips.next = answer.flips
            own_settled.next = answer.room != cap
            choice.settles.next = answer.room != cap
            choice.frees_a.next = answer.room == cap
        if rst:
            unwritten.next = False
            chosen.valid.next = False
            choice.settles.next = False
            choice.frees_a.next = False
            choice.frees_b.next = False

    return compare, choose
