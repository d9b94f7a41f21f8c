"""Keeps a write to a register behind the transfers that ended before it."""

from myhdl import always, always_comb

from detmatch.rtl.blocks import block
from detmatch.rtl.shell.axi.crossing.stream_crossing import CROSSING_WORDS
from detmatch.rtl.shell.axi.word_queue import queue_words
from detmatch.rtl.shell.ports import AxiLite
from detmatch.rtl.signals import In, Instances, Out, Watch, bits, width_for

#: A full crossing empties in this many cycles: two for each word, if each is refused as a batch, and its latency.
WRITE_WAIT = 2 * CROSSING_WORDS + 8


def guarded_words(queue_bits: int) -> int:
    """The words at which the input queue is crowded. Beyond the crossing's, the margin is for those in registers."""
    return queue_words(queue_bits) - CROSSING_WORDS - 4


@block
def crossing_guard(clk: In, rst: In, s_axil: Watch[AxiLite], words_in: In, crowded: Out, may_write: Out) -> Instances:
    """Let no word wait in the crossing, and make each write wait as long as the crossing takes to empty.

    `tables` and `batches` apply to a transfer as it leaves the crossing, but the host knows only that it has entered.
    A fixed wait closes that gap. To wait for the crossing itself would hang the bus when a queue is full.

    Ports: `s_axil` (in), watched; `words_in` (in), of the input queue; `crowded` (out), it has room only for the
    words that the crossing can hold; `may_write` (out).
    Latency: 1 to `crowded`, and `WRITE_WAIT` to `may_write`. Throughput: one write at a time.
    """
    limit = guarded_words(len(words_in))
    waited = bits(width_for(WRITE_WAIT))  # The cycles for which this write's address has been on offer.

    @always_comb
    def allow() -> None:
        may_write.next = waited == WRITE_WAIT

    @always(clk.posedge)
    def watch() -> None:
        crowded.next = words_in >= limit
        if rst or not s_axil.awvalid or s_axil.awready:
            waited.next = 0
        elif waited != WRITE_WAIT:
            waited.next = waited + 1

    return allow, watch
