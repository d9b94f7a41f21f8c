"""All of a crossing that runs on one of its clocks."""

from detmatch.rtl.blocks import structure
from detmatch.rtl.lib.delay import delay
from detmatch.rtl.lib.lut_ram import lut_ram
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.lib.synchroniser import synchroniser
from detmatch.rtl.shell.axi.crossing.crossing_reader import crossing_reader
from detmatch.rtl.shell.axi.crossing.crossing_writer import crossing_writer
from detmatch.rtl.shell.axi.crossing.ports import OneWay
from detmatch.rtl.shell.ports import Stream
from detmatch.rtl.signals import In, Instances, Out, like, tied_low


@structure
def crossing_end(
    clk: In,
    halt: In,
    resetting: In,
    other_resetting: Out,
    s_axis: In[Stream],
    m_axis: Out[Stream],
    crowded: In,
    count: Out,
    outward: Out[OneWay],
    inward: In[OneWay],
) -> Instances:
    """Write one direction of a crossing, and read the other.

    Every path between the clocks starts in one end and stops in the other. The exported constraints rely on that,
    and find the ends by the names of their instances.

    Ports: `halt` (in), move no word; `resetting` (in), which becomes the other end's `other_resetting` (out) and
    clears that end; `s_axis` (in), with the `count` (out) of its words that are still on their way; `m_axis` (out);
    `crowded` (in), free no place for more words to come; `outward` (out) and `inward` (in), to the other end.
    Latency: 1 outwards, and 3 inwards. Throughput: one word a cycle each way.
    """
    write = Write(1 << len(outward.address), len(outward.word))
    # The other end's counts, on this clock.
    freed = like(outward.freed)
    written = like(inward.written)
    return [
        crossing_writer(
            clk=clk, halt=halt, clear=other_resetting, s_axis=s_axis, write=write, written=outward.written,
            freed=freed, count=count,
        ),
        lut_ram(clk=clk, write=write, address=outward.address, data=outward.word),
        crossing_reader(
            clk=clk, halt=halt, clear=other_resetting, crowded=crowded, written=written, freed=inward.freed,
            address=inward.address, word=inward.word, m_axis=m_axis,
        ),
        # This register also lets cleared counts reach the other end before the news that the reset is over.
        delay(clk=clk, rst=tied_low(halt), source=resetting, sink=outward.resetting, cycles=1),
        synchroniser(clk=clk, source=outward.freed, sink=freed),
        synchroniser(clk=clk, source=inward.written, sink=written),
        synchroniser(clk=clk, source=inward.resetting, sink=other_resetting),
    ]  # fmt: skip
