"""Links the odd cycles by their bids, and then has each link's walk followed."""

from myhdl import Signal, always, enum

from detmatch.rtl.blocks import block
from detmatch.rtl.fast.events.event_flags import CHANGE_LATENCY
from detmatch.rtl.fast.ports import (
    BID,
    CLAIM,
    GROW,
    LAST_RESORT,
    PAIRED,
    PEND,
    PEND_HEADS,
    TRACE,
    UNPEND,
    Agenda,
    CostSum,
    CycleRead,
    Finding,
    FlagChange,
    Quest,
)
from detmatch.rtl.fast.walks.ports import CycleWrites
from detmatch.rtl.signals import In, Instances, Out, bit, bits, like, width_for

Linking = enum("UNUSED", "PICKING", "ASKING", "BIDDING", "ANSWERING", "EVICTING", "WALKING", "SUMMING")


@block
def cycle_linker(
    clk: In, rst: In, opened: In, start: In, agenda: In[Agenda], cycles: In[CycleRead], bids: In, quest: Out[Quest],
    finding: In[Finding], followed: In, drained: In, costs: In[CostSum], writes: Out[CycleWrites],
    change: Out[FlagChange], widest: Out, done: Out, *, max_bids: int,
) -> Instances:  # fmt: skip
    """Let the lowest free cycle bid until none is free. Then open the cycles, link by link.

    Afterwards the only heads are those of links that cost more than their radii, and `writes.excess` has had how much.

    Ports: `opened` (in), a new shot; `start` and `agenda` (in); `cycles` and `bids` (in), a read port; `quest` (out),
    answered by `finding` (in) and then by `followed`, `drained` and `costs` (in); `writes`, `change`, `widest` and
    `done` (out).
    Latency: 2 to each quest, and `CHANGE_LATENCY` after each change of the agenda. Throughput: one shot at a time.
    """
    nothing = (1 << len(costs.total)) - 1
    linking, pause, tracing, patient = Signal(Linking.UNUSED), bits(width_for(CHANGE_LATENCY)), bit(), bit()
    own, own_radius, bound = like(cycles.head), like(cycles.radius), bits(len(cycles.radius) + 1)

    @always(clk.posedge)
    def link_up() -> None:
        contested = finding.best.found and finding.best.rank == LAST_RESORT
        to_cycle = finding.best.found and finding.best.to_cycle
        quest.valid.next = False
        quest.root.next = own
        change.valid.next = False
        change.slot.next = cycles.head
        done.next = False
        writes.head.next = cycles.head
        writes.sets_radius.next = False
        writes.sets_link.next = False
        writes.sets_bids.next = False
        writes.sets_excess.next = False
        writes.radius.next = 0
        writes.link.next = own
        if cycles.head == own:
            bound.next = own_radius
        else:
            bound.next = own_radius + cycles.radius
        if opened:
            widest.next = 0
        elif writes.sets_radius and writes.radius > widest:
            widest.next = writes.radius

        if pause != 0:
            pause.next = pause - 1
        elif linking == Linking.UNUSED:
            writes.head.next = finding.best.outer
            writes.bids.next = 0
            writes.sets_radius.next = finding.done and finding.mode == GROW and contested
            writes.sets_bids.next = finding.done and finding.mode == GROW and contested
            tracing.next = False
            change.action.next = PEND_HEADS
            if start:
                change.valid.next = True
                pause.next = CHANGE_LATENCY
                linking.next = Linking.PICKING
        elif linking == Linking.PICKING:
            own.next = agenda.first
            cycles.head.next = agenda.first
            change.action.next = PEND_HEADS
            if agenda.any_pending:
                linking.next = Linking.ASKING
            elif not tracing:
                tracing.next = True
                change.valid.next = True
                pause.next = CHANGE_LATENCY
            else:
                done.next = True
                linking.next = Linking.UNUSED
        elif linking == Linking.ASKING and not tracing:
            patient.next = bids < max_bids
            writes.sets_bids.next = bids < max_bids
            writes.bids.next = bids + 1
            quest.valid.next = True
            if bids < max_bids:
                quest.mode.next = BID
            else:
                quest.mode.next = CLAIM
            linking.next = Linking.BIDDING
        elif linking == Linking.BIDDING:
            writes.radius.next = finding.best.length
            if to_cycle:
                writes.link.next = finding.best.name
            change.action.next = UNPEND
            if finding.done:
                writes.sets_radius.next = finding.best.found and patient
                writes.sets_link.next = True
                change.valid.next = not contested
                if to_cycle:
                    cycles.head.next = finding.best.name
                    linking.next = Linking.ANSWERING
                else:
                    pause.next = CHANGE_LATENCY
                    linking.next = Linking.PICKING
        elif linking == Linking.ANSWERING and not contested:
            writes.sets_link.next = True
            change.valid.next = True
            change.action.next = UNPEND
            pause.next = CHANGE_LATENCY
            linking.next = Linking.PICKING
        elif linking == Linking.ANSWERING:
            # The nearest cycle has a link already. It gives up that and its radius, and all three bid again.
            writes.sets_radius.next = True
            change.valid.next = True
            change.action.next = PEND
            cycles.head.next = cycles.link
            linking.next = Linking.EVICTING
        elif linking == Linking.EVICTING:
            change.valid.next = True
            pause.next = CHANGE_LATENCY
            linking.next = Linking.PICKING

        elif linking == Linking.ASKING:
            own_radius.next = cycles.radius
            cycles.head.next = cycles.link
            quest.mode.next = TRACE
            quest.target.next = cycles.link
            change.valid.next = True
            pause.next = CHANGE_LATENCY
            if cycles.link < own:
                change.action.next = PAIRED
                linking.next = Linking.PICKING
            else:
                change.action.next = UNPEND
                quest.valid.next = True
                linking.next = Linking.WALKING
        elif linking == Linking.WALKING:
            if followed:
                linking.next = Linking.SUMMING
        else:
            writes.head.next = own
            writes.excess.next = costs.total - bound
            if costs.total == nothing:
                writes.excess.next = nothing
            change.slot.next = own
            change.action.next = PAIRED
            if drained:
                writes.sets_excess.next = True
                change.valid.next = costs.total == bound
                pause.next = CHANGE_LATENCY
                linking.next = Linking.PICKING
        if rst:
            linking.next = Linking.UNUSED
            pause.next = 0
            quest.valid.next = False
            change.valid.next = False
            done.next = False

    return link_up
