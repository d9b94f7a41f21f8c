"""Every write to the events' mates and partners."""

from myhdl import always, concat

from detmatch.rtl.blocks import block
from detmatch.rtl.fast.ports import HEADED, MATCH, PAIRED, PARTNER, RING, Answer, FlagChange, Partnering
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.signals import In, Instances, Out, bit, like


@block
def match_writer(
    clk: In, rst: In, chosen: In[Partnering], answer: In[Answer], head: In, mates: Out[Write],
    partnering: Out[Partnering], change: Out[FlagChange],
) -> Instances:  # fmt: skip
    """Carry out greedy choices, and the answers to MATCH, PARTNER and RING probes.

    A pair takes two writes, so the cycle after its answer must bring none. The lower event is written first.

    Ports: `chosen` and `answer` (in); `head` (in), that of the cycle being closed; `mates` (out), a write port for
    mate, cycle flag and head; `partnering` (out); `change` (out), for each event that a search has settled.
    Latency: 1, and 2 for the higher event of a pair. Throughput: one write a cycle.
    """
    second, second_matched = bit(), bit()
    lower, higher = like(answer.i), like(answer.i)

    @always(clk.posedge)
    def write() -> None:
        matching = answer.valid and answer.kind == MATCH
        pairing = matching or (answer.valid and answer.kind == PARTNER)
        ringing = answer.valid and answer.kind == RING
        second.next = pairing and answer.i != answer.j and not rst
        second_matched.next = matching
        lower.next = answer.i
        higher.next = answer.j

        mates.enable.next = chosen.valid or matching or ringing or (second and second_matched)
        change.valid.next = (matching or ringing or (second and second_matched)) and not rst
        change.action.next = PAIRED
        partnering.valid.next = (chosen.valid or pairing or second) and not rst
        partnering.fresh.next = chosen.valid and chosen.fresh
        if chosen.valid:
            mates.address.next = chosen.slot
            mates.data.next = concat(head, False, chosen.partner)
            partnering.slot.next = chosen.slot
            partnering.partner.next = chosen.partner
            partnering.weight.next = chosen.weight
            partnering.flips.next = chosen.flips
            partnering.detour.next = False
        elif second:
            mates.address.next = higher
            mates.data.next = concat(head, False, lower)
            change.slot.next = higher
            partnering.slot.next = higher
            partnering.partner.next = lower
            partnering.weight.next = 0
            partnering.flips.next = 0
        else:
            mates.address.next = answer.i
            mates.data.next = concat(head, ringing, answer.j)
            change.slot.next = answer.i
            if ringing and answer.i == head:
                change.action.next = HEADED
            partnering.slot.next = answer.i
            partnering.partner.next = answer.j
            partnering.weight.next = answer.weight
            partnering.flips.next = answer.flips
            partnering.detour.next = answer.detour

    return write
