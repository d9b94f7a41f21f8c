"""Follows a search's best walk back, and changes the matching along it."""

from myhdl import Signal, always, always_comb, enum

from detmatch.rtl.blocks import block
from detmatch.rtl.fast.ports import (
    AUGMENT,
    CHAIN,
    LAST_RESORT,
    MATCH,
    PARTNER,
    TRACE,
    MateRead,
    Probe,
    SearchOutcome,
    StepRead,
)
from detmatch.rtl.signals import In, Instances, Out, bit, bits, like

Phase = enum(
    "IDLE",
    "APPROACH",
    "ENTER_ODD_SET",
    "PAIR_FIRST",
    "PAIR_SECOND",
    "FETCH",
    "SHIFT",
    "CLIMB",
    "CHAIN_FIRST",
    "CHAIN_SECOND",
)


@block
def walk_follower(
    clk: In, rst: In, opened: In, outcome: In[SearchOutcome], step: In[StepRead], around: In[MateRead],
    probe: Out[Probe], followed: Out, *, slots: int,
) -> Instances:  # fmt: skip
    """After AUGMENT, shift the pairs along the walk, and break the odd set that it ends at or close the one it makes.

    After TRACE, do the same for partners alone, and open the odd sets at both ends. A pair that a walk has moved
    already is passed by.

    The phases make three loops. ENTER_ODD_SET, PAIR_FIRST and PAIR_SECOND pair up the rest of an odd set. FETCH and
    SHIFT go back along the walk. CLIMB, CHAIN_FIRST and CHAIN_SECOND chain two walks that met into a new odd set.

    Ports: `opened` (in), a new shot; `outcome` (in); `step` and `around` (in), read ports; `probe` (out), the changes;
    `followed` (out), a pulse with the last of them or after it.
    Latency: 1, or 2 after TRACE; then 2 for each step, 1 more than its events for an odd set to break or open, and 3
    for each step of one to close. Throughput: one walk at a time.
    """
    phase = Signal(Phase.IDLE)
    tracing = bit()  # The search was a TRACE.
    moved = bits(1 << len(probe.i))  # For each event: a trace of this shot has given it a new partner.
    marking = bit()  # This cycle sets the flag of `marked_slot` in `moved`.
    marked_slot = like(probe.i)
    # Going back along the walk.
    outer = like(probe.i)  # These three are of the step in hand.
    inner = like(probe.i)
    rooted = bit()
    waiting = like(probe.i)  # The event that `outer` is to be paired with.
    to_boundary = bit()  # There is none, and `outer` goes to the boundary.
    # Pairing up the rest of an odd set.
    taken = like(probe.i)  # The event that the walk takes out of it.
    first_of_pair = like(probe.i)
    at_root = bit()  # The odd set is the one at the walk's start, so nothing comes after it.
    # Closing an odd set. Its chain so far runs from `ahead` to `behind`, and grows at both of those ends.
    near = like(probe.i)  # The step that each of the two walks has been followed back to.
    far = like(probe.i)
    ahead = like(probe.i)
    behind = like(probe.i)
    on_near = bit()  # The step in hand is `near`.
    at_fork = bit()  # It is `far` too.

    @always_comb
    def choose_mark() -> None:
        # `moved` takes one event a cycle, so a new pair's two ends are marked in its FETCH and its SHIFT.
        if phase == Phase.FETCH:
            marking.next = tracing and not to_boundary
            marked_slot.next = waiting
        else:
            marking.next = tracing and phase == Phase.SHIFT
            marked_slot.next = outer

    @always(clk.posedge)
    def remember() -> None:
        for s in range(slots):
            if marking and marked_slot == s:
                moved.next[s] = True
        if opened:
            moved.next = 0

    @always(clk.posedge)
    def follow() -> None:
        probe.valid.next = False
        probe.last.next = False
        if tracing:
            probe.kind.next = PARTNER
        else:
            probe.kind.next = MATCH
        followed.next = False
        if phase == Phase.IDLE:
            # Load the best end in every cycle, so that only the phase has to wait for `outcome.done`.
            tracing.next = outcome.goal == TRACE
            to_boundary.next = False
            at_root.next = False
            step.index.next = outcome.best.near
            around.slot.next = outcome.best.reached
            taken.next = outcome.best.reached
            waiting.next = outcome.best.reached
            outer.next = outcome.best.reached
            near.next = outcome.best.near
            far.next = outcome.best.far
            ahead.next = outcome.best.reached
            behind.next = outcome.best.outer
            if outcome.done and outcome.goal == TRACE:
                phase.next = Phase.APPROACH
            elif outcome.done and outcome.goal == AUGMENT and outcome.best.found:
                if outcome.best.rank == LAST_RESORT:
                    phase.next = Phase.CLIMB
                elif outcome.best.to_odd_set:
                    phase.next = Phase.ENTER_ODD_SET
                else:
                    phase.next = Phase.FETCH
        elif phase == Phase.APPROACH:
            # A trace takes a cycle to see how its walk ends. A link with no walk sends its head to the boundary. So
            # does a walk's last step, unless it has reached an event at the boundary that no trace has taken yet.
            phase.next = Phase.FETCH
            if not outcome.best.found:
                to_boundary.next = True
            elif outcome.best.to_odd_set:
                phase.next = Phase.ENTER_ODD_SET
            else:
                to_boundary.next = outer == outcome.best.outer or moved[outer]

        elif phase == Phase.ENTER_ODD_SET:
            # Step past the event that is taken out.
            around.slot.next = around.mate
            phase.next = Phase.PAIR_FIRST
        elif phase == Phase.PAIR_FIRST:
            # The next event round the odd set starts a pair, unless it is the one that was taken out.
            first_of_pair.next = around.slot
            around.slot.next = around.mate
            if around.slot != taken:
                phase.next = Phase.PAIR_SECOND
            elif at_root:
                followed.next = True
                phase.next = Phase.IDLE
            else:
                phase.next = Phase.FETCH
        elif phase == Phase.PAIR_SECOND:
            # A probe in every other cycle leaves `match_writer` its two writes for each pair.
            probe.valid.next = True
            probe.i.next = first_of_pair
            probe.j.next = around.slot
            around.slot.next = around.mate
            phase.next = Phase.PAIR_FIRST

        elif phase == Phase.FETCH:
            # Take a step from the memory, and point that at the one before.
            outer.next = step.outer
            inner.next = step.inner
            rooted.next = step.rooted
            step.index.next = step.earlier
            phase.next = Phase.SHIFT
        elif phase == Phase.SHIFT:
            # The event that the step left takes the waiting one, and its old mate waits in turn. At the root, a trace
            # has its own odd set still to open.
            probe.i.next = outer
            if to_boundary:
                probe.j.next = outer
            else:
                probe.j.next = waiting
            if not tracing or not moved[outer]:
                probe.valid.next = True
                waiting.next = inner
                to_boundary.next = False
            around.slot.next = outer
            taken.next = outer
            at_root.next = True
            if not rooted:
                phase.next = Phase.FETCH
            elif tracing:
                phase.next = Phase.ENTER_ODD_SET
            else:
                followed.next = True
                phase.next = Phase.IDLE

        elif phase == Phase.CLIMB:
            # A step comes after the one that it came from, so climbing from the later one meets the fork.
            on_near.next = near >= far
            at_fork.next = near == far
            if near >= far:
                step.index.next = near
            else:
                step.index.next = far
            phase.next = Phase.CHAIN_FIRST
        elif phase == Phase.CHAIN_FIRST:
            # Join the step's outer event to the chain: in front on the near walk, and behind on the far one.
            probe.valid.next = True
            probe.kind.next = CHAIN
            if on_near:
                probe.i.next = step.outer
                probe.j.next = ahead
            else:
                probe.i.next = behind
                probe.j.next = step.outer
            phase.next = Phase.CHAIN_SECOND
        else:
            # CHAIN_SECOND. Join its inner event likewise, or at the fork close the chain. The fork's old mate then
            # waits for a partner, so the pairs shift from there to the root.
            probe.valid.next = True
            probe.kind.next = CHAIN
            phase.next = Phase.CLIMB
            if at_fork:
                probe.i.next = behind
                probe.j.next = step.outer
                waiting.next = step.inner
                step.index.next = step.earlier
                followed.next = step.rooted
                if step.rooted:
                    phase.next = Phase.IDLE
                else:
                    phase.next = Phase.FETCH
            elif on_near:
                probe.i.next = step.inner
                probe.j.next = step.outer
                ahead.next = step.inner
                near.next = step.earlier
            else:
                probe.i.next = step.outer
                probe.j.next = step.inner
                behind.next = step.inner
                far.next = step.earlier
        if rst:
            phase.next = Phase.IDLE
            probe.valid.next = False
            followed.next = False

    return choose_mark, remember, follow
