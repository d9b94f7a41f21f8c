"""Moves the potentials after an augmenting search, so that its path is tight."""

from myhdl import always

from detmatch.rtl.blocks import block
from detmatch.rtl.fast.ports import GROW, Finding, Partnering, StepRead
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.signals import In, Instances, Out, bit, like


@block
def potential_mover(
    clk: In, rst: In, finding: In[Finding], step: In[StepRead], slot: Out, stored: In, chosen: In[Partnering],
    room: In, potentials: Out[Write], moving: Out,
) -> Instances:  # fmt: skip
    """Raise each event that the search left, and lower each that it entered, by what it had yet to go from there.

    Ports: `finding` (in); `step` (in), a read port; `slot` (out), for its potential `stored` (in); `chosen` and `room`
    (in), greedy potentials to pass on; `potentials` (out), the write port; `moving` (out).
    Latency: `moving` for 2 cycles a step, and 2 more to the last write. Throughput: one event a cycle.
    """
    at_inner, nudging, lowering, amount = bit(), bit(), bit(), like(stored)

    @always(clk.posedge)
    def move() -> None:
        amount.next = finding.best.length - step.length
        lowering.next = at_inner
        nudging.next = moving and not (at_inner and step.rooted)
        if at_inner:
            slot.next = step.inner
        else:
            slot.next = step.outer
        if finding.done:
            moving.next = finding.mode == GROW and finding.best.found
            step.index.next = 0
            at_inner.next = False
        elif moving:
            at_inner.next = not at_inner
            if at_inner:
                moving.next = step.index != finding.last_step
                step.index.next = step.index + 1

        potentials.enable.next = chosen.valid or nudging
        potentials.address.next = slot
        if chosen.valid:
            potentials.address.next = chosen.slot
            potentials.data.next = room
        elif lowering:
            potentials.data.next = stored - amount
        else:
            potentials.data.next = stored + amount
        if rst:
            moving.next = False
            nudging.next = False

    return move
