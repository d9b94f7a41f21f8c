"""A queue of stream words in block RAM."""

from myhdl import always, always_comb, concat

from detmatch.rtl.blocks import block, structure
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.lib.ram import ram
from detmatch.rtl.shell.ports import Stream
from detmatch.rtl.signals import In, Instances, Out, like


def queue_words(count_bits: int) -> int:
    """The words that a queue is sure to hold. `tready` is a register, so one more may come as it falls."""
    return (1 << count_bits) - 2


@block
def queue_pointers(
    clk: In, rst: In, s_axis: In[Stream], m_axis: Out[Stream], count: Out, write: Out[Write], address: Out, stored: In
) -> Instances:
    """The control of `word_queue`. The word on offer is the memory's own output, read again in every cycle.

    Ports: those of `word_queue`, and `write`, `address` (out) and `stored` (in) of its memory.
    Latency: 2. Throughput: one word a cycle.
    """
    width = len(s_axis.tdata)
    crowded = queue_words(len(address))
    head = like(address)  # The address of the word on offer.
    tail = like(address)  # Where the next word goes.
    following = like(address)  # The next cycle's head.
    held = like(address)  # The number of words.

    @always_comb
    def advance() -> None:
        held.next = tail - head
        if m_axis.tvalid and m_axis.tready:
            following.next = head + 1
        else:
            following.next = head

    @always_comb
    def connect() -> None:
        write.enable.next = s_axis.tvalid and s_axis.tready
        write.address.next = tail
        write.data.next = concat(s_axis.tlast, s_axis.tdata)
        address.next = following
        count.next = held
        m_axis.tdata.next = stored[width:0]
        m_axis.tlast.next = stored[width]

    @always(clk.posedge)
    def move() -> None:
        head.next = following
        if s_axis.tvalid and s_axis.tready:
            tail.next = tail + 1
        # This is the tail from before any write of this cycle, so no word is read while it is written.
        m_axis.tvalid.next = following != tail
        s_axis.tready.next = held < crowded
        if rst:
            head.next = 0
            tail.next = 0
            m_axis.tvalid.next = False
            s_axis.tready.next = False

    return advance, connect, move


@structure
def word_queue(clk: In, rst: In, s_axis: In[Stream], m_axis: Out[Stream], count: Out) -> Instances:
    """Hand on words in the order of their coming. With n bits of `count`, it holds at least 2^n - 2.

    Ports: `s_axis` (in); `m_axis` (out); `count` (out), the words that it holds.
    Latency: 2. Throughput: one word a cycle.
    """
    depth = 1 << len(count)
    write = Write(depth, len(s_axis.tdata) + 1)
    address = like(write.address)
    stored = like(write.data)
    return [
        queue_pointers(
            clk=clk, rst=rst, s_axis=s_axis, m_axis=m_axis, count=count, write=write, address=address, stored=stored
        ),
        ram(clk=clk, write=write, address=address, data=stored, depth=depth),
    ]
