"""The weight and the flips of the matching, kept up to date as partners change."""

from myhdl import always, always_comb, concat

from detmatch.rtl.blocks import block
from detmatch.rtl.fast.ports import Partnering
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.signals import In, Instances, Out, bit, like


@block
def match_totals(
    clk: In, opened: In, partnering: In[Partnering], paths: Out[Write], stored: In, weight: Out, flips: Out
) -> Instances:
    """Take out what a slot held, and put in what it is given. So no step has to read the matching out.

    Ports: `opened` (in), a new shot; `partnering` (in); `paths` (out) and `stored` (in), a memory of each slot's
    weight and flips, read at `partnering.slot`; `weight` and `flips` (out).
    Latency: 2. Throughput: one change a cycle.
    """
    weight_top = len(partnering.weight)
    word_top = len(stored)
    # The last cycle's change, and what it does to the totals.
    changed = bit()
    added = like(partnering.weight)
    removed = like(partnering.weight)
    toggled = like(flips)

    @always_comb
    def store() -> None:
        paths.enable.next = partnering.valid
        paths.address.next = partnering.slot
        paths.data.next = concat(partnering.flips, partnering.weight)

    @always(clk.posedge)
    def add() -> None:
        changed.next = partnering.valid
        added.next = partnering.weight
        if partnering.fresh:
            # What the memory holds is from an earlier shot, and is not in the totals.
            removed.next = 0
            toggled.next = partnering.flips
        else:
            removed.next = stored[weight_top:0]
            toggled.next = partnering.flips ^ stored[word_top:weight_top]
        if opened:
            weight.next = 0
            flips.next = 0
        elif changed:
            weight.next = weight + added - removed
            flips.next = flips ^ toggled

    return store, add
