"""The order of a shot's steps."""

from myhdl import Signal, always, always_comb, enum, modbv

from detmatch.rtl.blocks import block
from detmatch.rtl.fast.pfaffian.ports import Cluster, Search
from detmatch.rtl.fast.ports import FINAL, GATHER, INTRUDE, RAISE, Nearest, Pending, Shot, Update, Walk
from detmatch.rtl.shell.codes import NO_CANDIDATE, OK, OVERFLOW, TOO_LARGE, UNMATCHABLE
from detmatch.rtl.signals import In, Instances, Out, bit

Phase = enum(
    "LISTEN", "CHOOSE", "RAISING", "GATHERING", "DRAFTING", "SCANNING", "POLISHING", "APPLY", "CHANGE", "SETTLE"
)


@block
def reduce_control(
    clk: In,
    rst: In,
    shot: In[Shot],
    quiet: In,
    pending: In[Pending],
    walk: Out[Walk],
    nearest: In[Nearest],
    cluster: In[Cluster],
    gap: Out,
    draft: Out,
    polish: Out,
    search: In[Search],
    y_i: In,
    update: Out[Update],
    finish: Out,
    status: Out,
    *,
    max_vertices: int,
) -> Instances:
    """Raise each loose event, solve or merge each open cluster, and then read out the matching.

    Ports: `shot`, `quiet` and `pending` (in); `walk` (out), answered by `nearest` or `cluster` (in); `gap`
    (out), the cluster's; `draft` and `polish` (out), answered by `search` (in); `y_i` (in), the
    potential being raised; `update` (out); `finish` (out), a pulse for a shot that needs no FINAL walk;
    `status` (out).
    Latency: 1 from each answer to the next command, and 4 to the next choice. Throughput: one shot at a time.
    """
    cost_bits = len(gap)
    no_path, sum_bits = (1 << cost_bits) - 1, len(search.best) + 1
    phase, stranded = Signal(Phase.LISTEN), bit()

    @always_comb
    def classify() -> None:
        stranded.next = cluster.count[0] and cluster.base == no_path

    @always(clk.posedge)
    def control() -> None:
        total = modbv(0)[sum_bits:]
        total[:] = search.best
        if cluster.count[0]:
            total[:] = total + cluster.base
        if stranded or total[sum_bits:cost_bits] != 0:
            gap.next = no_path
        else:
            gap.next = total[cost_bits:0]

        walk.start.next = False
        draft.next = False
        polish.next = False
        finish.next = False
        update.grow.next = False
        update.pair.next = False
        update.merge.next = False
        update.settle.next = False
        update.j.next = nearest.j
        update.label.next = nearest.label
        update.proved.next = search.best == 0
        if phase == Phase.LISTEN:
            if shot.ready:
                status.next = shot.status
                phase.next = Phase.CHOOSE
        elif phase == Phase.CHOOSE:
            if quiet:
                if status != OK or shot.events == 0:
                    finish.next = True
                    phase.next = Phase.LISTEN
                elif pending.any_loose:
                    walk.start.next = True
                    walk.kind.next = RAISE
                    walk.subject.next = pending.first_loose
                    phase.next = Phase.RAISING
                elif pending.any_open:
                    walk.start.next = True
                    walk.kind.next = GATHER
                    walk.subject.next = pending.first_open
                    phase.next = Phase.GATHERING
                else:
                    walk.start.next = True
                    walk.kind.next = FINAL
                    phase.next = Phase.LISTEN
        elif phase == Phase.RAISING:
            update.i.next = walk.subject
            update.amount.next = y_i + nearest.cost
            if nearest.done and nearest.found:
                update.grow.next = True
                update.pair.next = nearest.alone
                update.merge.next = not nearest.alone
                phase.next = Phase.APPLY
            elif nearest.done:
                status.next = UNMATCHABLE
                finish.next = True
                phase.next = Phase.LISTEN
        elif phase == Phase.GATHERING:
            if cluster.done and cluster.count > max_vertices:
                status.next = TOO_LARGE
                finish.next = True
                phase.next = Phase.LISTEN
            elif cluster.done and stranded:
                walk.start.next = True
                walk.kind.next = INTRUDE
                phase.next = Phase.SCANNING
            elif cluster.done:
                draft.next = True
                phase.next = Phase.DRAFTING
        elif phase == Phase.DRAFTING:
            if search.done and gap != 0:
                walk.start.next = True
                walk.kind.next = INTRUDE
                phase.next = Phase.SCANNING
            elif search.done:
                polish.next = True
                phase.next = Phase.POLISHING
        elif phase == Phase.SCANNING:
            update.i.next = cluster.label
            if nearest.done and nearest.found:
                update.merge.next = True
                phase.next = Phase.APPLY
            elif nearest.done and stranded:
                status.next = UNMATCHABLE
                finish.next = True
                phase.next = Phase.LISTEN
            elif nearest.done:
                polish.next = True
                phase.next = Phase.POLISHING
        elif phase == Phase.POLISHING:
            update.label.next = cluster.label
            update.amount.next = gap
            if search.done and search.have:
                update.settle.next = True
                phase.next = Phase.APPLY
            elif search.done:
                if search.nonzero:
                    status.next = NO_CANDIDATE
                else:
                    status.next = OVERFLOW
                finish.next = True
                phase.next = Phase.LISTEN
        elif phase == Phase.APPLY:
            phase.next = Phase.CHANGE
        elif phase == Phase.CHANGE:
            phase.next = Phase.SETTLE
        else:
            phase.next = Phase.CHOOSE
        if rst:
            phase.next = Phase.LISTEN
            walk.start.next = False
            draft.next = False
            polish.next = False
            finish.next = False

    return classify, control
