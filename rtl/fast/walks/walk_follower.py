"""Follows a search's best walk back, and changes the matching along it."""

from myhdl import Signal, always, always_comb, enum

from detmatch.rtl.blocks import block
from detmatch.rtl.fast.ports import GROW, LAST_RESORT, MATCH, PARTNER, RING, TRACE, Finding, MateRead, Probe, StepRead
from detmatch.rtl.signals import In, Instances, Out, bit, bits, like

Motion = enum(
    "RESTING", "APPROACH", "ENTER_RING", "RING_FIRST", "RING_SECOND", "FETCH", "SHIFT", "CLIMB", "ARC_IN", "ARC_OUT"
)


@block
def walk_follower(
    clk: In, rst: In, opened: In, finding: In[Finding], step: In[StepRead], ring: In[MateRead], probe: Out[Probe],
    followed: Out, *, slots: int,
) -> Instances:  # fmt: skip
    """After GROW, shift the pairs along the walk, and break the odd cycle that it ends at or close the one it makes.

    After TRACE, do the same for partners alone, and open the cycles at both ends. A pair that a walk has moved
    already is passed by.

    Ports: `opened` (in), a new shot; `finding` (in); `step` and `ring` (in), read ports; `probe` (out), the changes;
    `followed` (out), a pulse with the last of them or after it.
    Latency: 1, or 2 after TRACE; then 2 for each step, 1 more than its events for a cycle to break or open, and 3 for
    each step of one to close. Throughput: one walk at a time.
    """
    motion, moved = Signal(Motion.RESTING), bits(1 << len(probe.i))
    tracing, alone, rooted, at_start, on_near, at_fork = (bit() for _ in range(6))
    outer, inner, waiting, taken, lead, near, far, ahead, behind, mover = (like(probe.i) for _ in range(10))
    moves = bit()

    @always_comb
    def choose_mover() -> None:
        if motion == Motion.FETCH:
            moves.next = tracing and not alone
            mover.next = waiting
        else:
            moves.next = tracing and motion == Motion.SHIFT
            mover.next = outer

    @always(clk.posedge)
    def remember() -> None:
        for s in range(slots):
            if moves and mover == s:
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
        if motion == Motion.RESTING:
            tracing.next = finding.mode == TRACE
            alone.next = False
            at_start.next = False
            step.index.next = finding.best.near
            ring.slot.next = finding.best.reached
            taken.next = finding.best.reached
            waiting.next = finding.best.reached
            outer.next = finding.best.reached
            near.next = finding.best.near
            far.next = finding.best.far
            ahead.next = finding.best.reached
            behind.next = finding.best.outer
            if finding.done and finding.mode == TRACE:
                motion.next = Motion.APPROACH
            elif finding.done and finding.mode == GROW and finding.best.found:
                if finding.best.rank == LAST_RESORT:
                    motion.next = Motion.CLIMB
                elif finding.best.to_cycle:
                    motion.next = Motion.ENTER_RING
                else:
                    motion.next = Motion.FETCH
        elif motion == Motion.APPROACH:
            motion.next = Motion.FETCH
            if not finding.best.found:
                alone.next = True
            elif finding.best.to_cycle:
                motion.next = Motion.ENTER_RING
            else:
                alone.next = outer == finding.best.outer or moved[outer]

        elif motion == Motion.ENTER_RING:
            ring.slot.next = ring.mate
            motion.next = Motion.RING_FIRST
        elif motion == Motion.RING_FIRST:
            lead.next = ring.slot
            ring.slot.next = ring.mate
            if ring.slot != taken:
                motion.next = Motion.RING_SECOND
            elif at_start:
                followed.next = True
                motion.next = Motion.RESTING
            else:
                motion.next = Motion.FETCH
        elif motion == Motion.RING_SECOND:
            probe.valid.next = True
            probe.i.next = lead
            probe.j.next = ring.slot
            ring.slot.next = ring.mate
            motion.next = Motion.RING_FIRST

        elif motion == Motion.FETCH:
            outer.next = step.outer
            inner.next = step.inner
            rooted.next = step.rooted
            step.index.next = step.earlier
            motion.next = Motion.SHIFT
        elif motion == Motion.SHIFT:
            probe.i.next = outer
            if alone:
                probe.j.next = outer
            else:
                probe.j.next = waiting
            if not tracing or not moved[outer]:
                probe.valid.next = True
                waiting.next = inner
                alone.next = False
            ring.slot.next = outer
            taken.next = outer
            at_start.next = True
            if not rooted:
                motion.next = Motion.FETCH
            elif tracing:
                motion.next = Motion.ENTER_RING
            else:
                followed.next = True
                motion.next = Motion.RESTING

        elif motion == Motion.CLIMB:
            # A step comes after the one that it came from, so climbing from the later one meets the fork.
            on_near.next = near >= far
            at_fork.next = near == far
            if near >= far:
                step.index.next = near
            else:
                step.index.next = far
            motion.next = Motion.ARC_IN
        elif motion == Motion.ARC_IN:
            probe.valid.next = True
            probe.kind.next = RING
            if on_near:
                probe.i.next = step.outer
                probe.j.next = ahead
            else:
                probe.i.next = behind
                probe.j.next = step.outer
            motion.next = Motion.ARC_OUT
        else:
            probe.valid.next = True
            probe.kind.next = RING
            motion.next = Motion.CLIMB
            if at_fork:
                probe.i.next = behind
                probe.j.next = step.outer
                waiting.next = step.inner
                step.index.next = step.earlier
                followed.next = step.rooted
                if step.rooted:
                    motion.next = Motion.RESTING
                else:
                    motion.next = Motion.FETCH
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
            motion.next = Motion.RESTING
            probe.valid.next = False
            followed.next = False

    return choose_mover, remember, follow
