"""Says what each event of a row is to the search, while its path is still being read."""

from myhdl import always, always_comb

from detmatch.rtl.blocks import block
from detmatch.rtl.fast.ports import (
    AUGMENT,
    BID,
    BOUNDARY,
    FLOOD,
    FREE,
    LAST_RESORT,
    TRACE,
    MateRead,
    OddSetRead,
    Probe,
    SearchRequest,
    WalkStep,
)
from detmatch.rtl.fast.walks.ports import ENTERED, LEFT, UNSEEN, Role
from detmatch.rtl.signals import In, Instances, Out, bit, like


@block
def walk_classifier(
    clk: In, reading: In[Probe], active: In[SearchRequest], step: In[WalkStep], mates: In[MateRead],
    odd_set: In[OddSetRead], is_pending: In, slot: Out, stored: In, role: Out[Role],
) -> Instances:  # fmt: skip
    """Read an event's mate, then its odd set and its label, and then decide what a walk that reaches it does.

    Ports: `reading`, `active` and `step` (in); `mates` and `odd_set` (in), read ports; `is_pending` (in), the flag of
    `odd_set.head`; `slot` (out), for its label `stored` (in); `role` (out).
    Latency: 3, so that `role` comes with the probe's answer. Throughput: one event a cycle.
    """
    source_at = 2 + len(role.length)
    label_top = len(stored)

    # The first stage has read the event's mate.
    early_mate = like(slot)
    early_in_odd_set = bit()
    early_is_outer = bit()
    # The second has read its odd set, its flag and its label.
    mate = like(slot)
    name = like(slot)  # The event itself, or the head of its odd set.
    in_odd_set = bit()
    is_outer = bit()  # It is the event that the row leaves, so the path is that to the boundary.
    at_boundary = bit()  # It is its own mate.
    pending = bit()  # `name` is in the worklist: a loose event, or a free odd set.
    dual = like(odd_set.dual)
    linked_to_boundary = bit()
    is_root = bit()  # Its odd set is the one that the search is from.
    is_target = bit()  # Its odd set is the one that a TRACE looks for.
    state = like(role.state)  # These three are its label.
    length = like(odd_set.dual)
    source = like(slot)
    boundary_counts = bit()  # A walk of this search may end at the boundary.

    @always_comb
    def connect() -> None:
        mates.slot.next = reading.j

    @always(clk.posedge)
    def read() -> None:
        slot.next = reading.j
        early_mate.next = mates.mate
        early_is_outer.next = reading.i == reading.j
        early_in_odd_set.next = mates.in_odd_set and reading.i != reading.j
        odd_set.head.next = reading.j
        if mates.in_odd_set and reading.i != reading.j:
            odd_set.head.next = mates.head

        mate.next = early_mate
        name.next = odd_set.head
        in_odd_set.next = early_in_odd_set
        is_outer.next = early_is_outer
        at_boundary.next = early_mate == slot
        pending.next = is_pending
        dual.next = odd_set.dual
        linked_to_boundary.next = odd_set.link == odd_set.head
        is_root.next = odd_set.head == active.root
        is_target.next = odd_set.head == active.target
        length.next = stored[source_at:2]
        source.next = stored[label_top:source_at]
        # The memory is never cleared, so a search's first row ignores the labels that it finds there.
        if step.index == 0:
            state.next = UNSEEN
        elif not step.rooted and slot == step.inner:
            state.next = ENTERED
        else:
            state.next = stored[2:0]
        boundary_counts.next = active.goal != FLOOD and (active.goal != TRACE or active.target == active.root)

    @always(clk.posedge)
    def decide() -> None:
        role.mate.next = mate
        role.name.next = name
        role.state.next = state
        role.length.next = length
        role.source.next = source
        role.to_odd_set.next = in_odd_set
        role.is_outer.next = is_outer
        role.ends.next = True
        role.onward.next = False
        role.halved.next = False
        role.rank.next = FREE
        role.offset.next = 0
        if is_outer or (at_boundary and not pending):
            # The walk goes to the boundary, or takes the place of an event that is settled there.
            role.ends.next = boundary_counts
            role.rank.next = BOUNDARY
        elif state == LEFT:
            # Two walks of an AUGMENT meet head on, at half their joint length.
            role.rank.next = LAST_RESORT
            role.offset.next = length
            role.halved.next = True
        elif not in_odd_set:
            # A loose event ends the walk. A pair takes it on, unless it has been entered here before.
            role.ends.next = pending
            role.onward.next = not pending and state != ENTERED
        elif active.goal == TRACE:
            # The event is in an odd set. A trace ends only at its target, and an AUGMENT, by the defaults, at any.
            role.ends.next = is_target and not is_root
        elif active.goal != AUGMENT:
            # For bids and floods its dual comes off the length. A last bid takes no odd set from a third.
            role.ends.next = (
                active.goal != FLOOD and not is_root and (active.goal == BID or pending or linked_to_boundary)
            )
            role.offset.next = ~dual + 1
            if not pending and linked_to_boundary:
                role.rank.next = BOUNDARY
            elif not pending:
                role.rank.next = LAST_RESORT

    return connect, read, decide
