"""What a DMA engine needs of a core, all on the core's clock."""

from detmatch.rtl.blocks import structure
from detmatch.rtl.shell.axi.adapter_registers import adapter_registers
from detmatch.rtl.shell.axi.batch_splitter import batch_splitter
from detmatch.rtl.shell.axi.frame_marker import frame_marker, mark_to_user
from detmatch.rtl.shell.axi.interrupt_latch import Interrupts, interrupt_latch
from detmatch.rtl.shell.axi.result_splitter import half_to_keep, result_splitter
from detmatch.rtl.shell.axi.word_queue import word_queue
from detmatch.rtl.shell.codes import BEAT_BITS
from detmatch.rtl.shell.layouts import ResultLayout
from detmatch.rtl.shell.ports import AxiLite, Stream
from detmatch.rtl.signals import In, Instances, Out, bit, like


@structure
def dma_bridge(
    clk: In,
    rst: In,
    s_axis: In[Stream],
    m_axis: Out[Stream],
    s_axil: In[AxiLite],
    irq: Out,
    may_write: In,
    words_in: Out,
    words_beyond: In,
    core_s_axis: Out[Stream],
    core_m_axis: In[Stream],
    core_s_axil: Out[AxiLite],
    *,
    result: ResultLayout,
) -> Instances:
    """Give a whole core 64-bit streams with `tkeep` and no `tuser`, a queue on each, batches and an interrupt.

    Ports: `s_axis` (in), `m_axis` (out), `s_axil` (in) and `irq` (out), for the block design; `may_write` (in),
    without which a write to a register waits; `words_in` (out), the words in the input queue, whose width sizes both
    queues; `words_beyond` (in), those that have left by `m_axis` and have yet to reach the DMA engine; each `core_`
    port joins the core's port of that name.
    Latency: 2 each way, and 1 for each further word of a result. Throughput: one word a cycle each way.
    """
    # Each stream has one flag above its data, so that a queue can carry it.
    marked = Stream(BEAT_BITS + 1)  # On the way in, the flag marks the first word of a table frame.
    framed = Stream(BEAT_BITS + 1)  # From here on, `tlast` ends a frame and not a transfer.
    queued = Stream(BEAT_BITS + 1)
    halved = Stream(BEAT_BITS + 1)  # On the way out, the flag says that only the word's lower half counts.
    leaving = Stream(BEAT_BITS + 1)
    begun = bit()  # A transfer's first word is moving.
    refused = bit()  # A bad batch is being answered.
    # The values of `ADAPTER_REGISTERS`.
    tables = bit()
    shorten = bit()
    batches = bit()
    words_out = like(words_in)
    causes = Interrupts()
    return [
        frame_marker(clk=clk, rst=rst, s_axis=s_axis, tables=tables, begun=begun, marked=marked),
        batch_splitter(clk=clk, rst=rst, transfers=marked, batches=batches, frames=framed, refused=refused),
        word_queue(clk=clk, rst=rst, s_axis=framed, m_axis=queued, count=words_in),
        mark_to_user(marked=queued, frames=core_s_axis),
        result_splitter(clk=clk, rst=rst, results=core_m_axis, shorten=shorten, halved=halved, result=result),
        word_queue(clk=clk, rst=rst, s_axis=halved, m_axis=leaving, count=words_out),
        half_to_keep(halved=leaving, m_axis=m_axis),
        interrupt_latch(clk=clk, rst=rst, results=core_m_axis, refused=refused, causes=causes, irq=irq, result=result),
        adapter_registers(
            clk=clk, rst=rst, s_axil=s_axil, passed=core_s_axil, may_write=may_write, begun=begun, words_in=words_in,
            words_out=words_out, words_beyond=words_beyond, tables=tables, shorten=shorten, batches=batches,
            causes=causes,
        ),
    ]  # fmt: skip
