"""Block RAM."""

from collections.abc import Sequence

from myhdl import always

from detmatch.rtl.blocks import block
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.signals import In, Instances, Out


@block
def ram(
    clk: In, write: In[Write], address: In, data: Out, *, depth: int, style: str = "auto", contents: Sequence[int] = ()
) -> Instances:
    """A memory with one write port and one read port.

    MyHDL can convert neither initial contents nor a `ram_style` attribute, so this block's HDL comes from
    the templates `ram.v` and `ram.vhd`.

    Ports: `write` (in); `address` (in) and `data` (out) for reading. A word read in the cycle of its
    writing, or from beyond `depth`, is undefined.
    Latency: 1. Throughput: one read and one write a cycle.
    """
    words = dict(enumerate(contents))

    @always(clk.posedge)
    def access() -> None:
        data.next = words.get(int(address), 0)
        if write.enable:
            words[int(write.address)] = int(write.data)

    return access
