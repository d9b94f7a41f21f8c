"""Brings one sweep's product round as the next sweep's vector."""

from myhdl import always, always_comb, block, concat

from detmatch.rtl.bundles import Write
from detmatch.rtl.delay import delay
from detmatch.rtl.reduced.bundles import Step
from detmatch.rtl.signals import Instances, Wire, bit, like


@block
def vector_feedback(
    clk: Wire, rst: Wire, step: Step, first: Wire, unload: Wire, sum_lanes: Wire, sum_parts: Wire, link: Wire,
    total: Wire, coefficient: Wire, polynomial: Write, operand: Wire, *, depth: int,
) -> Instances:  # fmt: skip
    """Form each operand from the result link, the XOR of the whole product, and a coefficient.

    In the Pfaffian the pivot's operand is the old coefficient, and the XOR goes into the new one. For
    minors the vector is multiplied by J, which adds that XOR to every entry.

    Ports: `step` (in); `first` and `unload` (out), for the processors; `sum_lanes` and `sum_parts` (out),
    for the XOR tree; `link` and `total` (in); `coefficient` (in), that of `step.degree`; `polynomial`
    (out), its write port; `operand` (out).
    Latency: 1 to `operand`; `depth + 4` from a sweep's last step to the first that can use its product.
    Throughput: one operand a cycle.
    """
    entry, carry, ending = like(link), like(link), bit()

    @always_comb
    def connect() -> None:
        ending.next = step.last and not step.inspect
        polynomial.data.next = carry ^ total

    @always(clk.posedge)
    def feed() -> None:
        polynomial.enable.next = sum_parts and not step.minor
        polynomial.address.next = step.degree
        if sum_parts:
            if not step.minor and concat(step.degree, False) > step.pivot:
                # This series is the first to reach the coefficient.
                carry.next = 0
            else:
                carry.next = coefficient
        if step.valid:
            if step.minor:
                if step.degree == 1:
                    operand.next = 0
                    operand.next[0] = step.column != step.pivot
                elif step.column == step.pivot:
                    operand.next = entry ^ total
                else:
                    operand.next = entry ^ total ^ carry
            elif step.inspect:
                operand.next = total ^ carry
            elif step.degree == 1:
                operand.next = 1
            elif step.column == step.pivot:
                operand.next = carry
            else:
                operand.next = entry

    return (
        connect,
        feed,
        delay(clk, rst, step.first, first, cycles=depth),
        delay(clk, rst, ending, unload, cycles=depth + 1),
        delay(clk, rst, unload, sum_lanes, cycles=1),
        delay(clk, rst, sum_lanes, sum_parts, cycles=1),
        delay(clk, rst, link, entry, cycles=2),
    )
