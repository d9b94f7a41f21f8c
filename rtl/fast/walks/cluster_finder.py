"""Finds the cluster round a link that missed its bound."""

from myhdl import Signal, always, always_comb, enum, modbv

from detmatch.rtl.blocks import block
from detmatch.rtl.fast.events.event_flags import CHANGE_LATENCY
from detmatch.rtl.fast.pfaffian.ports import ClusterFacts
from detmatch.rtl.fast.ports import (
    DROP_MARKED,
    FLOOD,
    PEND_HEADS,
    QUEUE,
    SUM,
    UNMARK,
    UNPEND,
    Agenda,
    CostSum,
    CycleRead,
    FlagChange,
    FlagRead,
    Probe,
    Quest,
)
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.signals import In, Instances, Out, bit, bits, like, width_for

Seeking = enum(
    "DORMANT", "SEEDING", "BUDGETING", "CLEARING", "REJOINING", "POPPING", "TAKING", "INVITING", "SHRINKING",
    "FLOODING", "LOOKING", "LISTING", "COUNTING",
)  # fmt: skip


@block
def cluster_finder(
    clk: In, rst: In, start: In, events: In, agenda: In[Agenda], cycles: In[CycleRead], excess: In,
    flags: In[FlagRead], partner: In, quest: Out[Quest], limit: Out, flooded: In, change: Out[FlagChange],
    probe: Out[Probe], drained: In, costs: In[CostSum], members: Out[Write], cluster: Out[ClusterFacts],
    *, max_vertices: int, max_narrowing: int,
) -> Instances:  # fmt: skip
    """Flood from the lowest head, and from every cycle that is reached, as far as their excess could pay for.

    It starts again if the excess has grown, and with half the reach if the cluster is too large for the array.

    Ports: `start`, `events` and `agenda` (in); `cycles` and `excess` (in), a read port; `flags` and `partner` (in),
    another; `quest` and `limit` (out), answered by `flooded` (in); `change` (out); `probe` (out), answered by `drained`
    and `costs` (in); `members` (out), the list's write port; `cluster` (out).
    Latency: a flood for each cycle, and 2 for each event, in each attempt. Throughput: one cluster at a time.
    """
    sum_bits, nothing = len(excess), (1 << len(excess)) - 1
    wide_bits = sum_bits + 1
    seeking, pause = Signal(Seeking.DORMANT), bits(width_for(CHANGE_LATENCY))
    narrowing, shifts = bits(width_for(max_narrowing)), bits(width_for(max_narrowing))
    origin, slot, last_slot = (like(partner) for _ in range(3))
    total, extra, boundless, reached = like(excess), like(excess), bit(), bit()

    @always_comb
    def connect() -> None:
        flags.slot.next = cycles.head
        members.address.next = cluster.count

    @always(clk.posedge)
    def find() -> None:
        grown = modbv(0)[wide_bits:]
        grown[:] = total + extra
        boundless.next = cluster.excess == nothing
        last_slot.next = events - 1
        quest.valid.next = False
        quest.mode.next = FLOOD
        quest.root.next = cycles.head
        quest.target.next = cycles.head
        change.valid.next = False
        change.slot.next = cycles.head
        probe.valid.next = False
        probe.last.next = False
        probe.kind.next = SUM
        members.enable.next = False
        cluster.done.next = False
        if members.enable:
            cluster.count.next = cluster.count + 1
        if pause != 0:
            pause.next = pause - 1
        elif seeking == Seeking.DORMANT:
            change.action.next = PEND_HEADS
            if start:
                change.valid.next = True
                pause.next = CHANGE_LATENCY
                seeking.next = Seeking.SEEDING
        elif seeking == Seeking.SEEDING:
            origin.next = agenda.first
            cycles.head.next = agenda.first
            narrowing.next = 0
            seeking.next = Seeking.BUDGETING
        elif seeking == Seeking.BUDGETING:
            cluster.excess.next = excess
            seeking.next = Seeking.CLEARING
        elif seeking == Seeking.CLEARING:
            change.valid.next = True
            change.action.next = UNMARK
            total.next = 0
            seeking.next = Seeking.REJOINING
        elif seeking == Seeking.REJOINING:
            change.valid.next = True
            change.action.next = QUEUE
            change.slot.next = origin
            pause.next = CHANGE_LATENCY
            seeking.next = Seeking.POPPING

        elif seeking == Seeking.POPPING:
            slot.next = 0
            cluster.count.next = 0
            cycles.head.next = 0
            if agenda.any_pending:
                cycles.head.next = agenda.first
                seeking.next = Seeking.TAKING
            elif total > cluster.excess:
                cluster.excess.next = total
                seeking.next = Seeking.CLEARING
            else:
                seeking.next = Seeking.LOOKING
        elif seeking == Seeking.TAKING:
            change.valid.next = True
            change.action.next = UNPEND
            limit.next = cycles.radius
            extra.next = 0
            if flags.head:
                extra.next = excess
            shifts.next = narrowing
            seeking.next = Seeking.INVITING
        elif seeking == Seeking.INVITING:
            change.valid.next = True
            change.action.next = QUEUE
            change.slot.next = cycles.link
            total.next = grown[sum_bits:0]
            if grown[sum_bits]:
                total.next = nothing
            limit.next = limit + cluster.excess
            if boundless:
                limit.next = nothing
            seeking.next = Seeking.SHRINKING
        elif seeking == Seeking.SHRINKING:
            if shifts != 0:
                shifts.next = shifts - 1
                limit.next = limit >> 1
            else:
                quest.valid.next = True
                seeking.next = Seeking.FLOODING
        elif seeking == Seeking.FLOODING:
            if flooded:
                seeking.next = Seeking.POPPING

        elif seeking == Seeking.LOOKING:
            reached.next = flags.marked
            cycles.head.next = partner
            seeking.next = Seeking.LISTING
        elif seeking == Seeking.LISTING:
            probe.i.next = slot
            probe.j.next = cycles.head
            if boundless:
                # With no matching to add up, the probes ask whether any member has a boundary.
                probe.j.next = slot
            members.data.next = slot
            if reached and flags.marked:
                probe.valid.next = True
                members.enable.next = True
            slot.next = slot + 1
            cycles.head.next = slot + 1
            if slot == last_slot:
                seeking.next = Seeking.COUNTING
            else:
                seeking.next = Seeking.LOOKING
        else:
            cycles.head.next = origin
            cluster.known.next = costs.total
            if boundless:
                cluster.known.next = nothing
            cluster.stranded.next = boundless and cluster.count[0] and not costs.any_path
            change.action.next = DROP_MARKED
            if drained and not probe.valid:
                if cluster.count > max_vertices and not boundless and narrowing != max_narrowing:
                    narrowing.next = narrowing + 1
                    seeking.next = Seeking.BUDGETING
                else:
                    change.valid.next = True
                    cluster.done.next = True
                    seeking.next = Seeking.DORMANT
        if rst:
            seeking.next = Seeking.DORMANT
            pause.next = 0
            quest.valid.next = False
            change.valid.next = False
            probe.valid.next = False
            cluster.done.next = False

    return connect, find
