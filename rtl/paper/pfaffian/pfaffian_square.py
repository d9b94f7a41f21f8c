"""The determinant of an unperturbed pass, from its Pfaffian."""

from myhdl import always, always_comb, concat, modbv

from detmatch.rtl.blocks import block
from detmatch.rtl.paper.pfaffian.ports import PfaffianDigit
from detmatch.rtl.signals import In, Instances, Out, bits


@block
def pfaffian_square(clk: In, rst: In, digit: In[PfaffianDigit], square: Out, *, digits: int) -> Instances:
    """Gather the last `digits` digits, and square them. In characteristic 2 that only doubles each exponent.

    Ports: `digit` (in); `square` (out), which is 0 from `rst` until the first digit.
    Latency: 1. Throughput: one digit a cycle.
    """
    digit_bits = len(digit.value)
    root_bits = digits * digit_bits
    joined_bits = root_bits + digit_bits
    square_bits = len(square)
    half_bits = (square_bits + 1) // 2
    root = bits(root_bits)

    @always(clk.posedge)
    def gather() -> None:
        joined = modbv(0)[joined_bits:]
        if rst:
            root.next = 0
        elif digit.valid:
            joined[:] = concat(digit.value, root)
            root.next = joined[joined_bits:digit_bits]

    @always_comb
    def spread() -> None:
        doubled = modbv(0)[square_bits:]
        doubled[:] = 0
        for exponent in range(half_bits):
            doubled[2 * exponent] = root[exponent]
        square.next = doubled

    return gather, spread
