"""Takes frames off the input stream."""

from myhdl import Signal, always, enum

from detmatch.rtl.blocks import block
from detmatch.rtl.shell.codes import BEAT_BITS
from detmatch.rtl.shell.ports import Beat, Stream
from detmatch.rtl.signals import In, Instances, Out, Watch, like
from detmatch.rtl.stream.ports import RoundFrame

Phase = enum("ROUNDS", "HOLDING", "TABLES", "ANSWERING")


@block
def frame_receiver(
    clk: In, rst: In, s_axis: In[Stream], m_axis: Watch[Stream], crowded: In, idle: In, now: Out,
    frame: Out[RoundFrame], table_beat: Out[Beat],
) -> Instances:  # fmt: skip
    """Gather a round's words, or pass on those of a table frame once every earlier round has been dealt with.

    Ports: `s_axis` (in); `m_axis` (in), watched for the answer to a table frame; `crowded` (in), the FIFO has no room
    even for a last round; `idle` (in); `now` (out), a count of cycles; `frame` and `table_beat` (out).
    Latency: 1 from a frame's last word. Throughput: one word a cycle.
    """
    most = len(frame.data) // BEAT_BITS
    phase = Signal(Phase.ROUNDS)
    beat = like(frame.words)  # The words of the frame so far. It stops at one too many.

    @always(clk.posedge)
    def gather() -> None:
        # Whatever is on the bus is written in every cycle, so the word that is accepted is the last in its place.
        for position in range(most):
            if beat == position:
                for offset in range(BEAT_BITS):
                    frame.data.next[position * BEAT_BITS + offset] = s_axis.tdata[offset]
        if beat == 0:
            frame.stamp.next = now
        frame.words.next = beat + 1
        if s_axis.tready:
            table_beat.data.next = s_axis.tdata
            table_beat.last.next = s_axis.tlast

    @always(clk.posedge)
    def receive() -> None:
        accepted = s_axis.tvalid and s_axis.tready
        now.next = now + 1
        frame.valid.next = False
        table_beat.valid.next = False
        if phase == Phase.ROUNDS:
            # The first word of a table frame is accepted like any other, and kept in `table_beat`.
            s_axis.tready.next = not crowded
            if accepted and beat == 0 and s_axis.tuser:
                s_axis.tready.next = False
                phase.next = Phase.HOLDING
            elif accepted and s_axis.tlast:
                frame.valid.next = True
                beat.next = 0
            elif accepted and beat != most:
                beat.next = beat + 1
        elif phase == Phase.HOLDING:
            # The rounds before it still need the old tables.
            if idle:
                table_beat.valid.next = True
                s_axis.tready.next = not table_beat.last
                phase.next = Phase.TABLES
                if table_beat.last:
                    phase.next = Phase.ANSWERING
        elif phase == Phase.TABLES:
            # The loader takes a word in every cycle.
            table_beat.valid.next = accepted
            if accepted and s_axis.tlast:
                s_axis.tready.next = False
                phase.next = Phase.ANSWERING
        elif m_axis.tvalid and m_axis.tready:
            # ANSWERING: no round may meet the tables until they have settled, which their result shows.
            s_axis.tready.next = True
            phase.next = Phase.ROUNDS
        if rst:
            phase.next = Phase.ROUNDS
            s_axis.tready.next = True
            now.next = 0
            beat.next = 0
            frame.valid.next = False
            table_beat.valid.next = False

    return gather, receive
