"""The signals that pass between the clocks."""

from detmatch.rtl.shell.ports import Stream
from detmatch.rtl.signals import Bundle, bit, bits


class OneWay(Bundle):
    """One direction of a crossing, from the end that writes a small memory to the end that reads it.

    A count has one bit more than an address, so that a full memory differs from an empty one.
    """

    REVERSED = ("freed", "address")

    def __init__(self, stream: Stream, count_bits: int) -> None:
        self.written = bits(count_bits)  # The words written, in Gray code.
        self.freed = bits(count_bits)  # The places that may be written again, in Gray code.
        self.address = bits(count_bits - 1)  # The place that is being read.
        self.word = bits(1 + len(stream.tkeep) + len(stream.tdata))  # What it holds: `tlast`, `tkeep` and `tdata`.
        self.resetting = bit()  # The writing end's half of the handshake of a reset.
