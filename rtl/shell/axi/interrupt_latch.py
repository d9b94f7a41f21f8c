"""The interrupt of `detmatch_axi`."""

from myhdl import always, modbv

from detmatch.rtl.blocks import block
from detmatch.rtl.shell.codes import OK, TABLES_LOADED
from detmatch.rtl.shell.layouts import ResultLayout
from detmatch.rtl.shell.ports import Stream
from detmatch.rtl.signals import Bundle, In, Instances, Out, Watch, bit, bits

#: The name and the meaning of each cause, from bit 0.
CAUSES = (
    ("result", "a result has entered the output queue"),
    ("failure", "its status is neither `ok` nor `tables_loaded`"),
    ("bad_batch", "a batch had a bad header, or ended early"),
)
_RESULT, _FAILURE, _BAD_BATCH = range(len(CAUSES))


class Interrupts(Bundle):
    """What the registers hold of the interrupt, with a bit for each of `CAUSES`."""

    REVERSED = ("pending",)

    def __init__(self) -> None:
        self.enabled = bits(len(CAUSES))  # The causes that raise `irq`.
        self.handled = bits(len(CAUSES))  # A pulse that clears them.
        self.pending = bits(len(CAUSES))  # Those that have occurred since.


@block
def interrupt_latch(
    clk: In, rst: In, results: Watch[Stream], refused: In, causes: In[Interrupts], irq: Out, *, result: ResultLayout
) -> Instances:
    """Keep each cause until it has been handled, and hold `irq` high while an enabled one is pending.

    Ports: `results` (in), watched; `refused` (in), a pulse for a bad batch; `causes` (in); `irq` (out).
    Latency: 2 from a result, and 1 from the other inputs. Throughput: one result a cycle.
    """
    status_top, status_at = result.span("status")
    cause_bits = len(CAUSES)

    answered = bit()  # A result left the core in the last cycle.
    status = bits(status_top - status_at)  # That result's.

    @always(clk.posedge)
    def latch() -> None:
        answered.next = results.tvalid and results.tready
        status.next = results.tdata[status_top:status_at]
        # A cause that occurs just as it is cleared stays pending, so none is missed.
        pending = modbv(0)[cause_bits:]
        pending[:] = causes.pending & ~causes.handled
        if answered:
            pending[_RESULT] = True
        if answered and status != OK and status != TABLES_LOADED:
            pending[_FAILURE] = True
        if refused:
            pending[_BAD_BATCH] = True
        causes.pending.next = pending
        irq.next = (pending & causes.enabled) != 0
        if rst:
            answered.next = False
            causes.pending.next = 0
            irq.next = False

    return latch
