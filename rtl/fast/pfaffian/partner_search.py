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
    vertex_bits, pair_bits = sizes.vertex_bits, len(pairs.data)
    coming, seen = like(step), like(step)
    lowest, least, found = bits(width_for(len(operand) - 1)), bits(exponent_bits), bit()
    fetched, exponent, needed = like(entry), bits(exponent_bits), bits(exponent_bits + 1)
    cost, late_cost, late_exponent = bits(sizes.cost_bits), bits(sizes.cost_bits), bits(exponent_bits)
    unspent, is_free, exact = bits(sum_bits), bit(), bit()
    free, first_free, any_free = bits(1 << sizes.vertex_bits), like(step.pivot), bit()
    index, taken, closing, advance = bits(len(pairs.address) - 1), bit(), bit(), bit()

    @always_comb
    def locate() -> None:
        address.next = concat(step.column, step.pivot)

    @always(clk.posedge)
    def search() -> None:
        last_pair = modbv(0)[size_bits:]
        last_pair[:] = vertices >> 1
        last_pair[:] = last_pair - 1
        # The edge test is prepared a cycle ahead, and a chosen pair is booked a cycle after.
        fetched.next = entry
        exponent.next = fetched[exponent_bits:0]
        cost.next = fetched[entry_bits:exponent_bits]
        needed.next = least - fetched[exponent_bits:0]
        is_free.next = free[coming.column]
        late_cost.next = cost
        late_exponent.next = exponent
        if pairs.enable:
            unspent.next = unspent - late_exponent
            verdict.cost.next = verdict.cost + late_cost
            for v in range(lanes):
                if pairs.data[pair_bits:vertex_bits] == v:
                    free.next[v] = False
        if not taken:
            exact.next = exponent == unspent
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
            verdict.valid.next = launch.forced and exact
        elif seen.valid and seen.inspect and not seen.minor:
            least.next = lowest
            unspent.next = lowest
            verdict.nonzero.next = found
            verdict.done.next = not found
            advance.next = found
        elif seen.valid and seen.inspect:
            closing.next = seen.last
            if is_free and not taken and (launch.forced or (found and lowest == needed)):
                taken.next = True
                pairs.enable.next = True
        if rst:
            free.next = 0
            pairs.enable.next = False
            launch.valid.next = False
            verdict.done.next = False
            closing.next = False
            advance.next = False

    return (
        locate,
        search,
        delay(clk=clk, rst=rst, source=step, sink=coming, cycles=2),
        delay(clk=clk, rst=rst, source=coming, sink=seen, cycles=1),
        lowest_bit(clk=clk, rst=rst, word=operand, index=lowest, found=found, latency=2),
        lowest_bit(clk=clk, rst=rst, word=free, index=first_free, found=any_free, latency=1),
    )
