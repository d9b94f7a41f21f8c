"""Retires the oldest rounds of a solved window."""

from myhdl import always, always_comb, concat

from detmatch.rtl.blocks import block, structure
from detmatch.rtl.fast.ports import Partnering
from detmatch.rtl.lib.lut_ram import lut_ram
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.signals import In, Instances, Out, bit, like
from detmatch.rtl.stream.ports import Entrant, Retirement, SlotWords


@block
def retirement_pass(
    clk: In, rst: In, partnering: In[Partnering], partners: Out[Write], count: In, slot: Out, words: In[SlotWords],
    stored: In, retirement: Out[Retirement], survivor: Out[Entrant], *, stride: int, band: int,
) -> Instances:  # fmt: skip
    """The logic of `retirer`.

    Ports: those of `retirer`, and `partners` (out) and `stored` (in), a memory that is read at `slot`.
    Latency: 3 to the first slot's outcome. Throughput: one slot a cycle.
    """
    slot_bits, top = len(slot), len(stored)
    flips_at = slot_bits + len(words.weight)
    running, final_slot, judging, judging_last, old, alone, exposed = bit(), like(slot), *(bit() for _ in range(5))
    own, partner, olds = like(slot), like(slot), like(count)
    place, kind, node = like(words.place), like(words.kind), like(words.node)
    # The rounds from the event's own to the run's last, when refiling.
    age = like(words.place)
    exit_weight, exit_flips, pair_weight, pair_flips = like([words.weight, words.flips] * 2)

    @always_comb
    def copy() -> None:
        partners.enable.next = partnering.valid
        partners.address.next = partnering.slot
        if partnering.detour:
            partners.data.next = concat(partnering.flips, partnering.weight, partnering.slot)
        else:
            partners.data.next = concat(partnering.flips, partnering.weight, partnering.partner)
        old.next = place < stride and not retirement.refiling
        alone.next = partner == own

    @always(clk.posedge)
    def read() -> None:
        if retirement.start:
            running.next = True
            slot.next = 0
            final_slot.next = count - 1
        elif running:
            running.next = slot != final_slot
            slot.next = slot + 1
        judging.next = running
        judging_last.next = running and slot == final_slot
        own.next = slot
        partner.next = stored[slot_bits:0]
        pair_weight.next = stored[flips_at:slot_bits]
        pair_flips.next = stored[top:flips_at]
        place.next = words.place
        age.next = retirement.newest - words.place
        kind.next = words.kind
        node.next = words.node
        exposed.next = words.exposed
        exit_weight.next = words.weight
        exit_flips.next = words.flips
        if rst:
            running.next = False
            judging.next = False
            judging_last.next = False

    @always(clk.posedge)
    def judge() -> None:
        # The old events come first, so they have all been counted by the time that a young one asks.
        if retirement.start:
            olds.next = 0
        elif judging and old:
            olds.next = olds + 1
        retirement.done.next = judging_last and not rst
        retirement.valid.next = judging and old and not rst
        retirement.unresolved.next = judging and old and alone and exposed and not rst
        retirement.weight.next = pair_weight
        retirement.flips.next = pair_flips
        if alone:
            retirement.weight.next = exit_weight
            retirement.flips.next = exit_flips
        survivor.valid.next = judging and not old and partner >= olds and not rst
        survivor.place.next = place - stride
        survivor.kind.next = kind
        survivor.node.next = node
        if retirement.refiling:
            survivor.valid.next = judging and not rst
            survivor.place.next = place
            if age <= band:
                survivor.kind.next = retirement.ending + age

    return copy, read, judge


@structure
def retirer(
    clk: In, rst: In, partnering: In[Partnering], count: In, slot: Out, words: In[SlotWords],
    retirement: Out[Retirement], survivor: Out[Entrant], *, stride: int, band: int,
) -> Instances:  # fmt: skip
    """Give up the paths of the events in the oldest `stride` rounds, and send all but their partners round again.

    Ports: `partnering` (in), of which it keeps a copy; `count` (in), at least 1; `slot` (out), for its `words` (in);
    `retirement` and `survivor` (out).
    Parameters: `band`, the greatest age that an ending has a kind for.
    Latency: 3 from `retirement.start` to the first slot's outcome. Throughput: one slot a cycle.
    """
    partners = Write(1 << len(slot), len(slot) + len(words.weight) + len(words.flips))
    stored = like(partners.data)
    return [
        retirement_pass(
            clk=clk, rst=rst, partnering=partnering, partners=partners, count=count, slot=slot, words=words,
            stored=stored, retirement=retirement, survivor=survivor, stride=stride, band=band,
        ),
        lut_ram(clk=clk, write=partners, address=slot, data=stored),
    ]  # fmt: skip
