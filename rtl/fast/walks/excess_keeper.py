"""What an engine with no Pfaffian array has in the place of its cluster finder and its solver."""

from myhdl import always, always_comb

from detmatch.rtl.blocks import block
from detmatch.rtl.fast.ports import Worklist
from detmatch.rtl.fast.walks.ports import OddSetWrites
from detmatch.rtl.shell.codes import OK, UNMATCHABLE
from detmatch.rtl.signals import In, Instances, Out, bit


@block
def excess_keeper(
    clk: In, rst: In, opened: In, linked: In, writes: In[OddSetWrites], worklist: In[Worklist], shown: Out[Worklist],
    control_status: In, status: Out, proved: Out,
) -> Instances:  # fmt: skip
    """Keep the matching that the walks have made, by hiding the links that have an excess from the control.

    Ports: `opened` (in), a new shot; `linked` and `writes` (in), from the linker; `worklist` (in), and `shown` (out),
    which is that without the heads that the linker leaves; `control_status` (in); `status` and `proved` (out), for the
    conclusion.
    Latency: 1 from `linked` and `writes`, and 0 from the rest. Throughput: one shot at a time.
    """
    no_matching = (1 << len(writes.excess)) - 1
    hiding = bit()  # The linker has ended, so every head that is left is that of a link with an excess.
    pathless = bit()  # A link has no path, so its odd set cannot be matched.

    @always(clk.posedge)
    def watch() -> None:
        if linked:
            hiding.next = True
        if writes.sets_excess and writes.excess == no_matching:
            pathless.next = True
        if opened or rst:
            hiding.next = False
            pathless.next = False

    @always_comb
    def show() -> None:
        shown.any_pending.next = worklist.any_pending
        shown.first.next = worklist.first
        shown.any_head.next = worklist.any_head and not hiding
        proved.next = not worklist.any_head
        status.next = control_status
        if pathless and control_status == OK:
            status.next = UNMATCHABLE

    return watch, show
