"""Starts each shot, and stores its result with its cycles."""

from myhdl import Signal, always, always_comb, concat, enum

from detmatch.rtl.blocks import block
from detmatch.rtl.board.layout import RECORD_WORD_BITS, STAMPS
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.shell.ports import Stream
from detmatch.rtl.signals import In, Instances, Out, Watch, bit, bits, like, width_for

Phase = enum("STARTING", "LISTENING", "STORING", "ASKING", "FINISHED")


@block
def recorder(
    clk: In, rst: In, cap: In, primed: In, exhausted: In, start: Out, now: Out, offered: Watch[Stream],
    results: In[Stream], ask: Out, latency: In, told: In, record: Out[Write], finished: Out,
) -> Instances:  # fmt: skip
    """Run one shot after another, and write a record of each, as `layout` describes it.

    Ports: `cap` (in), the last cycle of a shot in which its answer may come; `primed`, `exhausted` (in), `start` and
    `now` (out), with the pacer; `offered` (in), the core's input, watched; `results` (in); `ask` (out), `latency` and
    `told` (in), with the latency reader; `record` (out); `finished` (out), after the last shot, or after one that got
    no answer. That one's record has a cycle beyond `cap`.
    Latency: 2 from a result to its record's first word. Throughput: one word of a record a cycle.
    """
    held_bits = len(results.tdata) + STAMPS * RECORD_WORD_BITS
    held_words = held_bits // RECORD_WORD_BITS

    phase = Signal(Phase.STARTING)
    in_frame = bit()  # The core has accepted some of a frame's words, and not the last.
    accepted = like(now)  # The cycle in which it accepted the latest frame's first word.
    expired = bit()  # The cap has passed.
    hung = bit()  # It passed before the answer came.
    storing = bit()  # The phase is STORING. So many registers depend on that, that it has one of its own.
    held = bits(held_bits)  # The stamps and the result, which leave lowest word first.
    left = bits(width_for(held_words))  # The words of `held` after this one.

    @always_comb
    def launch() -> None:
        start.next = phase == Phase.STARTING and primed

    @always(clk.posedge)
    def stamp() -> None:
        now.next = now + 1
        if phase == Phase.STARTING:
            now.next = 0
        expired.next = phase == Phase.LISTENING and now == cap
        if offered.tvalid and offered.tready:
            in_frame.next = not offered.tlast
        # Between frames this follows the time, so it stops at the cycle that accepts a first word.
        if offered.tvalid and not in_frame:
            accepted.next = now
        if rst:
            in_frame.next = False

    @always(clk.posedge)
    def store() -> None:
        # Until a result comes, `held` follows the core's output, so it is right in the cycle after.
        if storing:
            held.next = held >> RECORD_WORD_BITS
            record.data.next = held[RECORD_WORD_BITS:0]
        else:
            held.next = concat(results.tdata, accepted, now)
            record.data.next = latency
        record.enable.next = storing or told
        if record.enable:
            record.address.next = record.address + 1
        if rst:
            record.enable.next = False
            record.address.next = 0

    @always(clk.posedge)
    def control() -> None:
        ask.next = False
        if phase == Phase.STARTING:
            # A result is taken only during a shot, so a stray one spoils the next shot's record and is noticed.
            if primed:
                results.tready.next = True
                phase.next = Phase.LISTENING
        elif phase == Phase.LISTENING:
            # The result is taken in the cycle that offers it, as the definition of a shot's cycles requires.
            left.next = held_words - 1
            hung.next = expired
            if results.tvalid or expired:
                results.tready.next = False
                storing.next = True
                phase.next = Phase.STORING
        elif phase == Phase.STORING:
            # This takes at least three cycles, in which the core's registers catch up with the result.
            left.next = left - 1
            if left == 0:
                storing.next = False
                ask.next = True
                phase.next = Phase.ASKING
        elif phase == Phase.ASKING:
            # The core's own count ends the record. A core that has hung is given no more shots.
            if told and (exhausted or hung):
                phase.next = Phase.FINISHED
            elif told:
                phase.next = Phase.STARTING
        else:
            # FINISHED: the host reads the records, and then resets the player.
            finished.next = True
        if rst:
            phase.next = Phase.STARTING
            results.tready.next = False
            storing.next = False
            ask.next = False
            finished.next = False

    return launch, stamp, store, control
