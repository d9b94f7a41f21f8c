"""Gives a solver its sets, and offers each result when its turn comes."""

from myhdl import always, always_comb

from detmatch.rtl.blocks import block
from detmatch.rtl.paper.pfaffian.ports import Rota
from detmatch.rtl.signals import In, Instances, Out, bit


@block
def set_counter(
    clk: In, number: In, sets: In, first_launch: In, rota: In[Rota], set_index: Out, launch: Out, solved: In,
    offered: Out, *, groups: int,
) -> Instances:  # fmt: skip
    """Solver `number` takes set `number`, and then every `groups`-th after it.

    Ports: `number` and `sets` (in); `first_launch` (in), a pulse for a new graph; `rota` (in); `set_index` and the
    pulse `launch` (out); `solved` (in), a pulse; `offered` (out), until the report is taken.
    Latency: 1 to `launch` and to `offered`. Throughput: one set at a time.
    """
    waiting = bit()  # The set is solved, and its report has not been read.
    released = bit()  # It has just been read.
    more = bit()  # Another set is left for this solver.

    @always_comb
    def watch() -> None:
        released.next = rota.taken and offered

    @always(clk.posedge)
    def count() -> None:
        more.next = set_index + groups < sets
        launch.next = (first_launch and number < sets) or (released and more)
        if first_launch:
            set_index.next = number
        elif released:
            set_index.next = set_index + groups

        waiting.next = waiting or solved
        offered.next = (waiting or solved) and rota.turn == number
        if released or rota.halt:
            waiting.next = False
            offered.next = False

    return watch, count
