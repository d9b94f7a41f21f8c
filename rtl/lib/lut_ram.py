"""Distributed RAM."""

from myhdl import always, always_comb

from detmatch.rtl.blocks import block
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.signals import In, Instances, Out, like


@block
def lut_ram(clk: In, write: In[Write], address: In, data: Out) -> Instances:
    """A small memory that is read without a clock.

    Ports: `write` (in); `address` (in) and `data` (out) for reading.
    Latency: 1 for a write, 0 for a read. Throughput: one read and one write a cycle.
    """
    words = [like(data) for _ in range(1 << len(address))]

    @always(clk.posedge)
    def store() -> None:
        if write.enable:
            words[write.address].next = write.data

    @always_comb
    def fetch() -> None:
        data.next = words[address]

    return store, fetch
