"""All of `detmatch_axi` but the core."""

from myhdl import always_comb

from detmatch.rtl.blocks import block, structure
from detmatch.rtl.shell.axi.frame_marker import frame_marker, mark_to_user
from detmatch.rtl.shell.axi.queue_registers import queue_registers
from detmatch.rtl.shell.axi.result_splitter import half_to_keep, result_splitter
from detmatch.rtl.shell.axi.word_queue import word_queue
from detmatch.rtl.shell.codes import BEAT_BITS
from detmatch.rtl.shell.layouts import ResultLayout
from detmatch.rtl.shell.ports import AxiLite, Stream
from detmatch.rtl.signals import In, Instances, Out, bit, bits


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
    core_rst: Out,
    core_s_axis: Out[Stream],
    core_m_axis: In[Stream],
    core_s_axil: Out[AxiLite],
    *,
    result: ResultLayout,
    queue_bits: int,
) -> Instances:
    """Give a whole core 64-bit streams with `tkeep` and no `tuser`, a queue on each, and an active-low reset.

    Ports: `s_axis` (in), `m_axis` (out) and `s_axil` (in), for the block design; each `core_` port joins the
    core's port of that name.
    Latency: 2 each way, and 1 for each further word of a result. Throughput: one word a cycle each way.
    """
    clk, rst = aclk, core_rst
    # Each stream has one flag above its data, so that a queue can carry it.
    marked = Stream(BEAT_BITS + 1)  # On the way in, the flag marks the first word of a table frame.
    queued = Stream(BEAT_BITS + 1)
    halved = Stream(BEAT_BITS + 1)  # On the way out, it says that only the word's lower half counts.
    leaving = Stream(BEAT_BITS + 1)
    begun = bit()  # A frame's first word is moving.
    # The values of `QUEUE_REGISTERS`.
    tables = bit()
    shorten = bit()
    words_in = bits(queue_bits)
    words_out = bits(queue_bits)
    return [
        reset_inverter(aresetn=aresetn, rst=rst),
        frame_marker(clk=clk, rst=rst, s_axis=s_axis, tables=tables, begun=begun, marked=marked),
        word_queue(clk=clk, rst=rst, s_axis=marked, m_axis=queued, count=words_in),
        mark_to_user(marked=queued, frames=core_s_axis),
        result_splitter(clk=clk, rst=rst, results=core_m_axis, shorten=shorten, halved=halved, result=result),
        word_queue(clk=clk, rst=rst, s_axis=halved, m_axis=leaving, count=words_out),
        half_to_keep(halved=leaving, m_axis=m_axis),
        queue_registers(
            clk=clk,
            rst=rst,
            s_axil=s_axil,
            passed=core_s_axil,
            begun=begun,
            words_in=words_in,
            words_out=words_out,
            tables=tables,
            shorten=shorten,
        ),
    ]
