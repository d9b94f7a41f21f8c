"""One output of a crossbar."""

from myhdl import always_comb, modbv

from detmatch.rtl.blocks import block, structure
from detmatch.rtl.signals import In, Instances, Out, Wire, like


@block
def one_of_four(choice: In, a: In, b: In, c: In, d: In, chosen: Out, *, at: int, ways: int) -> Instances:
    """Pass on one of the first `ways` words, which is one LUT a bit.

    Ports: `choice` (in), of which two bits from `at` on count; `a` to `d` (in); `chosen` (out).
    Latency: 0. Throughput: continuous.
    """
    way_bits = max(2, len(choice))

    @always_comb
    def choose() -> None:
        way = modbv(0)[way_bits:]
        way[:] = choice
        way[:] = way >> at
        if ways > 3 and way[1] and way[0]:
            chosen.next = d
        elif ways > 2 and way[1]:
            chosen.next = c
        elif ways > 1 and way[0]:
            chosen.next = b
        else:
            chosen.next = a

    return choose


@structure
def crossbar_output(choice: In, word: In[list[Wire]], chosen: Out) -> Instances:
    """Pass on word number `choice`, through a tree.

    Ports: `choice` and `word` (in); `chosen` (out), undefined if there is no such word.
    Latency: 0. Throughput: continuous.
    """
    parts = []
    branch = list[Wire]()  # Holds the tree's inner signals, so that the HDL has names for them.
    level = word
    at = 0  # Each level decides by the next two bits of `choice`.
    while level[0] is not chosen:
        fours = [level[first : first + 4] for first in range(0, len(level), 4)]
        level = [chosen] if len(fours) == 1 else [like(chosen) for _ in fours]
        branch += level
        for four, output in zip(fours, level, strict=True):
            # With fewer than four words, the spare ports repeat them and are never chosen.
            a, b, c, d = (4 * four)[:4]
            parts.append(one_of_four(choice=choice, a=a, b=b, c=c, d=d, chosen=output, at=at, ways=len(four)))
        at += 2
    return parts
