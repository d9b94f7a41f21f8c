"""The head of an operand link."""

from myhdl import always, always_comb

from detmatch.rtl.blocks import block
from detmatch.rtl.paper.log_depth.pool.ports import Route
from detmatch.rtl.signals import In, Instances, Out, like


@block
def operand_feed(
    clk: In, active: In, load: In, route: In[Route], word: In, link: Out, *, digit_bits: int, upwards: bool
) -> Instances:
    """Hold a step's operand for a row or a column of the mesh, and move it along by a digit each cycle.

    A row gets its operand a digit at a time, lowest first. A column gets its own whole, shifted `upwards` to that
    digit's place. Both are zero once the step is over, so a stall adds nothing to the sums.

    Ports: `active` (in), low for a group with no set; `load`, `route` and `word` (in); `link` (out).
    Latency: 1. Throughput: one digit a cycle.
    """
    held = like(word)
    link_bits = len(link)
    shifts_up = int(upwards)

    @always(clk.posedge)
    def hold() -> None:
        if not load:
            if shifts_up == 1:
                held.next = held << digit_bits
            else:
                held.next = held >> digit_bits
        elif route.zero or not active:
            held.next = 0
        elif route.one:
            held.next = 1
        else:
            held.next = word

    @always_comb
    def offer() -> None:
        link.next = held[link_bits:0]

    return hold, offer
