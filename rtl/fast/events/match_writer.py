"""Every write to the events' mates and partners."""

from myhdl import always, concat

from detmatch.rtl.blocks import block
from detmatch.rtl.fast.ports import CHAIN, HEADED, MATCH, PAIRED, PARTNER, Answer, FlagChange, Partnering
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.signals import In, Instances, Out, bit, like


@block
def match_writer(
    clk: In, rst: In, chosen: In[Partnering], answer: In[Answer], head: In, mates: Out[Write],
    partnering: Out[Partnering], change: Out[FlagChange],
) -> Instances:  # fmt: skip
    """Carry out greedy choices, and the answers to MATCH, PARTNER and CHAIN probes.

    A pair takes two writes, so the cycle after its answer must bring none. The lower event is written first.

    Ports: `chosen` and `answer` (in); `head` (in), that of the odd set being closed; `mates` (out), a write port for
    mate, `in_odd_set` and head; `partnering` (out); `change` (out), for each event that a search has settled.
    Latency: 1, and 2 for the higher event of a pair. Throughput: one write a cycle.
    """
    second = bit()  # The last cycle's answer made a pair, whose higher event is written now.
    second_matched = bit()  # That pair are mates, as well as partners.
    lower = like(answer.i)
    higher = like(answer.i)

    @always(clk.posedge)
    def write() -> None:
        matching = answer.valid and answer.kind == MATCH
        pairing = matching or (answer.valid and answer.kind == PARTNER)
        chaining = answer.valid and answer.kind == CHAIN
        second.next = pairing and answer.i != answer.j and not rst
        second_matched.next = matching
        lower.next = answer.i
        higher.next = answer.j

        mates.enable.next = chosen.valid or matching or chaining or (second and second_matched)
        change.valid.next = (matching or chaining or (second and second_matched)) and not rst
        change.action.next = PAIRED
        partnering.valid.next = (chosen.valid or pairing or second) and not rst
        partnering.fresh.next = chosen.valid and chosen.fresh
        if chosen.valid:
            # A greedy choice. Its flags change through `Choice`.
            mates.address.next = chosen.slot
            mates.data.next = concat(head, False, chosen.partner)
            partnering.slot.next = chosen.slot
            partnering.partner.next = chosen.partner
            partnering.weight.next = chosen.weight
            partnering.flips.next = chosen.flips
            partnering.detour.next = False
        elif second:
            # The lower event holds the pair's weight and flips, so that they count once.
            mates.address.next = higher
            mates.data.next = concat(head, False, lower)
            change.slot.next = higher
            partnering.slot.next = higher
            partnering.partner.next = lower
            partnering.weight.next = 0
            partnering.flips.next = 0
        else:
            # The lower event of a pair, or one event round an odd set.
            mates.address.next = answer.i
            mates.data.next = concat(head, chaining, answer.j)
            change.slot.next = answer.i
            if chaining and answer.i == head:
                change.action.next = HEADED
            partnering.slot.next = answer.i
            partnering.partner.next = answer.j
            partnering.weight.next = answer.weight
            partnering.flips.next = answer.flips
            partnering.detour.next = answer.detour

    return write
