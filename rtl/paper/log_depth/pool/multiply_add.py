"""The pooled array's processor."""

from myhdl import always, modbv

from detmatch.rtl.blocks import block, structure
from detmatch.rtl.lib.delay import delay
from detmatch.rtl.paper.log_depth.pool.multiplier import multiplier
from detmatch.rtl.signals import In, Instances, Out, like


@block
def accumulator(clk: In, term: In, first: In, last: In, link_in: In, link_out: Out) -> Instances:
    """Add up a run of terms, and put the sum on the result link.

    Ports: `term`, with `first` and `last` (in); `link_out` (out), the sum and then what `link_in` (in) brings.
    Latency: 1. Throughput: one term a cycle.
    """
    word_bits = len(term)
    total = like(term)

    @always(clk.posedge)
    def accumulate() -> None:
        added = modbv(0)[word_bits:]
        if first:
            added[:] = term
        else:
            added[:] = total ^ term
        total.next = added
        if last:
            link_out.next = added
        else:
            link_out.next = link_in

    return accumulate


@structure
def multiply_add(
    clk: In,
    rst: In,
    digit: In,
    word: In,
    first: In,
    last: In,
    link_in: In,
    link_out: Out,
    *,
    depth: int,
    leaf_bits: int,
) -> Instances:
    """Sum the products of digits and words, for one entry of a tile.

    Ports: `digit` and `word` (in), zero when there is no work; `first` and `last` (in), `depth` cycles after the
    entry's first and last digit; `link_in` (in), the next row's `link_out`; `link_out` (out), this entry and then
    those below it.
    Latency: `depth + 1` from the last digit. Throughput: one digit a cycle.
    """
    product = like(word)
    term = like(word)
    return [
        multiplier(clk=clk, a=digit, b=word, product=product, leaf_bits=leaf_bits),
        delay(clk=clk, rst=rst, source=product, sink=term, cycles=depth - 1),
        accumulator(clk=clk, term=term, first=first, last=last, link_in=link_in, link_out=link_out),
    ]
