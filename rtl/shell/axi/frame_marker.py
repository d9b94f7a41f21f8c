"""From `tkeep` and a register to the frames of a core."""

from myhdl import always, always_comb, concat, modbv

from detmatch.rtl.blocks import block
from detmatch.rtl.shell.codes import BEAT_BITS
from detmatch.rtl.shell.ports import Stream
from detmatch.rtl.signals import In, Instances, Out, bit


@block
def frame_marker(clk: In, rst: In, s_axis: In[Stream], tables: In, begun: Out, marked: Out[Stream]) -> Instances:
    """Clear the bytes that `tkeep` leaves out, and mark the first word of a table frame.

    Ports: `s_axis` (in), with `tkeep`; `tables` (in), the next transfer holds tables; `begun` (out), a transfer's
    first word is moving; `marked` (out), with the mark above the data.
    Latency: 0. Throughput: one word a cycle.
    """
    opening = bit()  # The next word is a transfer's first.

    @always_comb
    def mark() -> None:
        kept = modbv(0)[BEAT_BITS:]
        for position in range(BEAT_BITS):
            kept[position] = s_axis.tdata[position] and s_axis.tkeep[position // 8]
        flagged = tables and opening
        marked.tdata.next = concat(flagged, kept)
        marked.tvalid.next = s_axis.tvalid
        marked.tlast.next = s_axis.tlast
        s_axis.tready.next = marked.tready
        begun.next = opening and s_axis.tvalid and marked.tready

    @always(clk.posedge)
    def follow() -> None:
        if s_axis.tvalid and marked.tready:
            opening.next = s_axis.tlast
        if rst:
            opening.next = True

    return mark, follow


@block
def mark_to_user(marked: In[Stream], frames: Out[Stream]) -> Instances:
    """Wiring: the mark above the data becomes `tuser`.

    Ports: `marked` (in); `frames` (out). Latency: 0. Throughput: one word a cycle.
    """

    @always_comb
    def connect() -> None:
        frames.tdata.next = marked.tdata[BEAT_BITS:0]
        frames.tuser.next = marked.tdata[BEAT_BITS]
        frames.tvalid.next = marked.tvalid
        frames.tlast.next = marked.tlast
        marked.tready.next = frames.tready

    return connect
