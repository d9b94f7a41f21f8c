"""Takes a reset of any length to a clock that may be slow, or stopped."""

from myhdl import always, always_comb

from detmatch.rtl.blocks import block
from detmatch.rtl.signals import In, Instances, Out, bit


@block
def reset_handshake(clk: In, rst: In, asking: Out, answered: In, halt: Out) -> Instances:
    """Ask the other end of a crossing to reset, and halt this end until it has done so and started again.

    A count that is cleared changes in many bits at once. So this end halts first, the other is cleared next, and
    this one is cleared only while `answered` says that the other is not looking.

    Ports: `asking` (out), for the other end to stay in reset; `answered` (in), it is; `halt` (out).
    Latency: 0 from `rst` to `halt`, and 1 to `asking`. Throughput: one reset in two round trips.
    """
    owed = bit()  # A reset came while the answer to the one before was still high.

    @always_comb
    def pause() -> None:
        halt.next = rst or owed or asking or answered

    @always(clk.posedge)
    def ask() -> None:
        if answered and asking:
            # Both ends are clear, and stay so while the reset lasts.
            asking.next = rst
        elif answered:
            # To ask now would take the old answer for a new one.
            owed.next = owed or rst
        else:
            # A simulator also comes here while `answered` is unknown, so the first reset gets through.
            asking.next = asking or owed or rst
            owed.next = False

    return pause, ask
