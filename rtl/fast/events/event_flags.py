"""Three flags for each event, in registers that can all change at once."""

from myhdl import always, always_comb

from detmatch.rtl.blocks import block
from detmatch.rtl.fast.ports import (
    DROP_MARKED,
    HEADED,
    MARK,
    PAIRED,
    PEND,
    PEND_HEADS,
    QUEUE,
    UNMARK,
    UNPEND,
    Agenda,
    Choice,
    FlagChange,
    FlagRead,
)
from detmatch.rtl.lib.first_flag import first_flag
from detmatch.rtl.signals import In, Instances, Out, bit, bits, like

#: From a `FlagChange` to the `Agenda` that shows it.
CHANGE_LATENCY = 3


@block
def event_flags(
    clk: In, rst: In, opened: In, choice: In[Choice], change: In[FlagChange], chooser: In, is_loose: Out,
    judged: In, is_pending: Out, flags: Out[FlagRead], agenda: Out[Agenda], *, slots: int,
) -> Instances:  # fmt: skip
    """Keep which events are pending, which are heads of odd cycles, and which are marked as part of a cluster.

    A pending event is a loose one at first, and later the head of a cycle that awaits its turn.

    Ports: `opened` (in), a new shot; `choice` and `change` (in); `chooser` (in), for `is_loose` (out); `judged` (in),
    for `is_pending` (out); `flags` and `agenda` (out).
    Latency: to the flags 1 from `choice` and 2 from `change`, and 1 more to `agenda`; 0 for a read.
    Throughput: one change a cycle.
    """
    # An index may hold any value while it is idle, so the registers fill their address space.
    pending, heads, marked = (bits(1 << len(chooser)) for _ in range(3))
    slot = like(change.slot)
    pends, unpends, crowns, is_head, marks, queues, loads, unmarks, drops = (bit() for _ in range(9))

    @always_comb
    def tell() -> None:
        is_loose.next = pending[chooser]
        is_pending.next = pending[judged]
        flags.head.next = heads[flags.slot]
        flags.marked.next = marked[flags.slot]

    @always(clk.posedge)
    def decode() -> None:
        acting = change.valid and not rst
        slot.next = change.slot
        pends.next = acting and change.action == PEND
        unpends.next = acting and (change.action == UNPEND or change.action == PAIRED or change.action == HEADED)
        crowns.next = acting and (change.action == PAIRED or change.action == HEADED)
        is_head.next = change.action == HEADED
        marks.next = acting and (change.action == MARK or change.action == QUEUE)
        queues.next = acting and change.action == QUEUE
        loads.next = acting and change.action == PEND_HEADS
        unmarks.next = acting and change.action == UNMARK
        drops.next = acting and change.action == DROP_MARKED

    @always(clk.posedge)
    def update() -> None:
        for s in range(slots):
            named = slot == s
            if (choice.settles and (choice.i == s or choice.j == s)) or (named and unpends):
                pending.next[s] = False
            elif (choice.frees_a and choice.a == s) or (choice.frees_b and choice.b == s):
                pending.next[s] = True
            elif (named and (pends or (queues and not marked[s]))) or (loads and heads[s]):
                pending.next[s] = True
            if named and crowns:
                heads.next[s] = is_head
            elif drops and marked[s]:
                heads.next[s] = False
            if named and marks:
                marked.next[s] = True
        if unmarks or opened or rst:
            pending.next = 0
            marked.next = 0
        if opened or rst:
            heads.next = 0
        agenda.any_head.next = heads != 0

    return (
        tell,
        decode,
        update,
        first_flag(clk=clk, flags=pending, index=agenda.first, found=agenda.any_pending),
    )
