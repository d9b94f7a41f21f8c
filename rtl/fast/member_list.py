"""Lists a cluster's events."""

from myhdl import always

from detmatch.rtl.blocks import block
from detmatch.rtl.fast.pfaffian.ports import Cluster
from detmatch.rtl.fast.ports import GATHER, Answer
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.signals import In, Instances, Out, bit


@block
def member_list(clk: In, rst: In, answer: In[Answer], members: Out[Write], cluster: Out[Cluster]) -> Instances:
    """Keep the events of a GATHER walk that share the first one's label.

    Ports: `answer` (in); `members` (out), the list's write port; `cluster` (out).
    Latency: 1. Throughput: one event a cycle.
    """
    gathering = bit()

    @always(clk.posedge)
    def gather() -> None:
        members.enable.next = False
        members.data.next = answer.j
        cluster.done.next = False
        if answer.valid and answer.kind == GATHER:
            gathering.next = not answer.last
            cluster.done.next = answer.last
            if not gathering:
                members.enable.next = True
                members.address.next = 0
                cluster.label.next = answer.view.label
                cluster.count.next = 1
                cluster.base.next = answer.cost
            elif answer.view.label == cluster.label:
                members.enable.next = True
                members.address.next = cluster.count
                cluster.count.next = cluster.count + 1
                if answer.cost < cluster.base:
                    cluster.base.next = answer.cost
        if rst:
            gathering.next = False
            cluster.done.next = False

    return gather
