"""Works out once what all lanes need to know of a sum."""

from myhdl import always, concat, modbv

from detmatch.rtl.blocks import block
from detmatch.rtl.paper.pfaffian.solver.ports import DigitShift, LaneShare, Steering, SumTag, VectorStore
from detmatch.rtl.signals import In, Instances, Out


@block
def lane_steering(
    clk: In, shift: In[DigitShift], tag: In[SumTag], share: In[LaneShare], steering: Out[Steering],
    store: Out[VectorStore],
) -> Instances:  # fmt: skip
    """Make a shift's mask, name the lanes that a row singles out, and say where its sums go.

    Ports: `shift`, `tag` and `share` (in); `steering` and `store` (out).
    Latency: 1. Throughput: one step a cycle.
    """
    digit_bits = len(steering.mask)
    vertex_bits = len(tag.row)

    @always(clk.posedge)
    def steer() -> None:
        unwrapped = modbv(0)[digit_bits:]
        pair = modbv(0)[vertex_bits:]
        other_row = modbv(0)[vertex_bits:]
        unwrapped[:] = 0
        unwrapped[:] = ~unwrapped
        unwrapped[:] = unwrapped << shift.amount
        if shift.blank:
            steering.mask.next = 0
        elif shift.spill:
            steering.mask.next = ~unwrapped
        else:
            steering.mask.next = unwrapped
        steering.first.next = shift.first

        pair[:] = tag.row >> 1
        steering.pair_lane.next = pair - share.base
        steering.minor_lane.next = tag.row + share.first_minor
        steering.even.next = not tag.row[0]
        steering.testing.next = tag.minor

        # The product is multiplied by J, which swaps the two rows of each pair.
        other_row[:] = tag.row ^ 1
        store.enable.next = tag.product
        store.address.next = concat(tag.degree[0], other_row, tag.place)

    return steer
