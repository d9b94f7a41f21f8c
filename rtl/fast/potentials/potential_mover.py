"""Moves the potentials so that an augmenting path is tight."""

from myhdl import always

from detmatch.rtl.blocks import block
from detmatch.rtl.fast.ports import AUGMENT, Partnering, SearchOutcome, StepRead
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.signals import In, Instances, Out, bit, like


@block
def potential_mover(
    clk: In, rst: In, outcome: In[SearchOutcome], step: In[StepRead], slot: Out, stored: In, chosen: In[Partnering],
    greedy: In, potentials: Out[Write], moving: Out,
) -> Instances:  # fmt: skip
    """Raise each event that the search left, and lower each that it entered, by what it had yet to go from there.

    Ports: `outcome` (in); `step` (in), a read port; `slot` (out), for its potential `stored` (in); `chosen` and
    `greedy` (in), greedy potentials to pass on; `potentials` (out), the write port; `moving` (out).
    Latency: `moving` for 2 cycles a step, and 2 more to the last write. Throughput: one event a cycle.
    """
    at_inner = bit()  # A step takes two cycles: one for the event that it left, and one for that which it entered.
    # A cycle later, while the event's potential is read.
    updating = bit()
    lowering = bit()
    amount = like(stored)

    @always(clk.posedge)
    def move() -> None:
        amount.next = outcome.best.length - step.length
        lowering.next = at_inner
        # No walk entered the root.
        updating.next = moving and not (at_inner and step.rooted)
        if at_inner:
            slot.next = step.inner
        else:
            slot.next = step.outer
        if outcome.done:
            moving.next = outcome.goal == AUGMENT and outcome.best.found
            step.index.next = 0
            at_inner.next = False
        elif moving:
            at_inner.next = not at_inner
            if at_inner:
                moving.next = step.index != outcome.last_step
                step.index.next = step.index + 1

        # Greedy potentials share the write port. They have all been set before the first search.
        potentials.enable.next = chosen.valid or updating
        potentials.address.next = slot
        if chosen.valid:
            potentials.address.next = chosen.slot
            potentials.data.next = greedy
        elif lowering:
            potentials.data.next = stored - amount
        else:
            potentials.data.next = stored + amount
        if rst:
            moving.next = False
            updating.next = False

    return move
