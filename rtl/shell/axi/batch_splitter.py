"""From one transfer to the many frames that it holds."""

from myhdl import Signal, always, always_comb, enum

from detmatch.rtl.blocks import block
from detmatch.rtl.shell.codes import BEAT_BITS
from detmatch.rtl.shell.ports import Stream
from detmatch.rtl.signals import In, Instances, Out, bit, bits

#: The lower half of a header. Byte 1 is the format's version, and bytes 2 and 3 are kept for later ones. Read as a
#: round's flags, byte 0 ends a run, so a batch that is sent with `batches` off is answered and not waited on.
BATCH_MARK = 0x01B3
#: Where a header has the words of each of its frames, and the number of those frames.
WORDS_AT = 32
FRAMES_AT = 48
COUNT_BITS = 16

Phase = enum("OPENING", "PLAIN", "HEADER", "FRAMES", "REFUSING", "SKIPPING")


@block
def batch_splitter(
    clk: In, rst: In, transfers: In[Stream], batches: In, frames: Out[Stream], refused: Out
) -> Instances:
    """Cut a batch into its frames, and pass any other transfer on whole.

    A batch is one or more groups, each a header and then frames of one length. Nothing here looks into a frame.
    If a batch has a bad header or ends early, the core is sent a table frame of one word of zeros. Every core
    refuses that, so the host gets `bad_frame` in its turn, and a run that has lost rounds cannot end as `ok`.

    Ports: `transfers` (in) and `frames` (out), with the mark of a table frame above the data; `batches` (in), a
    transfer that opens now is a batch, unless it has that mark; `refused` (out), a pulse for each bad batch.
    Latency: 0. Throughput: one word a cycle, and one cycle more for a refusal.
    """
    phase = Signal(Phase.OPENING)
    at_header = bit()  # The word on offer is a header.
    frame_words = bits(COUNT_BITS)  # The length of this group's frames.
    words_left = bits(COUNT_BITS)  # Of this frame, with the word on offer.
    frames_left = bits(COUNT_BITS)  # Of this group, with this frame.
    ended = bit()  # The latest word was the last of its transfer.

    @always_comb
    def classify() -> None:
        opens_batch = phase == Phase.OPENING and batches and not transfers.tdata[BEAT_BITS]
        at_header.next = opens_batch or phase == Phase.HEADER

    @always_comb
    def connect() -> None:
        frames.tdata.next = transfers.tdata
        frames.tvalid.next = transfers.tvalid and not at_header and phase != Phase.SKIPPING
        frames.tlast.next = transfers.tlast or (phase == Phase.FRAMES and words_left == 1)
        transfers.tready.next = frames.tready
        refused.next = False
        if phase == Phase.REFUSING:
            frames.tdata.next = 0
            frames.tdata.next[BEAT_BITS] = True
            frames.tvalid.next = True
            frames.tlast.next = True
            transfers.tready.next = False
            refused.next = frames.tready

    @always(clk.posedge)
    def count() -> None:
        if at_header:
            frame_words.next = transfers.tdata[FRAMES_AT:WORDS_AT]
            words_left.next = transfers.tdata[FRAMES_AT:WORDS_AT]
            frames_left.next = transfers.tdata[BEAT_BITS:FRAMES_AT]
        elif transfers.tvalid and frames.tready:
            words_left.next = words_left - 1
            if words_left == 1:
                words_left.next = frame_words
                frames_left.next = frames_left - 1

    @always(clk.posedge)
    def follow() -> None:
        has_mark = transfers.tdata[WORDS_AT:0] == BATCH_MARK
        is_empty = transfers.tdata[FRAMES_AT:WORDS_AT] == 0 or transfers.tdata[BEAT_BITS:FRAMES_AT] == 0
        group_ends = words_left == 1 and frames_left == 1
        if phase == Phase.REFUSING:
            # Nothing after a bad header can be told from data, so the rest of its transfer is dropped.
            if frames.tready and ended:
                phase.next = Phase.OPENING
            elif frames.tready:
                phase.next = Phase.SKIPPING
        elif transfers.tvalid and frames.tready:
            ended.next = transfers.tlast
            if at_header:
                phase.next = Phase.FRAMES
                if not has_mark or is_empty or transfers.tlast:
                    phase.next = Phase.REFUSING
            elif phase == Phase.FRAMES:
                # A batch may end only where a group does.
                if group_ends and transfers.tlast:
                    phase.next = Phase.OPENING
                elif group_ends:
                    phase.next = Phase.HEADER
                elif transfers.tlast:
                    phase.next = Phase.REFUSING
            elif transfers.tlast:
                # A plain transfer or a dropped one is over.
                phase.next = Phase.OPENING
            elif phase == Phase.OPENING:
                # It stays plain to its end, whatever `batches` does meanwhile.
                phase.next = Phase.PLAIN
        if rst:
            phase.next = Phase.OPENING

    return classify, connect, count, follow
