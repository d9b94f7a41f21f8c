"""The memories of the odd cycles."""

from detmatch.rtl.blocks import structure
from detmatch.rtl.fast.ports import CycleRead
from detmatch.rtl.fast.walks.ports import CycleWrites
from detmatch.rtl.lib.lut_ram import lut_ram
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.signals import In, Instances, Out, Wire


@structure
def cycle_file(clk: In, writes: In[CycleWrites], cycles: Out[list[CycleRead]], bids: Out, excess: Out) -> Instances:
    """Hold each odd cycle's radius, link, bids and excess, at the slot of its head.

    Ports: `writes` (in); `cycles` (out), read ports; `bids` (out), for the first port; `excess` (out), for the second.
    Latency: 1 for a write, 0 for a read. Throughput: one write a cycle.
    """

    def written(enable: Wire, data: Wire) -> Write:
        port = Write(1 << len(writes.head), len(data))
        port.enable, port.address, port.data = enable, writes.head, data
        return port

    radii, links = written(writes.sets_radius, writes.radius), written(writes.sets_link, writes.link)
    parts = [
        lut_ram(clk=clk, write=written(writes.sets_bids, writes.bids), address=cycles[0].head, data=bids),
        lut_ram(clk=clk, write=written(writes.sets_excess, writes.excess), address=cycles[1].head, data=excess),
    ]
    for cycle in cycles:
        parts.append(lut_ram(clk=clk, write=radii, address=cycle.head, data=cycle.radius))
        parts.append(lut_ram(clk=clk, write=links, address=cycle.head, data=cycle.link))
    return parts
