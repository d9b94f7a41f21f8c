"""All that a board has at the core's clock, but the core and two memories."""

from detmatch.rtl.blocks import structure
from detmatch.rtl.board.latency_reader import latency_reader
from detmatch.rtl.board.layout import RECORD_WORD_BITS
from detmatch.rtl.board.pacer import pacer
from detmatch.rtl.board.recorder import recorder
from detmatch.rtl.board.skid_buffer import skid_buffer
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.shell.ports import AxiLite, Stream
from detmatch.rtl.signals import In, Instances, Out, bit, bits, like


@structure
def player(
    clk: In,
    rst: In,
    cap: In,
    address: Out,
    read: Out,
    entry: In,
    record: Out[Write],
    finished: Out,
    core_s_axis: Out[Stream],
    core_m_axis: In[Stream],
    core_s_axil: Out[AxiLite],
) -> Instances:
    """From the end of a reset, play the shots in the stimulus into a core, and record its answers and cycles.

    Ports: `address`, `read` (out) and `entry` (in) of the stimulus, as for `pacer`; `cap` (in), `record` and
    `finished` (out), as for `recorder`; each `core_` port joins the core's port of that name.
    Latency: `OFFER_LATENCY` from a word's due cycle. Throughput: one word a cycle, and one shot at a time.
    """
    paced = like(core_s_axis)
    primed = bit()  # The first word is at hand.
    start = bit()  # A shot starts.
    exhausted = bit()  # The last shot's words have all left the pacer.
    now = bits(RECORD_WORD_BITS)  # The cycle of the shot.
    ask = bit()  # For the core's own count of cycles.
    latency = bits(RECORD_WORD_BITS)
    told = bit()
    return [
        pacer(
            clk=clk, rst=rst, address=address, read=read, entry=entry, primed=primed, start=start, now=now,
            words=paced, exhausted=exhausted,
        ),
        skid_buffer(clk=clk, rst=rst, s_axis=paced, m_axis=core_s_axis),
        recorder(
            clk=clk, rst=rst, cap=cap, primed=primed, exhausted=exhausted, start=start, now=now, offered=core_s_axis,
            results=core_m_axis, ask=ask, latency=latency, told=told, record=record, finished=finished,
        ),
        latency_reader(clk=clk, rst=rst, ask=ask, m_axil=core_s_axil, latency=latency, told=told),
    ]  # fmt: skip
