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
    Choice,
    FlagChange,
    FlagRead,
    Worklist,
)
from detmatch.rtl.lib.first_flag import first_flag
from detmatch.rtl.signals import In, Instances, Out, bit, bits, like

#: From a `FlagChange` to the `Worklist` that shows it.
CHANGE_LATENCY = 3


@block
def event_flags(
    clk: In, rst: In, opened: In, choice: In[Choice], change: In[FlagChange], chooser: In, is_loose: Out,
    classified: In, is_pending: Out, flags: Out[FlagRead], worklist: Out[Worklist], *, slots: int,
) -> Instances:  # fmt: skip
    """Keep which events are pending, which are heads of odd sets, and which are marked as part of a cluster.

    The pending events are the worklist: the loose ones at first, and later the heads that await their turn.

    Ports: `opened` (in), a new shot; `choice` and `change` (in); `chooser` (in), for `is_loose` (out); `classified`
    (in), for `is_pending` (out); `flags` and `worklist` (out).
    Latency: to the flags 1 from `choice` and 2 from `change`, and 1 more to `worklist`; 0 for a read.
    Throughput: one change a cycle.
    """
    # An index may hold any value while it is idle, so the registers fill their address space.
    pending = bits(1 << len(chooser))
    heads = bits(1 << len(chooser))
    marked = bits(1 << len(chooser))
    # The last cycle's change, decoded, since each of these goes to every event's flags.
    slot = like(change.slot)
    pends = bit()
    unpends = bit()
    sets_head = bit()  # The event's head flag takes the value of `is_head`.
    is_head = bit()
    marks = bit()
    queues = bit()
    pends_heads = bit()
    unmarks = bit()
    drops_marked = bit()

    @always_comb
    def tell() -> None:
        is_loose.next = pending[chooser]
        is_pending.next = pending[classified]
        flags.head.next = heads[flags.slot]
        flags.marked.next = marked[flags.slot]

    @always(clk.posedge)
    def decode() -> None:
        acting = change.valid and not rst
        slot.next = change.slot
        pends.next = acting and change.action == PEND
        unpends.next = acting and (change.action == UNPEND or change.action == PAIRED or change.action == HEADED)
        sets_head.next = acting and (change.action == PAIRED or change.action == HEADED)
        is_head.next = change.action == HEADED
        marks.next = acting and (change.action == MARK or change.action == QUEUE)
        queues.next = acting and change.action == QUEUE
        pends_heads.next = acting and change.action == PEND_HEADS
        unmarks.next = acting and change.action == UNMARK
        drops_marked.next = acting and change.action == DROP_MARKED

    @always(clk.posedge)
    def update() -> None:
        for s in range(slots):
            named = slot == s
            if (choice.settles and (choice.i == s or choice.j == s)) or (named and unpends):
                pending.next[s] = False
            elif (choice.frees_a and choice.a == s) or (choice.frees_b and choice.b == s):
                pending.next[s] = True
            elif (named and (pends or (queues and not marked[s]))) or (pends_heads and heads[s]):
                pending.next[s] = True
            if named and sets_head:
                heads.next[s] = is_head
            elif drops_marked and marked[s]:
                heads.next[s] = False
            if named and marks:
                marked.next[s] = True
        if unmarks or opened or rst:
            pending.next = 0
            marked.next = 0
        if opened or rst:
            heads.next = 0
        worklist.any_head.next = heads != 0

    return (
        tell,
        decode,
        update,
        first_flag(clk=clk, flags=pending, index=worklist.first, found=worklist.any_pending),
    )
