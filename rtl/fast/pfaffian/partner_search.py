"""Reads one set's matching off its Pfaffian minors."""

from myhdl import always, always_comb, concat, modbv

from detmatch.rtl.blocks import block
from detmatch.rtl.fast.pfaffian.ports import Launch, PfaffianStep, Verdict
from detmatch.rtl.fast.pfaffian.sizes import PfaffianSizes
from detmatch.rtl.lib.delay import delay
from detmatch.rtl.lib.lowest_bit import lowest_bit
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.signals import In, Instances, Out, bit, bits, like, width_for


@block
def partner_search(
    clk: In,
    rst: In,
    filled: In,
    vertices: In,
    bank: In,
    launch: Out[Launch],
    step: In[PfaffianStep],
    operand: In,
    address: Out,
    entry: In,
    pairs: Out[Write],
    verdict: Out[Verdict],
    *,
    sizes: PfaffianSizes,
) -> Instances:
    """Launch the Pfaffian, and then give each lowest free vertex the first partner that passes the edge test.

    The last pair needs no minors. The matching counts if its exponents add up to the Pfaffian's lowest.

    Ports: `filled`, `vertices` and `bank` (in); `launch` (out); `step` (in) and, a cycle later, `operand`
    (in), from the array; `address` (out) and `entry` (in), the edges' costs and exponents; `pairs` (out),
    a write port; `verdict` (out).
    Latency: from a read-out's last step, 5 to `launch` or 4 to `verdict`, and 1 more after minors.
    Throughput: one minor a cycle.
    """
    lanes, exponent_bits, entry_bits = sizes.max_vertices, sizes.exponent_bits, len(entry)
    sum_bits, size_bits = exponent_bits + sizes.vertex_bits, sizes.size_bits
    fetching, seen = like(step), like(step)
    lowest, least, found = bits(width_for(len(operand) - 1)), bits(exponent_bits), bit()
    exponent, cost, spent = bits(exponent_bits), bits(sizes.cost_bits), bits(sum_bits)
    free, first_free, any_free = bits(1 << sizes.vertex_bits), like(step.pivot), bit()
    index, taken, closing, advance = bits(len(pairs.address) - 1), bit(), bit(), bit()

    @always_comb
    def locate() -> None:
        address.next = concat(fetching.column, fetching.pivot)

    @always(clk.posedge)
    def search() -> None:
        total = modbv(0)[sum_bits:]
        last_pair = modbv(0)[size_bits:]
        total[:] = lowest + exponent
        last_pair[:] = vertices >> 1
        last_pair[:] = last_pair - 1
        exponent.next = entry[exponent_bits:0]
        cost.next = entry[entry_bits:exponent_bits]
        pairs.enable.next = False
        pairs.address.next = concat(bank, index)
        pairs.data.next = concat(seen.column, seen.pivot)
        launch.valid.next = False
        verdict.done.next = False
        closing.next = False
        advance.next = False
        if filled:
            for v in range(lanes):
                free.next[v] = v < vertices
            launch.valid.next = True
            launch.minor.next = False
            launch.forced.next = False
            verdict.valid.next = False
            verdict.cost.next = 0
            spent.next = 0
            index.next = 0
        elif advance:
            for v in range(lanes):
                if first_free == v:
                    free.next[v] = False
            launch.valid.next = True
            launch.minor.next = True
            launch.forced.next = index == last_pair
            launch.pivot.next = first_free
            taken.next = False
        elif closing:
            index.next = index + 1
            advance.next = taken and not launch.forced
            verdict.done.next = launch.forced or not taken
            verdict.valid.next = launch.forced and spent == least
        elif seen.valid and seen.inspect and not seen.minor:
            least.next = lowest
            verdict.nonzero.next = found
            verdict.done.next = not found
            advance.next = found
        elif seen.valid and seen.inspect:
            closing.next = seen.last
            if free[seen.column] and not taken and (launch.forced or (found and total == least)):
                for v in range(lanes):
                    if seen.column == v:
                        free.next[v] = False
                taken.next = True
                pairs.enable.next = True
                spent.next = spent + exponent
                verdict.cost.next = verdict.cost + cost
        if rst:
            free.next = 0
            launch.valid.next = False
            verdict.done.next = False
            closing.next = False
            advance.next = False

    return (
        locate,
        search,
        delay(clk=clk, rst=rst, source=step, sink=fetching, cycles=1),
        delay(clk=clk, rst=rst, source=fetching, sink=seen, cycles=2),
        lowest_bit(clk=clk, rst=rst, word=operand, index=lowest, found=found, latency=2),
        lowest_bit(clk=clk, rst=rst, word=free, index=first_free, found=any_free, latency=1),
    )
