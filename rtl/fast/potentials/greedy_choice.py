"""Greedy potentials, and the events that choose each other."""

from myhdl import always, always_comb

from detmatch.rtl.blocks import block
from detmatch.rtl.fast.ports import NEIGHBOUR, Answer, Choice, Partnering
from detmatch.rtl.signals import In, Instances, Out, bit, like


@block
def greedy_choice(
    clk: In, rst: In, answer: In[Answer], stored_potential: In, stored_nearest: In, is_loose: In,
    chosen: Out[Partnering], potential: Out, choice: Out[Choice], *, cap: int,
) -> Instances:  # fmt: skip
    """Lower the potentials at both ends of each path to its limit, and tell which events now choose each other.

    A memory takes one write a cycle. So the newest event stays in registers while its paths come in, and is
    written back when the next one opens with its path to the boundary, or in a pause.

    Ports: `answer` (in), with `is_loose` (in) for its event `i`, and `stored_potential` and `stored_nearest` (in) a
    cycle earlier; `chosen` and `potential` (out), an event's nearest and its potential; `choice` (out).
    Parameters: `cap`, the potential of an event with nothing near.
    Latency: 1, and 2 for the newest event. Throughput: one path a cycle.
    """
    # The newest event, which is the `j` of every answer.
    own_slot = like(answer.j)
    own_potential = like(answer.potential_limit)
    own_nearest = like(answer.j)
    own_weight = like(answer.weight)  # Of its path to the boundary, or zero if an earlier event holds their path.
    own_flips = like(answer.flips)
    own_settled = bit()  # It has chosen the boundary, or an event that has chosen it.
    unwritten = bit()  # The memories do not have these yet.
    # The earlier event `i`.
    old_potential = like(answer.potential_limit)
    old_nearest = like(answer.j)
    settled_i = bit()
    # The answer in hand.
    opening = bit()  # It is a new event's first, with its path to the boundary.
    pairing = bit()  # It has the path to an earlier event.
    lowers_i = bit()  # That is the nearest so far for the earlier event.
    lowers_j = bit()  # And for the newest.

    @always_comb
    def compare() -> None:
        opening.next = answer.valid and answer.kind == NEIGHBOUR and answer.i == answer.j
        pairing.next = answer.valid and answer.kind == NEIGHBOUR and answer.i != answer.j
        lowers_j.next = answer.potential_limit < own_potential
        lowers_i.next = answer.potential_limit < old_potential
        # The last cycle's choice has not landed yet.
        settled_i.next = not is_loose and not (choice.frees_a and choice.a == answer.i)

    @always(clk.posedge)
    def choose() -> None:
        old_potential.next = stored_potential
        old_nearest.next = stored_nearest
        choice.settles.next = False
        choice.frees_a.next = False
        choice.frees_b.next = False
        choice.i.next = answer.i
        choice.j.next = answer.j
        choice.a.next = answer.j
        choice.b.next = answer.i
        chosen.detour.next = False
        chosen.fresh.next = not pairing
        if pairing:
            chosen.valid.next = lowers_i
            chosen.slot.next = answer.i
            chosen.partner.next = answer.j
            chosen.weight.next = answer.weight
            chosen.flips.next = answer.flips
            potential.next = answer.potential_limit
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
                own_potential.next = answer.potential_limit
                own_nearest.next = answer.i
                own_settled.next = lowers_i
                own_weight.next = 0
                own_flips.next = 0
        else:
            # No earlier event needs the write port, so the newest can have it.
            unwritten.next = False
            chosen.valid.next = unwritten
            chosen.slot.next = own_slot
            chosen.partner.next = own_nearest
            chosen.weight.next = own_weight
            chosen.flips.next = own_flips
            potential.next = own_potential
        if opening:
            # The next path is to the event that has just left these registers.
            old_potential.next = own_potential
            old_nearest.next = own_nearest
            unwritten.next = True
            own_slot.next = answer.j
            own_potential.next = answer.potential_limit
            own_nearest.next = answer.j
            own_weight.next = answer.weight
            own_flips.next = answer.flips
            # It chooses the boundary if that is nearer than the cap, and is loose otherwise.
            own_settled.next = answer.potential_limit != cap
            choice.settles.next = answer.potential_limit != cap
            choice.frees_a.next = answer.potential_limit == cap
        if rst:
            unwritten.next = False
            chosen.valid.next = False
            choice.settles.next = False
            choice.frees_a.next = False
            choice.frees_b.next = False

    return compare, choose
