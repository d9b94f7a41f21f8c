"""The shift-and-XOR element that does all of the work-saving array's ring arithmetic."""

import itertools

from myhdl import always, always_comb, modbv

from detmatch.rtl.blocks import block
from detmatch.rtl.signals import In, Instances, Out, bit, bits, like


@block
def _shift_stage(
    clk: In, live: In, amount: In, word: In, live_q: Out, amount_q: Out, word_q: Out, *, mask: int
) -> Instances:
    """Shift by those bits of `amount` that are in `mask`. Latency: 1."""
    amount_bits = len(amount)

    @always(clk.posedge)
    def shift() -> None:
        part = modbv(0)[amount_bits:]
        live_q.next = live
        if live:
            part[:] = amount & mask
            word_q.next = word << part
            amount_q.next = amount

    return shift


@block
def processor(
    clk: In, enable: In, exponent: In, operand: In, first: In, unload: In, link_in: In, link_out: Out, *, depth: int
) -> Instances:
    """Accumulate `operand` times X^`exponent`, and pass finished sums along the group's result link.

    Ports: `enable`, `exponent` and `operand` (in); `first` (in), `depth - 1` cycles after a row's first
    term; `unload` (in), `depth` cycles after its last; `link_in` (in), the next processor's `link_out`;
    `link_out` (out), this processor's sum after `unload`, and then those of the processors behind it.
    Latency: `depth + 1` from a row's last term to `link_out`. Throughput: one term a cycle.
    """
    word_bits = len(operand)
    amount_bits = (word_bits - 1).bit_length()
    # The shifter's levels are dealt evenly among the pipeline stages.
    cuts = [amount_bits * stage // depth for stage in range(depth + 1)]
    masks = [(1 << high) - (1 << low) for low, high in itertools.pairwise(cuts)]
    last_mask = masks[-1]
    in_range = bit()  # There is a term, and it is not shifted out of the word altogether.
    shift = bits(amount_bits)
    total = like(operand)  # The row's sum so far.

    @always_comb
    def decode() -> None:
        in_range.next = enable and exponent < word_bits
        shift.next = exponent[amount_bits:0]

    stages = []
    live = in_range
    amount = shift
    word = operand
    for mask in masks[:-1]:
        before = {"live": live, "amount": amount, "word": word}
        live = bit()
        amount = like(shift)
        word = like(operand)
        stages.append(_shift_stage(clk=clk, **before, live_q=live, amount_q=amount, word_q=word, mask=mask))

    @always(clk.posedge)
    def accumulate() -> None:
        part = modbv(0)[amount_bits:]
        term = modbv(0)[word_bits:]
        part[:] = amount & last_mask
        term[:] = 0
        if live:
            term[:] = word << part
        if first:
            total.next = term
        elif live:
            total.next = total ^ term
        if unload:
            link_out.next = total
        else:
            link_out.next = link_in

    return decode, stages, accumulate
