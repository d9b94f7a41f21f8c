"""Lets several blocks take turns at one port."""

from myhdl import always_comb

from detmatch.rtl.blocks import block, structure
from detmatch.rtl.signals import In, Instances, Out, Wire, like, named_signals


@block
def _field(pick: In, upper: In, lower: In, picked: Out) -> Instances:
    @always_comb
    def choose() -> None:
        if pick:
            picked.next = upper
        else:
            picked.next = lower

    return choose


@block
def either(first: In, second: In, chosen: Out) -> Instances:
    """Pass on one of two bundles.

    Ports: `first` (in), taken while its `valid` is high; `second` (in); `chosen` (out).
    Latency: 0. Throughput: one bundle a cycle.
    """
    fields = zip(*(named_signals("", bundle) for bundle in (first, second, chosen)), strict=True)
    return [_field(pick=first.valid, upper=a, lower=b, picked=c) for (_, a), (_, b), (_, c) in fields]


@structure
def first_valid(sources: In[list[Wire]], chosen: Out) -> Instances:
    """Pass on the first of two or more bundles whose `valid` is high, or else the last.

    Ports: `sources` (in); `chosen` (out).
    Latency: 0. Throughput: one bundle a cycle.
    """
    # A tree of two-way choices. Their outputs are used in this order, so the last is the root's.
    between = [like(chosen) for _ in sources[2:]]
    outputs = iter([*between, chosen])
    parts = []
    level = list(sources)
    while len(level) > 1:
        above = [next(outputs) for _ in range(len(level) // 2)]
        for k, output in enumerate(above):
            parts.append(either(first=level[2 * k], second=level[2 * k + 1], chosen=output))
        # An odd one out moves up as it is.
        level = above + level[2 * len(above) :]
    return parts
