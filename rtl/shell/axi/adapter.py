"""All of `detmatch_axi` but the core, on one clock."""

from myhdl import Constant, always_comb

from detmatch.rtl.blocks import block, structure
from detmatch.rtl.shell.axi.dma_bridge import dma_bridge
from detmatch.rtl.shell.layouts import ResultLayout
from detmatch.rtl.shell.ports import AxiLite, Stream
from detmatch.rtl.signals import In, Instances, Out, bits, constant


@block
def reset_inverter(aresetn: In, rst: Out) -> Instances:
    """Make the reset active high.

    Ports: `aresetn` (in); `rst` (out). Latency: 0. Throughput: continuous.
    """

    @always_comb
    def invert() -> None:
        rst.next = not aresetn

    return invert


@structure
def adapter(
    aclk: In,
    aresetn: In,
    s_axis: In[Stream],
    m_axis: Out[Stream],
    s_axil: In[AxiLite],
    irq: Out,
    core_rst: Out,
    core_s_axis: Out[Stream],
    core_m_axis: In[Stream],
    core_s_axil: Out[AxiLite],
    *,
    result: ResultLayout,
    queue_bits: int,
) -> Instances:
    """Put a whole core behind a `dma_bridge`, with an active-low reset.

    Ports: `s_axis` (in), `m_axis` (out), `s_axil` (in) and `irq` (out), for the block design; each `core_` port
    joins the core's port of that name.
    Latency: 2 each way, and 1 for each further word of a result. Throughput: one word a cycle each way.
    """
    unused_words_in = bits(queue_bits)  # Only a second clock needs this count outside the bridge.
    return [
        reset_inverter(aresetn=aresetn, rst=core_rst),
        dma_bridge(
            clk=aclk, rst=core_rst, s_axis=s_axis, m_axis=m_axis, s_axil=s_axil, irq=irq, may_write=Constant(True),
            words_in=unused_words_in, words_beyond=constant(0, queue_bits), core_s_axis=core_s_axis,
            core_m_axis=core_m_axis, core_s_axil=core_s_axil, result=result,
        ),
    ]  # fmt: skip
