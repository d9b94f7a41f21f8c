"""The reduced cost of a part of the matching."""

from myhdl import always, always_comb

from detmatch.rtl.blocks import block
from detmatch.rtl.fast.ports import PARTNER, SUM, Answer, CostSum
from detmatch.rtl.signals import In, Instances, Out, bit, like


@block
def cost_adder(clk: In, clear: In, answer: In[Answer], costs: Out[CostSum]) -> Instances:
    """Add up the answers to PARTNER and SUM probes, counting a pair at its lower event.

    Ports: `clear` and `answer` (in); `costs` (out).
    Latency: 1. Throughput: one answer a cycle.
    """
    no_matching = (1 << len(costs.total)) - 1
    running = like(costs.total)  # The sum so far.
    any_missing = bit()  # One of the paths does not exist, so the sum means nothing.

    @always(clk.posedge)
    def add() -> None:
        if clear:
            running.next = 0
            any_missing.next = False
            costs.any_path.next = False
        elif answer.valid and (answer.kind == PARTNER or answer.kind == SUM) and answer.i <= answer.j:
            running.next = running + answer.cost
            if answer.missing:
                any_missing.next = True
            else:
                costs.any_path.next = True

    @always_comb
    def show() -> None:
        if any_missing:
            costs.total.next = no_matching
        else:
            costs.total.next = running

    return add, show
