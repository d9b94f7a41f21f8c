"""The way into a clock's domain."""

from myhdl import always, always_comb

from detmatch.rtl.blocks import block
from detmatch.rtl.signals import In, Instances, Out, like


@block
def synchroniser(clk: In, source: In, sink: Out) -> Instances:
    """Two registers in a row, which the converter marks so that a tool keeps them side by side.

    Ports: `source` (in), straight from a register on another clock, of which one bit changes at a time; `sink` (out).
    Latency: 2, or 3 for a change that comes too near an edge. Throughput: continuous.
    """
    sampled = like(source)  # It may be metastable, so nothing but `settled` reads it.
    settled = like(source)  # It has had a cycle to resolve.

    @always(clk.posedge)
    def shift() -> None:
        sampled.next = source
        settled.next = sampled

    @always_comb
    def connect() -> None:
        sink.next = settled

    return shift, connect
