"""Turns a round's bitmap into a list of events."""

from myhdl import always, always_comb, modbv

from detmatch.rtl.blocks import block
from detmatch.rtl.lib.lowest_bit import lowest_bit
from detmatch.rtl.signals import In, Instances, Out, bit, bits, like


@block
def round_scanner(
    clk: In, rst: In, load: In, nodes: In, found: Out, node: Out, scanned: Out, *, encode_latency: int
) -> Instances:
    """Give each node that has an event, lowest first.

    Ports: `load` (in), which takes `nodes` (in); `found` and `node` (out); `scanned` (out), low from the cycle after a
    load with events to that of the last one's `found`.
    Latency: `1 + encode_latency` to the first event. Throughput: one event a cycle.
    """
    width = len(nodes)
    word = like(nodes)  # The events that are still to be given.
    pending = bit()
    flight = bits(encode_latency)  # For each stage of the encoder, whether it holds an event.
    encoded = bit()

    @always_comb
    def tell() -> None:
        pending.next = word != 0
        scanned.next = word == 0 and flight == 0
        found.next = flight[encode_latency - 1]

    @always(clk.posedge)
    def scan() -> None:
        below = modbv(0)[width:]
        shifted = modbv(0)[encode_latency:]
        below[:] = word - 1
        shifted[:] = flight << 1
        shifted[0] = pending
        flight.next = shifted
        # This clears the lowest event, which the encoder has just seen.
        word.next = word & below
        if load:
            word.next = nodes
        if rst:
            word.next = 0
            flight.next = 0

    return tell, scan, lowest_bit(clk=clk, rst=rst, word=word, index=node, found=encoded, latency=encode_latency)
