"""The side of a crossing that takes words."""

from myhdl import always, always_comb, concat, modbv

from detmatch.rtl.blocks import block
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.shell.ports import Stream
from detmatch.rtl.signals import In, Instances, Out, like


@block
def crossing_writer(
    clk: In, halt: In, clear: In, s_axis: In[Stream], write: Out[Write], written: Out, freed: In, count: Out
) -> Instances:
    """Put a stream's words in a memory, while the reader has left room.

    Ports: `halt` (in), take no more; `clear` (in), with `halt`, start again from place 0; `s_axis` (in); `write` (out);
    `written` (out) and `freed` (in), in Gray code and on this clock; `count` (out), the places in use.
    Latency: 1. Throughput: one word a cycle.
    """
    count_bits = len(written)
    address_bits = count_bits - 1
    depth = 1 << address_bits
    tail = like(written)  # The words written, in binary.

    @always_comb
    def connect() -> None:
        write.enable.next = s_axis.tvalid and s_axis.tready
        write.address.next = tail[address_bits:0]
        write.data.next = concat(s_axis.tlast, s_axis.tkeep, s_axis.tdata)

    @always(clk.posedge)
    def advance() -> None:
        following = modbv(0)[count_bits:]
        head = modbv(0)[count_bits:]
        used = modbv(0)[count_bits:]
        following[:] = tail
        if s_axis.tvalid and s_axis.tready:
            following[:] = tail + 1
        # From Gray code: each bit is the parity of those from it upwards.
        head[:] = 0
        for shift in range(count_bits):
            head[:] = head ^ (freed >> shift)
        used[:] = following - head
        tail.next = following
        written.next = following ^ (following >> 1)
        count.next = used
        s_axis.tready.next = used < depth
        if halt:
            count.next = 0
            s_axis.tready.next = False
        if clear:
            tail.next = 0
            written.next = 0

    return connect, advance
