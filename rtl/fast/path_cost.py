"""The one pipeline through which every step reads the path table."""

from myhdl import always, always_comb, concat

from detmatch.rtl.blocks import block
from detmatch.rtl.fast.ports import Answer, Probe, View
from detmatch.rtl.lib.delay import delay
from detmatch.rtl.shell import path_lookup
from detmatch.rtl.shell.ports import Lookup
from detmatch.rtl.signals import In, Instances, Out, bit, like

#: Sorting the pair, the table, its output register, and the subtraction.
LATENCY = 1 + path_lookup.LATENCY + 2


@block
def path_cost(
    clk: In,
    rst: In,
    first: In[Probe],
    second: In[Probe],
    third: In[Probe],
    lookup: Out[Lookup],
    entry: In,
    reading: Out[Probe],
    y_i: In,
    y_j: In,
    view: In[View],
    answer: Out[Answer],
    *,
    start: int,
) -> Instances:
    """Answer a probe with its path's weight, flips and reduced cost.

    Ports: `first`, `second` and `third` (in), probes of which at most one is valid; `lookup` (out) and
    `entry` (in), the path table; `reading` (out), with `y_i`, `y_j` and `view` (in) a cycle later, the
    event file; `answer` (out).
    Parameters: `start`, the most room that any path gives.
    Latency: `LATENCY`. Throughput: one probe a cycle.
    """
    flips_from, entry_bits = 1 + len(answer.weight), len(entry)
    unreachable, no_path = (1 << len(answer.weight)) - 1, (1 << len(answer.cost)) - 1
    issued, viewed, subtracting, held, potentials = like(first), like(first), like(first), like(entry), like(y_i)
    to_boundary, half_start = bit(), (start + 1) // 2

    @always(clk.posedge)
    def issue() -> None:
        issued.valid.next = (first.valid or second.valid or third.valid) and not rst
        if first.valid:
            issued.last.next = first.last
            issued.kind.next = first.kind
            issued.i.next = first.i
            issued.j.next = first.j
        elif second.valid:
            issued.last.next = second.last
            issued.kind.next = second.kind
            issued.i.next = second.i
            issued.j.next = second.j
        else:
            issued.last.next = third.last
            issued.kind.next = third.kind
            issued.i.next = third.i
            issued.j.next = third.j

    @always_comb
    def sort() -> None:
        lookup.valid.next = issued.valid
        if issued.i < issued.j:
            lookup.i.next = issued.i
            lookup.j.next = issued.j
        else:
            lookup.i.next = issued.j
            lookup.j.next = issued.i

    @always(clk.posedge)
    def subtract() -> None:
        held.next = entry
        to_boundary.next = viewed.i == viewed.j
        if viewed.i == viewed.j:
            potentials.next = y_i
        else:
            potentials.next = y_i + y_j

        answer.valid.next = subtracting.valid and not rst
        answer.last.next = subtracting.last
        answer.kind.next = subtracting.kind
        answer.i.next = subtracting.i
        answer.j.next = subtracting.j
        answer.detour.next = held[0]
        answer.weight.next = held[flips_from:1]
        answer.flips.next = held[entry_bits:flips_from]
        answer.room.next = start
        if to_boundary and held[flips_from:1] < half_start:
            answer.room.next = concat(held[flips_from:1], False)
        elif not to_boundary and not held[0] and held[flips_from:1] < start:
            answer.room.next = held[flips_from:1]
        if held[flips_from:1] == unreachable:
            answer.cost.next = no_path
        else:
            answer.cost.next = concat(held[flips_from:1], False) - potentials

    return (
        issue,
        sort,
        subtract,
        delay(clk=clk, rst=rst, source=issued, sink=reading, cycles=path_lookup.LATENCY - 1),
        delay(clk=clk, rst=rst, source=reading, sink=viewed, cycles=1),
        delay(clk=clk, rst=rst, source=viewed, sink=subtracting, cycles=1),
        delay(clk=clk, rst=rst, source=view, sink=answer.view, cycles=2),
    )
