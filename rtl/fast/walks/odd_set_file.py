"""The memories of the odd sets."""

from detmatch.rtl.blocks import structure
from detmatch.rtl.fast.ports import OddSetRead
from detmatch.rtl.fast.walks.ports import OddSetWrites
from detmatch.rtl.lib.lut_ram import lut_ram
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.signals import In, Instances, Out, Wire


@structure
def odd_set_file(
    clk: In, writes: In[OddSetWrites], for_linker: Out[OddSetRead], for_finder: Out[OddSetRead],
    for_classifier: Out[OddSetRead], bids: Out, excess: Out,
) -> Instances:  # fmt: skip
    """Hold each odd set's dual, link, bids and excess, at the slot of its head.

    Ports: `writes` (in); `for_linker`, `for_finder` and `for_classifier` (out), read ports; `bids` (out), of the
    linker's odd set; `excess` (out), of the finder's.
    Latency: 1 for a write, 0 for a read. Throughput: one write a cycle.
    """

    def write_port(enable: Wire, data: Wire) -> Write:
        port = Write(1 << len(writes.head), len(data))
        port.enable = enable
        port.address = writes.head
        port.data = data
        return port

    duals = write_port(writes.sets_dual, writes.dual)
    links = write_port(writes.sets_link, writes.link)
    parts = [
        lut_ram(clk=clk, write=write_port(writes.sets_bids, writes.bids), address=for_linker.head, data=bids),
        lut_ram(clk=clk, write=write_port(writes.sets_excess, writes.excess), address=for_finder.head, data=excess),
    ]
    # A memory has one read port, so each reader gets a copy.
    for reader in (for_linker, for_finder, for_classifier):
        parts.append(lut_ram(clk=clk, write=duals, address=reader.head, data=reader.dual))
        parts.append(lut_ram(clk=clk, write=links, address=reader.head, data=reader.link))
    return parts
