"""Commits the oldest rounds of a solved window, its commit region."""

from myhdl import always, always_comb, concat

from detmatch.rtl.blocks import block, structure
from detmatch.rtl.fast.ports import Partnering
from detmatch.rtl.lib.lut_ram import lut_ram
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.signals import In, Instances, Out, bit, like
from detmatch.rtl.stream.ports import Commit, Entrant, SlotWords


@block
def commit_pass(
    clk: In, rst: In, partnering: In[Partnering], partners: Out[Write], count: In, slot: Out, words: In[SlotWords],
    stored: In, commit: Out[Commit], survivor: Out[Entrant], *, stride: int, band: int,
) -> Instances:  # fmt: skip
    """The logic of `committer`.

    Ports: those of `committer`, and `partners` (out) and `stored` (in), a memory that is read at `slot`.
    Latency: 3 to the first slot's outcome. Throughput: one slot a cycle.
    """
    # A stored word is a partner, and above it the weight and the flips of the path to it.
    slot_bits = len(slot)
    flips_at = slot_bits + len(words.weight)
    top = len(stored)

    running = bit()
    final_slot = like(slot)

    # The event that is being judged, a cycle after its slot was read.
    judging = bit()
    judging_last = bit()
    own = like(slot)
    place = like(words.place)
    kind = like(words.kind)
    node = like(words.node)
    age = like(words.place)  # The rounds from its own to the run's last, when refiling.
    future_nearer = bit()
    exit_weight = like(words.weight)
    exit_flips = like(words.flips)
    partner = like(slot)
    pair_weight = like(words.weight)
    pair_flips = like(words.flips)
    old = bit()  # It lies in the commit region.
    alone = bit()  # It goes to the boundary or the future.

    olds = like(count)  # The events of the commit region so far.

    @always_comb
    def copy() -> None:
        partners.enable.next = partnering.valid
        partners.address.next = partnering.slot
        if partnering.detour:
            # Both ends of a detour leave on their own, so either may be committed without the other.
            partners.data.next = concat(partnering.flips, partnering.weight, partnering.slot)
        else:
            partners.data.next = concat(partnering.flips, partnering.weight, partnering.partner)
        old.next = place < stride and not commit.refiling
        alone.next = partner == own

    @always(clk.posedge)
    def read() -> None:
        if commit.start:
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
        age.next = commit.newest - words.place
        kind.next = words.kind
        node.next = words.node
        future_nearer.next = words.future_nearer
        exit_weight.next = words.weight
        exit_flips.next = words.flips
        if rst:
            running.next = False
            judging.next = False
            judging_last.next = False

    @always(clk.posedge)
    def judge() -> None:
        # The old events come first, so they have all been counted by the time that a young one asks.
        if commit.start:
            olds.next = 0
        elif judging and old:
            olds.next = olds + 1
        commit.done.next = judging_last and not rst
        commit.valid.next = judging and old and not rst
        commit.unresolved.next = judging and old and alone and future_nearer and not rst
        commit.weight.next = pair_weight
        commit.flips.next = pair_flips
        if alone:
            commit.weight.next = exit_weight
            commit.flips.next = exit_flips
        # A young event whose partner is old has been committed with it.
        survivor.valid.next = judging and not old and partner >= olds and not rst
        survivor.place.next = place - stride
        survivor.kind.next = kind
        survivor.node.next = node
        if commit.refiling:
            survivor.valid.next = judging and not rst
            survivor.place.next = place
            if age <= band:
                survivor.kind.next = commit.ending + age

    return copy, read, judge


@structure
def committer(
    clk: In, rst: In, partnering: In[Partnering], count: In, slot: Out, words: In[SlotWords],
    commit: Out[Commit], survivor: Out[Entrant], *, stride: int, band: int,
) -> Instances:  # fmt: skip
    """Commit the paths of the events in the oldest `stride` rounds, and file all others but their partners again.

    Ports: `partnering` (in), of which it keeps a copy; `count` (in), at least 1; `slot` (out), for its `words` (in);
    `commit` and `survivor` (out).
    Parameters: `band`, the greatest age that an ending has a kind for.
    Latency: 3 from `commit.start` to the first slot's outcome. Throughput: one slot a cycle.
    """
    partners = Write(1 << len(slot), len(slot) + len(words.weight) + len(words.flips))
    stored = like(partners.data)
    return [
        commit_pass(
            clk=clk, rst=rst, partnering=partnering, partners=partners, count=count, slot=slot, words=words,
            stored=stored, commit=commit, survivor=survivor, stride=stride, band=band,
        ),
        lut_ram(clk=clk, write=partners, address=slot, data=stored),
    ]  # fmt: skip
