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
def mate_fields(word: In, mate: Out, on_cycle: Out, head: Out) -> Instances:
    """Wiring: the fields of a word of the mates' memory.

    Ports: `word` (in); `mate`, `on_cycle` and `head` (out). Latency: 0. Throughput: continuous.
    """
    flag_at, head_at, top = len(mate), len(mate) + 1, len(word)

    @always_comb
    def split() -> None:
        mate.next = word[flag_at:0]
        on_cycle.next = word[flag_at]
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
    written, paths = Write(slots, 2 * len(slot) + 1), Write(slots, len(chosen.weight) + len(flips))
    partners, stored, word = Write(slots, len(slot)), like(paths.data), [like(written.data) for _ in mates]
    partners.enable, partners.address, partners.data = partnering.valid, partnering.slot, partnering.partner
    parts = [
        match_writer(
            clk=clk, rst=rst, chosen=chosen, answer=answer, head=head, mates=written, partnering=partnering,
            change=change,
        ),
        match_totals(
            clk=clk, opened=opened, partnering=partnering, paths=paths, stored=stored, weight=weight, flips=flips
        ),
        lut_ram(clk=clk, write=paths, address=partnering.slot, data=stored),
        lut_ram(clk=clk, write=partners, address=slot, data=partner),
    ]  # fmt: skip
    for port, own in zip(mates, word, strict=True):
        parts.append(lut_ram(clk=clk, write=written, address=port.slot, data=own))
        parts.append(mate_fields(word=own, mate=port.mate, on_cycle=port.on_cycle, head=port.head))
    return parts
