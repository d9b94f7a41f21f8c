"""Keeps a search's labels: for each event, the shortest walk so far that enters it."""

from myhdl import always, concat, modbv

from detmatch.rtl.blocks import block
from detmatch.rtl.fast.ports import (
    AUGMENT,
    FLOOD,
    ROW,
    Answer,
    SearchRequest,
    WalkStep,
)
from detmatch.rtl.fast.walks.ports import LABELLED, LEFT, Offer, Role
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.signals import In, Instances, Out


@block
def walk_labeller(
    clk: In, rst: In, answer: In[Answer], role: In[Role], active: In[SearchRequest], step: In[WalkStep],
    labels: Out[Write], offer: Out[Offer],
) -> Instances:  # fmt: skip
    """Lower an event's label if this row reaches it sooner, and work out the length of a walk that ends there.

    Ports: `answer`, `role`, `active` and `step` (in); `labels` (out), a write port; `offer` (out).
    Latency: 1. Throughput: one event a cycle.
    """
    cost_bits = len(answer.cost)
    state_bits = len(role.state)
    sum_bits = cost_bits + 1

    @always(clk.posedge)
    def relax() -> None:
        total = modbv(0)[sum_bits:]
        state = modbv(0)[state_bits:]
        in_row = answer.valid and answer.kind == ROW and not rst
        usable = not answer.missing and not answer.detour
        # The first walk to an event labels it, and a later one only if it is shorter.
        closer = usable and role.onward and (role.state != LABELLED or answer.cost < role.length)
        total[:] = answer.cost + role.offset

        offer.end.found.next = in_row and usable and role.ends
        offer.end.to_odd_set.next = role.to_odd_set
        offer.end.rank.next = role.rank
        offer.end.name.next = role.name
        offer.end.reached.next = answer.j
        offer.end.outer.next = answer.i
        offer.end.near.next = step.index
        offer.end.far.next = role.source
        if role.is_outer and active.goal == FLOOD:
            # A flood marks the event that it leaves by the length of the walk to it.
            offer.end.length.next = step.length
        elif role.halved:
            offer.end.length.next = total[sum_bits:1]
        else:
            offer.end.length.next = total[cost_bits:0]
        offer.floods.next = in_row and active.goal == FLOOD and (usable or role.is_outer)
        offer.rooted.next = role.is_outer and step.rooted

        # Only an AUGMENT notes that it has left an event, since only its walks can meet.
        leaving = role.is_outer and active.goal == AUGMENT
        state[:] = role.state
        if leaving:
            state[:] = LEFT
        elif usable and role.onward:
            state[:] = LABELLED
        # Every row offers every labelled event again, so the judge needs no queue to find the nearest.
        offer.pair.done.next = in_row and answer.last
        offer.pair.found.next = in_row and state == LABELLED
        offer.pair.inner.next = answer.j
        offer.pair.outer.next = role.mate
        labels.enable.next = in_row
        labels.address.next = answer.j
        if closer:
            offer.pair.length.next = answer.cost
            offer.pair.earlier.next = step.index
            labels.data.next = concat(step.index, answer.cost, state)
        else:
            offer.pair.length.next = role.length
            offer.pair.earlier.next = role.source
            if leaving:
                labels.data.next = concat(step.index, step.length, state)
            else:
                labels.data.next = concat(role.source, role.length, state)

    return relax
