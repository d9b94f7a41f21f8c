"""The cheapest path of a walk."""

from myhdl import always, concat, modbv

from detmatch.rtl.blocks import block
from detmatch.rtl.fast.ports import INTRUDE, RAISE, Answer, Nearest
from detmatch.rtl.signals import In, Instances, Out, bit


@block
def nearest_path(
    clk: In, rst: In, start: In, answer: In[Answer], own_label: In, gap: In, nearest: Out[Nearest]
) -> Instances:
    """For RAISE, find the least slack. For INTRUDE, find the nearest event that the two gaps could reach.

    The first path wins a tie, except that RAISE prefers a loose event.

    Ports: `start` (in), a new walk; `answer` (in); `own_label` and `gap` (in), the cluster's; `nearest` (out).
    Latency: 1. Throughput: one path a cycle.
    """
    cost_bits = len(gap)
    no_path, sum_bits = (1 << cost_bits) - 1, cost_bits + 1
    settled = bit()

    @always(clk.posedge)
    def compare() -> None:
        limit = modbv(0)[sum_bits:]
        limit[:] = gap + answer.view.gap
        worse = answer.kind == RAISE and not answer.view.loose
        intrudes = answer.kind == INTRUDE and answer.view.label != own_label and answer.cost < limit
        nearest.done.next = (
            answer.valid and answer.last and (answer.kind == RAISE or answer.kind == INTRUDE) and not rst
        )
        if start:
            nearest.found.next = False
            nearest.cost.next = no_path
            settled.next = False
        elif answer.valid and not answer.detour and (answer.kind == RAISE or intrudes):
            if concat(answer.cost, worse) < concat(nearest.cost, settled):
                nearest.found.next = True
                nearest.cost.next = answer.cost
                nearest.j.next = answer.j
                nearest.label.next = answer.view.label
                nearest.alone.next = answer.view.alone
                settled.next = worse

    return compare
