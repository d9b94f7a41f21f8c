"""All of `detmatch_axi` but the core, with its streams on a clock of their own."""

from detmatch.rtl.blocks import structure
from detmatch.rtl.shell.axi.adapter import reset_inverter
from detmatch.rtl.shell.axi.crossing.crossing_guard import crossing_guard
from detmatch.rtl.shell.axi.crossing.stream_crossing import CROSSING_WORDS, stream_crossing
from detmatch.rtl.shell.axi.dma_bridge import dma_bridge
from detmatch.rtl.shell.layouts import ResultLayout
from detmatch.rtl.shell.ports import AxiLite, Stream
from detmatch.rtl.signals import In, Instances, Out, bit, bits, like, width_for


@structure
def two_clock_adapter(
    aclk: In,
    aresetn: In,
    s_axis: In[Stream],
    m_axis: Out[Stream],
    s_axil: In[AxiLite],
    irq: Out,
    axis_aclk: In,
    core_rst: Out,
    core_s_axis: Out[Stream],
    core_m_axis: In[Stream],
    core_s_axil: Out[AxiLite],
    *,
    result: ResultLayout,
    queue_bits: int,
) -> Instances:
    """An `adapter` whose `s_axis` and `m_axis` cross to `axis_aclk`. Registers never wait for that clock.

    Ports: those of `adapter`, and `axis_aclk` (in).
    Latency: that of `adapter` and of `stream_crossing`. Throughput: one word in a cycle of the slower clock, each way.
    """
    arrived = like(s_axis)  # The streams on `aclk`.
    departing = like(m_axis)
    words_in = bits(queue_bits)  # The words in the input queue.
    words_beyond = bits(width_for(CROSSING_WORDS))  # The words of results in the crossing.
    crowded = bit()  # The input queue may have no room for more words than have been let in.
    may_write = bit()  # The words from before a write to a register have crossed.
    unused_axis_rst = bit()  # Nothing but the crossing runs on `axis_aclk`.
    return [
        reset_inverter(aresetn=aresetn, rst=core_rst),
        stream_crossing(
            clk=aclk, rst=core_rst, axis_clk=axis_aclk, axis_rst=unused_axis_rst, s_axis=s_axis, m_axis=m_axis,
            arrived=arrived, departing=departing, crowded=crowded, count=words_beyond,
        ),
        crossing_guard(clk=aclk, rst=core_rst, s_axil=s_axil, words_in=words_in, crowded=crowded, may_write=may_write),
        dma_bridge(
            clk=aclk, rst=core_rst, s_axis=arrived, m_axis=departing, s_axil=s_axil, irq=irq, may_write=may_write,
            words_in=words_in, words_beyond=words_beyond, core_s_axis=core_s_axis, core_m_axis=core_m_axis,
            core_s_axil=core_s_axil, result=result,
        ),
    ]  # fmt: skip
