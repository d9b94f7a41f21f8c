"""The memories of each event's mate and partner."""

from myhdl import always_comb

from detmatch.rtl.blocks import block, structure
from detmatch.rtl.fast.events.match_totals import match_totals
from detmatch.rtl.fast.events.match_writer import match_writer
from detmatch.rtl.fast.ports import Answer, FlagChange, MateRead, Partnering
from detmatch.rtl.lib.lut_ram import lut_ram
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.signals import In, Instances, Out, like


@block
def mate_fields(word: In, mate: Out, in_odd_set: Out, head: Out) -> Instances:
    """Wiring: the fields of a word of the mates' memory.

    Ports: `word` (in); `mate`, `in_odd_set` and `head` (out). Latency: 0. Throughput: continuous.
    """
    flag_at = len(mate)
    head_at = len(mate) + 1
    top = len(word)

    @always_comb
    def split() -> None:
        mate.next = word[flag_at:0]
        in_odd_set.next = word[flag_at]
        head.next = word[top:head_at]

    return split


@structure
def event_file(
    clk: In, rst: In, opened: In, chosen: In[Partnering], answer: In[Answer], head: In, mates: Out[list[MateRead]],
    slot: In, partner: Out, partnering: Out[Partnering], change: Out[FlagChange], weight: Out, flips: Out,
) -> Instances:  # fmt: skip
    """Hold the mates, which the potentials keep tight, and the partners, which are the matching.

    Ports: `opened` (in), a new shot; `chosen`, `answer` and `head` (in), as for `match_writer`; `mates` (out), read
    ports; `slot` (in), for its `partner` (out); `partnering` and `change` (out); `weight` and `flips` (out), totals.
    Latency: 2 to the memories and 3 to the totals, and 1 more for a pair; 0 for a read. Throughput: one write a cycle.
    """
    slots = 1 << len(slot)
    mate_write = Write(slots, 2 * len(slot) + 1)
    mate_words = [like(mate_write.data) for _ in mates]
    # The weight and flips that each slot adds to the totals.
    path_write = Write(slots, len(chosen.weight) + len(flips))
    old_path = like(path_write.data)
    partner_write = Write(slots, len(slot))
    partner_write.enable = partnering.valid
    partner_write.address = partnering.slot
    partner_write.data = partnering.partner
    parts = [
        match_writer(
            clk=clk, rst=rst, chosen=chosen, answer=answer, head=head, mates=mate_write, partnering=partnering,
            change=change,
        ),
        match_totals(
            clk=clk, opened=opened, partnering=partnering, paths=path_write, stored=old_path, weight=weight,
            flips=flips,
        ),
        lut_ram(clk=clk, write=path_write, address=partnering.slot, data=old_path),
        lut_ram(clk=clk, write=partner_write, address=slot, data=partner),
    ]  # fmt: skip
    # A memory has one read port, so each reader gets a copy.
    for port, word in zip(mates, mate_words, strict=True):
        parts.append(lut_ram(clk=clk, write=mate_write, address=port.slot, data=word))
        parts.append(mate_fields(word=word, mate=port.mate, in_odd_set=port.in_odd_set, head=port.head))
    return parts
