"""Reads the stimulus, and hands on each word when it is due."""

from myhdl import always, always_comb

from detmatch.rtl.blocks import block
from detmatch.rtl.board.layout import DUE_BITS, ENDS_FRAME, ENDS_PLAY, ENDS_SHOT, USER
from detmatch.rtl.shell.codes import BEAT_BITS
from detmatch.rtl.shell.ports import Stream
from detmatch.rtl.signals import In, Instances, Out, bit, bits, like

#: Where the marks lie in an entry.
_DUE_TOP = BEAT_BITS + DUE_BITS
_ENDS_FRAME = BEAT_BITS + ENDS_FRAME
_ENDS_SHOT = BEAT_BITS + ENDS_SHOT
_ENDS_PLAY = BEAT_BITS + ENDS_PLAY
_USER = BEAT_BITS + USER
#: An entry passes the memory's own register and two more.
_STAGES = 3


@block
def pacer(
    clk: In, rst: In, address: Out, read: Out, entry: In, primed: Out, start: In, now: In, words: Out[Stream],
    exhausted: Out,
) -> Instances:  # fmt: skip
    """Hand on the words of one shot for each `start`, none before it is due.

    Ports: `address` and `read` (out) of the stimulus, whose `entry` (in) comes a cycle later and then stays; `primed`
    (out), the first word is at hand; `start` (in), a pulse; `now` (in), the cycle of the shot, which is 0 in the
    cycle after `start`; `words` (out); `exhausted` (out), the last shot's last word has left.
    Latency: 1 from `now` reaching a word's due cycle. Throughput: one word a cycle.
    """
    following = like(entry)
    head = like(entry)  # The entry whose word is on offer, or waits to be.
    filled = bits(_STAGES)  # A bit for each stage that holds an entry.
    playing = bit()  # A shot has started, and some of its words have not left.

    @always_comb
    def connect() -> None:
        primed.next = filled[_STAGES - 1]
        read.next = (words.tvalid and words.tready) or not filled[_STAGES - 1]
        words.tdata.next = head[BEAT_BITS:0]
        words.tlast.next = head[_ENDS_FRAME]
        words.tuser.next = head[_USER]

    @always(clk.posedge)
    def fetch() -> None:
        filled.next = (filled << 1) | 1
        if read:
            address.next = address + 1
            following.next = entry
            head.next = following
        if rst:
            filled.next = 0
            address.next = 0

    @always(clk.posedge)
    def pace() -> None:
        if words.tvalid and words.tready:
            # The next word is judged before it reaches the head, so that words can leave back to back.
            words.tvalid.next = following[_DUE_TOP:BEAT_BITS] <= now and not head[_ENDS_SHOT]
            playing.next = not head[_ENDS_SHOT]
            if head[_ENDS_PLAY]:
                exhausted.next = True
        else:
            words.tvalid.next = head[_DUE_TOP:BEAT_BITS] <= now and playing
        if start:
            playing.next = True
        if rst:
            words.tvalid.next = False
            playing.next = False
            exhausted.next = False

    return connect, fetch, pace
