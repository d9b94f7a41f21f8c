"""One processor of a solver, with the vector that it multiplies by the matrix."""

import itertools

from myhdl import always, concat, modbv

from detmatch.rtl.blocks import block, structure
from detmatch.rtl.lib.delay import delay
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.lib.ram import ram
from detmatch.rtl.paper.pfaffian.solver.ports import LaneOrders
from detmatch.rtl.signals import In, Instances, Out, bit, like

#: From a sum until its address can be read: two stages that add coefficients, and the write.
STORE_LATENCY = 3


@block
def _rotate_stage(clk: In, amount: In, word: In, amount_q: Out, word_q: Out, *, mask: int) -> Instances:
    """Rotate to the left by those bits of `amount` that are in `mask`. Latency: 1."""
    amount_bits = len(amount)
    digit_bits = len(word)
    twice_bits = 2 * digit_bits

    @always(clk.posedge)
    def rotate() -> None:
        part = modbv(0)[amount_bits:]
        twice = modbv(0)[twice_bits:]
        part[:] = amount & mask
        twice[:] = concat(word, word)
        twice[:] = twice << part
        word_q.next = twice[twice_bits:digit_bits]
        amount_q.next = amount

    return rotate


@block
def lane_processor(
    clk: In, rst: In, lane: In, orders: In[LaneOrders], stored: In, product: Out, offered: Out,
    *, link_latency: int, pipeline_depth: int,
) -> Instances:  # fmt: skip
    """The logic of `digit_lane`.

    Ports: as there; `stored` (in) and `product` (out), from and to its memory.
    Latency: `link_latency + pipeline_depth + 1` from `stored` to a sum. Throughput: one digit a cycle.
    """
    digit_bits = len(stored)
    amount_bits = len(orders.amount)
    sign = len(lane) - 1
    arrived = like(stored)  # The stored digit, a cycle before the end of the link.
    operand = like(stored)
    total = like(stored)  # The row's sum so far.
    # What becomes of that sum in this lane.
    keeps = bit()
    adds_coefficient = bit()
    takes_partial = bit()
    offers = bit()
    kept = like(stored)  # The digit to store, unless it is `replaced` by the partial coefficient.
    replaced = bit()

    # The rotator's levels are dealt evenly among the pipeline stages.
    cuts = [amount_bits * stage // pipeline_depth for stage in range(pipeline_depth + 1)]
    stages = []
    amount = orders.amount
    rotated = operand
    for low, high in itertools.pairwise(cuts):
        before = {"amount": amount, "word": rotated}
        amount = like(orders.amount)
        rotated = like(operand)
        stages.append(_rotate_stage(clk=clk, **before, amount_q=amount, word_q=rotated, mask=(1 << high) - (1 << low)))

    @always(clk.posedge)
    def fetch() -> None:
        if orders.unit.active:
            operand.next = 0
            operand.next[0] = orders.unit.lane == lane
        else:
            operand.next = arrived

    @always(clk.posedge)
    def accumulate() -> None:
        if orders.steering.first:
            total.next = rotated & orders.steering.mask
        else:
            total.next = total ^ (rotated & orders.steering.mask)
        # A pair's vector lives on the rows of the earlier pairs. Columns of minors come after all pairs, so keep all.
        keeps.next = orders.steering.pair_lane[sign] or orders.steering.pair_lane < lane
        adds_coefficient.next = orders.steering.minor_lane == lane
        takes_partial.next = orders.steering.even and orders.steering.pair_lane == lane
        if orders.steering.testing:
            offers.next = orders.steering.minor_lane == lane
        else:
            offers.next = orders.steering.pair_lane == lane

    @always(clk.posedge)
    def finish() -> None:
        word = modbv(0)[digit_bits:]
        word[:] = 0
        if keeps:
            word[:] = total
        if adds_coefficient:
            word[:] = word ^ orders.coefficient
        kept.next = word
        replaced.next = takes_partial
        if replaced:
            product.next = orders.partial
        else:
            product.next = kept
        if offers:
            offered.next = total
        else:
            offered.next = 0

    link = delay(clk=clk, rst=rst, source=stored, sink=arrived, cycles=link_latency - 1)
    return link, fetch, stages, accumulate, finish


@structure
def digit_lane(
    clk: In, rst: In, lane: In, orders: In[LaneOrders], offered: Out, *, link_latency: int, pipeline_depth: int
) -> Instances:
    """Multiply one vector by the matrix, a digit of an entry's term in each cycle, and store the product as the next.

    Ports: `lane` (in), its number; `orders` (in); `offered` (out), its sum if that is wanted, and else 0.
    Latency: `link_latency + pipeline_depth + 2` from an address to its sum, and from there 1 to `offered` and
    `STORE_LATENCY` to the memory. Throughput: one digit a cycle.
    """
    depth = 1 << len(orders.address)
    stored = like(offered)
    write = Write(depth, len(offered))
    write.enable = orders.store.enable
    write.address = orders.store.address
    return [
        ram(clk=clk, write=write, address=orders.address, data=stored, depth=depth),
        lane_processor(
            clk=clk, rst=rst, lane=lane, orders=orders, stored=stored, product=write.data, offered=offered,
            link_latency=link_latency, pipeline_depth=pipeline_depth,
        ),
    ]  # fmt: skip
