"""Takes the prover's potentials through their two passes."""

from myhdl import Signal, always, always_comb, enum

from detmatch.rtl.blocks import block
from detmatch.rtl.lib.delay import delay
from detmatch.rtl.paper.pfaffian.ports import Traversal
from detmatch.rtl.signals import In, Instances, Out, bit

Bounding = enum("FRESH", "HALVE", "RAISE_UP")


@block
def bound_control(
    clk: In, rst: In, vertices: In, traversal: Out[Traversal], raising: Out, prepared: Out, *, total_latency: int
) -> Instances:
    """Start by itself when `rst` falls, and pass twice over the whole matrix.

    Ports: `vertices` (in); `traversal` (out); `raising` (out), from the second pass on; `prepared` (out), from the
    cycle after the potentials' sum is final.
    Parameters: `total_latency`, from the last step to that sum.
    Latency: 2 n (n + 3) and some cycles. Throughput: one graph after each reset.
    """
    state = Signal(Bounding.FRESH)
    ending = bit()  # The second pass has just finished.
    summed = bit()  # The same, once its last potential has been added.

    @always_comb
    def watch() -> None:
        raising.next = state == Bounding.RAISE_UP
        ending.next = state == Bounding.RAISE_UP and traversal.finished

    @always(clk.posedge)
    def control() -> None:
        traversal.whole_rows.next = True
        traversal.spaced.next = True
        traversal.first_row.next = 0
        traversal.last_row.next = vertices - 1
        traversal.last_repeat.next = 0
        traversal.start.next = False
        if rst:
            state.next = Bounding.FRESH
        elif state == Bounding.FRESH:
            state.next = Bounding.HALVE
            traversal.start.next = True
        elif state == Bounding.HALVE and traversal.finished:
            # The walker takes so long to start that the last potential is written in time.
            state.next = Bounding.RAISE_UP
            traversal.start.next = True
        prepared.next = (prepared or summed) and not rst

    return watch, control, delay(clk=clk, rst=rst, source=ending, sink=summed, cycles=total_latency - 1)
