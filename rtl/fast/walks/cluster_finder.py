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
    CostSum,
    FlagChange,
    FlagRead,
    OddSetRead,
    Probe,
    SearchRequest,
    Worklist,
)
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.signals import In, Instances, Out, bit, bits, like, width_for

Phase = enum(
    "IDLE", "SEEDING", "BUDGETING", "CLEARING", "RESTARTING", "POPPING", "TAKING", "QUEUEING", "HALVING",
    "FLOODING", "LOOKING", "LISTING", "COUNTING",
)  # fmt: skip


@block
def cluster_finder(
    clk: In, rst: In, start: In, events: In, worklist: In[Worklist], odd_set: In[OddSetRead], excess: In,
    flags: In[FlagRead], partner: In, request: Out[SearchRequest], limit: Out, flooded: In, change: Out[FlagChange],
    probe: Out[Probe], drained: In, costs: In[CostSum], members: Out[Write], cluster: Out[ClusterFacts],
    *, max_vertices: int, max_narrowing: int,
) -> Instances:  # fmt: skip
    """Flood from the lowest head, and from every odd set that is reached, as far as their excess could pay for.

    It starts again if the excess has grown, and with half the reach if the cluster is too large for the array.

    Ports: `start`, `events` and `worklist` (in); `odd_set` and `excess` (in), a read port; `flags` and `partner` (in),
    another; `request` and `limit` (out), answered by `flooded` (in); `change` (out); `probe` (out), answered by
    `drained` and `costs` (in); `members` (out), the list's write port; `cluster` (out).
    Latency: a flood for each odd set, and 2 for each event, in each attempt. Throughput: one cluster at a time.
    """
    sum_bits = len(excess)
    no_matching = (1 << len(excess)) - 1
    wide_bits = sum_bits + 1
    phase = Signal(Phase.IDLE)
    pause = bits(width_for(CHANGE_LATENCY))  # Cycles until the worklist shows the last change. No phase acts before.
    origin = like(partner)  # The head that every pass starts from.
    narrowing = bits(width_for(max_narrowing))  # How often the reach is halved in this attempt.
    shifts = bits(width_for(max_narrowing))  # How many of those halvings `limit` has yet to have.
    total = like(excess)  # The excess of the odd sets that this pass has flooded from.
    own_excess = like(excess)  # That of the odd set in hand.
    unmatched = bit()  # A link has no walk, so the cluster has no matching, and floods have no limit.
    slot = like(partner)  # The event that is being considered as a member.
    last_slot = like(partner)
    reached = bit()  # That event is marked.

    @always_comb
    def connect() -> None:
        # One address serves the odd sets, the flags and the partners.
        flags.slot.next = odd_set.head
        members.address.next = cluster.count

    @always(clk.posedge)
    def find() -> None:
        new_total = modbv(0)[wide_bits:]
        new_total[:] = total + own_excess
        unmatched.next = cluster.excess == no_matching
        last_slot.next = events - 1
        request.valid.next = False
        request.goal.next = FLOOD
        request.root.next = odd_set.head
        request.target.next = odd_set.head
        change.valid.next = False
        change.slot.next = odd_set.head
        probe.valid.next = False
        probe.last.next = False
        probe.kind.next = SUM
        members.enable.next = False
        cluster.done.next = False
        if members.enable:
            cluster.count.next = cluster.count + 1
        if pause != 0:
            pause.next = pause - 1
        elif phase == Phase.IDLE:
            # Only links with an excess still have heads. The worklist will show the lowest of them.
            change.action.next = PEND_HEADS
            if start:
                change.valid.next = True
                pause.next = CHANGE_LATENCY
                phase.next = Phase.SEEDING
        elif phase == Phase.SEEDING:
            # Remember that head, and read its excess.
            origin.next = worklist.first
            odd_set.head.next = worklist.first
            narrowing.next = 0
            phase.next = Phase.BUDGETING
        elif phase == Phase.BUDGETING:
            # An attempt starts with the excess of that one link.
            cluster.excess.next = excess
            phase.next = Phase.CLEARING
        elif phase == Phase.CLEARING:
            # A pass starts with nothing marked.
            change.valid.next = True
            change.action.next = UNMARK
            total.next = 0
            phase.next = Phase.RESTARTING
        elif phase == Phase.RESTARTING:
            # The flags take one change a cycle, so the origin is queued only now.
            change.valid.next = True
            change.action.next = QUEUE
            change.slot.next = origin
            pause.next = CHANGE_LATENCY
            phase.next = Phase.POPPING

        elif phase == Phase.POPPING:
            # Flood from the next odd set. If there is none the pass is over, and is run again if it met more excess
            # than it had allowed for.
            slot.next = 0
            cluster.count.next = 0
            odd_set.head.next = 0
            if worklist.any_pending:
                odd_set.head.next = worklist.first
                phase.next = Phase.TAKING
            elif total > cluster.excess:
                cluster.excess.next = total
                phase.next = Phase.CLEARING
            else:
                phase.next = Phase.LOOKING
        elif phase == Phase.TAKING:
            # The limit is built over three phases, one sum a cycle: the dual, plus the excess, and then halved. Only
            # the end of a link that is still a head holds an excess.
            change.valid.next = True
            change.action.next = UNPEND
            limit.next = odd_set.dual
            own_excess.next = 0
            if flags.head:
                own_excess.next = excess
            shifts.next = narrowing
            phase.next = Phase.QUEUEING
        elif phase == Phase.QUEUEING:
            # The other end of its link belongs to the cluster too. The total stops at all ones.
            change.valid.next = True
            change.action.next = QUEUE
            change.slot.next = odd_set.link
            total.next = new_total[sum_bits:0]
            if new_total[sum_bits]:
                total.next = no_matching
            limit.next = limit + cluster.excess
            if unmatched:
                limit.next = no_matching
            phase.next = Phase.HALVING
        elif phase == Phase.HALVING:
            # One bit a cycle needs no barrel shifter.
            if shifts != 0:
                shifts.next = shifts - 1
                limit.next = limit >> 1
            else:
                request.valid.next = True
                phase.next = Phase.FLOODING
        elif phase == Phase.FLOODING:
            # The search marks the events within the limit, and queues the odd sets.
            if flooded:
                phase.next = Phase.POPPING

        elif phase == Phase.LOOKING:
            # A member is a marked event with a marked partner. This cycle reads the first mark, and the next the
            # second.
            reached.next = flags.marked
            odd_set.head.next = partner
            phase.next = Phase.LISTING
        elif phase == Phase.LISTING:
            # A member joins the list, and a probe adds its path to the cost of the matching in hand.
            probe.i.next = slot
            probe.j.next = odd_set.head
            if unmatched:
                # With no matching to add up, the probes ask whether any member has a boundary.
                probe.j.next = slot
            members.data.next = slot
            if reached and flags.marked:
                probe.valid.next = True
                members.enable.next = True
            slot.next = slot + 1
            odd_set.head.next = slot + 1
            if slot == last_slot:
                phase.next = Phase.COUNTING
            else:
                phase.next = Phase.LOOKING
        else:
            # COUNTING. Once the probes have been added up, try again with half the reach, or hand the cluster over. Its
            # heads are then dropped, so that no link is tried twice. `drained` does not yet know of a probe that is
            # only now being made.
            odd_set.head.next = origin
            cluster.known.next = costs.total
            if unmatched:
                cluster.known.next = no_matching
            # Bit 0 of the count says that the cluster is odd.
            cluster.stranded.next = unmatched and cluster.count[0] and not costs.any_path
            change.action.next = DROP_MARKED
            if drained and not probe.valid:
                if cluster.count > max_vertices and not unmatched and narrowing != max_narrowing:
                    narrowing.next = narrowing + 1
                    phase.next = Phase.BUDGETING
                else:
                    change.valid.next = True
                    cluster.done.next = True
                    phase.next = Phase.IDLE
        if rst:
            phase.next = Phase.IDLE
            pause.next = 0
            request.valid.next = False
            change.valid.next = False
            probe.valid.next = False
            cluster.done.next = False

    return connect, find
