"""The side of a crossing that hands words on."""

from myhdl import always, always_comb, modbv

from detmatch.rtl.blocks import block
from detmatch.rtl.shell.ports import Stream
from detmatch.rtl.signals import In, Instances, Out, like


@block
def crossing_reader(
    clk: In, halt: In, clear: In, crowded: In, written: In, freed: Out, address: Out, word: In, m_axis: Out[Stream]
) -> Instances:
    """Offer the words of a memory in order, and free the place of each once it has been taken.

    Ports: `halt` (in), offer no more; `clear` (in), with `halt`, start again from place 0; `crowded` (in), free no
    place for now; `written` (in) and `freed` (out), in Gray code and on this clock; `address` (out) and `word` (in),
    of the memory; `m_axis` (out).
    Latency: 1. Throughput: one word a cycle.
    """
    count_bits = len(written)
    address_bits = count_bits - 1
    keep_at = len(m_axis.tdata)
    last_at = len(word) - 1
    fetched = like(written)  # The words read from the memory, in binary.
    taken = like(written)  # Those that have left.
    head = like(written)  # Those whose places are free.

    @always_comb
    def connect() -> None:
        address.next = fetched[address_bits:0]

    @always(clk.posedge)
    def offer() -> None:
        fetched_gray = modbv(0)[count_bits:]
        fetched_gray[:] = fetched ^ (fetched >> 1)
        if m_axis.tvalid and m_axis.tready:
            m_axis.tvalid.next = False
            taken.next = taken + 1
        if halt:
            m_axis.tvalid.next = False
        elif fetched_gray != written and (m_axis.tready or not m_axis.tvalid):
            # The word comes from the other clock, but has stood still while its count was synchronised.
            m_axis.tdata.next = word[keep_at:0]
            m_axis.tkeep.next = word[last_at:keep_at]
            m_axis.tlast.next = word[last_at]
            m_axis.tvalid.next = True
            fetched.next = fetched + 1
        if clear:
            fetched.next = 0
            taken.next = 0

    @always(clk.posedge)
    def free() -> None:
        # One place a cycle, even after a wait, so that only one bit of `freed` changes.
        following = modbv(0)[count_bits:]
        following[:] = head + 1
        if head != taken and not crowded:
            head.next = following
            freed.next = following ^ (following >> 1)
        if clear:
            head.next = 0
            freed.next = 0

    return connect, offer, free
