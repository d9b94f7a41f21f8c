"""Brings one matvec's product round as the next matvec's vector."""

from myhdl import always, always_comb, concat, modbv

from detmatch.rtl.blocks import block
from detmatch.rtl.fast.pfaffian.ports import PfaffianStep
from detmatch.rtl.lib.delay import delay
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.signals import In, Instances, Out, bit, like


@block
def vector_feedback(
    clk: In,
    rst: In,
    ahead: In[PfaffianStep],
    step: Out[PfaffianStep],
    first: Out,
    unload: Out,
    sum_lanes: Out,
    sum_parts: Out,
    link: In,
    total: In,
    coefficient: In,
    polynomial: Out[Write],
    operand: Out,
    *,
    depth: int,
) -> Instances:
    """Form each operand from the result link, the XOR of the whole product, and a coefficient.

    In the Pfaffian the pivot's operand is the old coefficient, and the XOR goes into the new one. For
    minors the vector is multiplied by J, which adds that XOR to every entry.

    Ports: `ahead` (in), and a cycle later `step` (out); `first` and `unload` (out), for the processors;
    `sum_lanes` and `sum_parts` (out), for the XOR tree; `link` and `total` (in); `coefficient` (in), that of
    `step.degree`; `polynomial` (out), its write port; `operand` (out).
    Latency: 1 from `step` to `operand`; `depth + 4` from a matvec's last step to the first that can use its product.
    Throughput: one operand a cycle.
    """
    word_bits = len(link)
    entry = like(link)  # The last product's entry for this step's column.
    old_coefficient = like(link)  # The coefficient of the last matvec's degree, from before that matvec.
    fresh = bit()  # No series has reached that coefficient yet.
    ending = bit()  # This step is a matvec's last.
    # The terms whose XOR is this step's operand.
    with_one = bit()
    with_entry = bit()
    with_total = bit()
    with_coefficient = bit()

    @always_comb
    def connect() -> None:
        ending.next = step.last and not step.inspect
        polynomial.data.next = old_coefficient ^ total

    @always(clk.posedge)
    def decode() -> None:
        # A series' first vector is all ones, but for the pivot's own entry in a column of minors.
        opening = ahead.degree == 1
        at_pivot = ahead.column == ahead.pivot
        with_one.next = opening and not (ahead.minor and at_pivot)
        with_entry.next = not opening and (ahead.minor or not at_pivot)
        with_total.next = not opening and (ahead.minor or ahead.inspect)
        with_coefficient.next = not opening and ahead.minor != at_pivot
        # A coefficient is zero until the first series that reaches it.
        fresh.next = not step.minor and concat(step.degree, False) > step.pivot

    @always(clk.posedge)
    def feed() -> None:
        word = modbv(0)[word_bits:]
        polynomial.enable.next = sum_parts and not step.minor
        polynomial.address.next = step.degree
        if sum_parts:
            if fresh:
                old_coefficient.next = 0
            else:
                old_coefficient.next = coefficient
        word[:] = 0
        word[0] = with_one
        if with_entry:
            word[:] = word ^ entry
        if with_total:
            word[:] = word ^ total
        if with_coefficient:
            word[:] = word ^ old_coefficient
        if step.valid:
            operand.next = word

    return (
        connect,
        decode,
        feed,
        delay(clk=clk, rst=rst, source=ahead, sink=step, cycles=1),
        delay(clk=clk, rst=rst, source=step.first, sink=first, cycles=depth),
        delay(clk=clk, rst=rst, source=ending, sink=unload, cycles=depth + 1),
        delay(clk=clk, rst=rst, source=unload, sink=sum_lanes, cycles=1),
        delay(clk=clk, rst=rst, source=sum_lanes, sink=sum_parts, cycles=1),
        delay(clk=clk, rst=rst, source=link, sink=entry, cycles=2),
    )
