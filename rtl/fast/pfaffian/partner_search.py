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
    lanes = sizes.max_vertices
    exponent_bits = sizes.exponent_bits
    entry_bits = len(entry)
    sum_bits = exponent_bits + sizes.vertex_bits
    size_bits = sizes.size_bits
    vertex_bits = sizes.vertex_bits
    pair_bits = len(pairs.data)

    coming = like(step)  # The array's step, a cycle before `seen`.
    seen = like(step)  # The step whose result has the lowest exponent `lowest`, if one is `found`.
    lowest = bits(width_for(len(operand) - 1))
    found = bit()
    least = bits(exponent_bits)  # The Pfaffian's lowest exponent.
    # The edge from the pivot to the column of `seen`.
    fetched = like(entry)
    exponent = bits(exponent_bits)
    cost = bits(sizes.cost_bits)
    needed = bits(exponent_bits + 1)  # It passes the edge test if its minor's lowest exponent is this.
    is_free = bit()  # Its other end has no partner yet.
    late_exponent = bits(exponent_bits)  # A cycle later, when a chosen pair is booked.
    late_cost = bits(sizes.cost_bits)
    # The matching so far.
    free = bits(1 << sizes.vertex_bits)
    first_free = like(step.pivot)
    any_free = bit()
    index = bits(len(pairs.address) - 1)  # The number of the pair in hand.
    unspent = bits(sum_bits)  # What the pairs so far have left of `least`.
    exact = bit()  # The chosen edge uses up just that.
    taken = bit()  # The pivot has its partner.
    closing = bit()  # A pulse: the pivot's last minor has been seen.
    advance = bit()  # A pulse: go on to the next pivot.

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
            # The matrix is in the lanes. Start with its Pfaffian.
            for v in range(lanes):
                free.next[v] = v < vertices
            launch.valid.next = True
            launch.minor.next = False
            launch.forced.next = False
            verdict.valid.next = False
            verdict.cost.next = 0
            index.next = 0
        elif advance:
            # The lowest free vertex is the next pivot. The last pair is forced, so its minors are skipped.
            for v in range(lanes):
                if first_free == v:
                    free.next[v] = False
            launch.valid.next = True
            launch.minor.next = True
            launch.forced.next = index == last_pair
            launch.pivot.next = first_free
            taken.next = False
        elif closing:
            # The set ends after its last pair, or at a pivot that found no partner.
            index.next = index + 1
            advance.next = taken and not launch.forced
            verdict.done.next = launch.forced or not taken
            verdict.valid.next = launch.forced and exact
        elif seen.valid and seen.inspect and not seen.minor:
            # The Pfaffian itself. If it is zero, the set has no matching.
            least.next = lowest
            unspent.next = lowest
            verdict.nonzero.next = found
            verdict.done.next = not found
            advance.next = found
        elif seen.valid and seen.inspect:
            # One of the pivot's minors. The first free vertex that passes is its partner.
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
