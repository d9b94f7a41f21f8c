"""Both streams and the reset, between two unrelated clocks."""

from detmatch.rtl.blocks import structure
from detmatch.rtl.lib.delay import delay
from detmatch.rtl.shell.axi.crossing.crossing_end import crossing_end
from detmatch.rtl.shell.axi.crossing.ports import OneWay
from detmatch.rtl.shell.axi.crossing.reset_handshake import reset_handshake
from detmatch.rtl.shell.ports import Stream
from detmatch.rtl.signals import In, Instances, Out, bit, like, tied_low

#: The words that each direction holds. A place is free again within 11 cycles, so a stream need never pause.
CROSSING_WORDS = 16
#: A reset has stopped the far streams this many cycles of the slower clock after it began.
RESET_CYCLES = 16


@structure
def stream_crossing(
    clk: In,
    rst: In,
    axis_clk: In,
    axis_rst: Out,
    s_axis: In[Stream],
    m_axis: Out[Stream],
    arrived: Out[Stream],
    departing: In[Stream],
    crowded: In,
    count: Out,
) -> Instances:
    """Carry `s_axis` to `arrived`, and `departing` to `m_axis`. With n bits of `count`, each way holds 2^(n - 1) words.

    A reset of one cycle is enough. `arrived` and `departing` stop at once, and the others when `axis_rst` rises.
    Every word that has entered by then, and has not left, is dropped.

    Ports: on `axis_clk`, `axis_rst` (out), `s_axis` (in) and `m_axis` (out); on `clk`, `arrived` (out), `departing`
    (in), `crowded` (in), while which the words that arrive make no room for others, and `count` (out), the words
    between `departing` and `m_axis`.
    Latency: 3 to 5 cycles of the receiving clock. Throughput: one word in a cycle of the slower clock, each way.
    """
    to_core = OneWay(s_axis, len(count))
    from_core = OneWay(m_axis, len(count))
    asking = bit()  # On `clk`: the other end is to reset.
    answered = bit()  # It has.
    halt = bit()  # This end waits for that handshake.
    asked = bit()  # On `axis_clk`: `asking` has arrived.
    unused_count = like(count)  # No register is read on `axis_clk`.
    return [
        reset_handshake(clk=clk, rst=rst, asking=asking, answered=answered, halt=halt),
        crossing_end(
            clk=clk, halt=halt, resetting=asking, other_resetting=answered, s_axis=departing, m_axis=arrived,
            crowded=crowded, count=count, outward=from_core, inward=to_core,
        ),
        # This end resets when it is asked to, and answers by saying so.
        delay(clk=axis_clk, rst=tied_low(rst), source=asked, sink=axis_rst, cycles=0),
        crossing_end(
            clk=axis_clk, halt=axis_rst, resetting=axis_rst, other_resetting=asked, s_axis=s_axis, m_axis=m_axis,
            crowded=tied_low(crowded), count=unused_count, outward=to_core, inward=from_core,
        ),
    ]  # fmt: skip
