"""Takes frames off the input stream, and turns a shot's bitmap into a list of events."""

from myhdl import Signal, always, always_comb, concat, enum, modbv

from detmatch.rtl.blocks import block
from detmatch.rtl.lib.delay import delay
from detmatch.rtl.lib.lowest_bit import lowest_bit
from detmatch.rtl.shell.codes import BAD_FRAME, BEAT_BITS, NO_TABLES, OK
from detmatch.rtl.shell.ports import Beat, Stream
from detmatch.rtl.signals import Bundle, In, Instances, Out, bit, bits, like

ENCODE_LATENCY = 2
Phase = enum("WAKE", "IDLE", "SCAN", "TABLES", "BUSY")


class Scan(Bundle):
    """What the scanner finds.

    `opened` pulses after a frame's first word and `closed` after a shot's last event. `fault` is then OK
    or the frame's error status. `detector` is an event while `found` is high.
    """

    def __init__(self, detector_bits: int) -> None:
        self.opened = bit()
        self.closed = bit()
        self.found = bit()
        self.fault = bits(3)
        self.detector = bits(detector_bits)


@block
def event_scanner(
    clk: In,
    rst: In,
    s_axis: In[Stream],
    header: In,
    address: Out,
    granted: In,
    scan: Out[Scan],
    table_beat: Out[Beat],
    taken: In,
) -> Instances:
    """Scan a shot's words for events, lowest detector first, or pass a table frame's words on.

    Ports: `s_axis` (in); `header` (in), the tables' detector count under a bit that says they are whole;
    `address` (out) and `granted` (in), the read port for the events taken for granted; `scan` and
    `table_beat` (out); `taken` (in), the result has left, so the next frame may come.
    Latency: an event shows `ENCODE_LATENCY` cycles after its turn.
    Throughput: one word or one event a cycle.
    """
    count_bits = len(scan.detector)
    phase = Signal(Phase.WAKE)
    ready = bit()
    beat = like(address)  # The number of the frame's next word.
    last_beat = like(beat)  # The number that a shot's last word must have.
    word = bits(BEAT_BITS)  # The events of the word in hand that have not had their turn.
    base = like(beat)  # That word's number.
    last_word = bit()  # It ends the frame.
    pending = bit()  # Its lowest event has its turn in this cycle.
    # `ENCODE_LATENCY` later: that event's word and its place in it, which make up its detector.
    late_base = like(beat)
    position = bits(6)
    any_set = bit()

    @always_comb
    def offer() -> None:
        ready.next = (
            phase == Phase.IDLE or phase == Phase.TABLES or (phase == Phase.SCAN and word == 0 and not last_word)
        )
        pending.next = phase == Phase.SCAN and word != 0
        scan.detector.next = concat(late_base, position)

    @always_comb
    def prefetch() -> None:
        s_axis.tready.next = ready
        # The memory takes a cycle, so it is always asked for the word that will come next.
        if ready and s_axis.tvalid:
            address.next = beat + 1
        else:
            address.next = beat

    @always_comb
    def measure() -> None:
        highest = modbv(0)[count_bits:]
        highest[:] = header[count_bits:0]
        if highest != 0:
            highest[:] = highest - 1
        last_beat.next = highest[count_bits:6]

    @always(clk.posedge)
    def receive() -> None:
        below = modbv(0)[BEAT_BITS:]
        below[:] = word - 1
        scan.opened.next = phase == Phase.IDLE and s_axis.tvalid
        scan.closed.next = False
        table_beat.valid.next = False
        table_beat.last.next = s_axis.tlast
        table_beat.data.next = s_axis.tdata
        if phase == Phase.WAKE:
            # The memories cannot be read during reset, so they get a cycle before the first word is taken.
            phase.next = Phase.IDLE
        elif phase == Phase.SCAN and not ready:
            # Clear the lowest event. A word with none left gets here only if it is the frame's last.
            word.next = word & below
            if word == 0:
                scan.closed.next = True
                phase.next = Phase.BUSY
        elif phase == Phase.BUSY:
            # One frame at a time: the next waits until this one's result has left.
            beat.next = 0
            if taken:
                scan.fault.next = OK
                phase.next = Phase.IDLE
        elif s_axis.tvalid:
            # A word moves. On a frame's first, `tuser` says whether it holds tables or a shot.
            if phase == Phase.TABLES or (phase == Phase.IDLE and s_axis.tuser):
                table_beat.valid.next = True
                if s_axis.tlast:
                    phase.next = Phase.BUSY
                else:
                    phase.next = Phase.TABLES
            else:
                phase.next = Phase.SCAN
                last_word.next = s_axis.tlast
                base.next = beat
                word.next = 0
                # A faulty frame is still taken to its end, but none of its further events count.
                if not header[count_bits]:
                    scan.fault.next = NO_TABLES
                elif scan.fault != OK or s_axis.tlast != (beat == last_beat):
                    scan.fault.next = BAD_FRAME
                else:
                    word.next = s_axis.tdata ^ granted
                    if not s_axis.tlast:
                        beat.next = beat + 1
        if rst:
            phase.next = Phase.WAKE
            beat.next = 0
            scan.fault.next = OK
            scan.opened.next = False
            scan.closed.next = False
            table_beat.valid.next = False

    return (
        offer,
        prefetch,
        measure,
        receive,
        lowest_bit(clk=clk, rst=rst, word=word, index=position, found=any_set, latency=ENCODE_LATENCY),
        delay(clk=clk, rst=rst, source=base, sink=late_base, cycles=ENCODE_LATENCY),
        delay(clk=clk, rst=rst, source=pending, sink=scan.found, cycles=ENCODE_LATENCY),
    )
