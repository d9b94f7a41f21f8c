"""One node of the selection tree."""

from myhdl import always

from detmatch.rtl.blocks import block
from detmatch.rtl.paper.ports import Candidate
from detmatch.rtl.signals import In, Instances, Out


@block
def lighter(clk: In, lower: In[Candidate], upper: In[Candidate], winner: Out[Candidate]) -> Instances:
    """Pass on the lighter of two candidates. The one from the lower sets wins a tie.

    Ports: `lower` and `upper` (in); `winner` (out).
    Latency: 1. Throughput: one pair a cycle.
    """

    @always(clk.posedge)
    def choose() -> None:
        winner.nonzero.next = lower.nonzero or upper.nonzero
        winner.valid.next = lower.valid or upper.valid
        if upper.valid and (not lower.valid or upper.weight < lower.weight):
            winner.weight.next = upper.weight
            winner.partners.next = upper.partners
        else:
            winner.weight.next = lower.weight
            winner.partners.next = lower.partners

    return choose
