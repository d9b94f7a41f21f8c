"""A delay line for a signal or a bundle."""

from myhdl import always, always_comb

from detmatch.rtl.blocks import block
from detmatch.rtl.signals import In, Instances, Out, like, named_signals


@block
def _wire(d: In, q: Out) -> Instances:
    @always_comb
    def connect() -> None:
        q.next = d

    return connect


@block
def _stage(clk: In, d: In, q: Out) -> Instances:
    @always(clk.posedge)
    def shift() -> None:
        q.next = d

    return shift


@block
def _flag_stage(clk: In, rst: In, d: In, q: Out) -> Instances:
    @always(clk.posedge)
    def shift() -> None:
        q.next = d and not rst

    return shift


@block
def delay(clk: In, rst: In, source: In, sink: Out, *, cycles: int) -> Instances:
    """Copy `source` to `sink`. Reset clears the one-bit fields, which is where valid flags are.

    Ports: `source` (in) and `sink` (out), two signals or two bundles of one shape.
    Latency: `cycles`, which may be 0. Throughput: one value a cycle.
    """
    stages = []
    for (_, d), (_, end) in zip(named_signals("", source), named_signals("", sink), strict=True):
        if cycles == 0:
            stages.append(_wire(d=d, q=end))
        for remaining in reversed(range(cycles)):
            q = like(d) if remaining else end
            if isinstance(d.val, bool):
                stages.append(_flag_stage(clk=clk, rst=rst, d=d, q=q))
            else:
                stages.append(_stage(clk=clk, d=d, q=q))
            d = q
    return stages
