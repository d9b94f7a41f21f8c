"""The one pipeline through which every step reads the path table."""

from myhdl import always, always_comb, concat

from detmatch.rtl.blocks import block
from detmatch.rtl.fast.ports import MATCH, PARTNER, ROW, SUM, Answer, Probe
from detmatch.rtl.lib.delay import delay
from detmatch.rtl.shell.ports import Lookup
from detmatch.rtl.signals import In, Instances, Out, bit, bits, like, width_for

#: `reading` shows a probe this many cycles before its answer.
READING_LEAD = 3


@block
def path_cost(
    clk: In, rst: In, probe: In[Probe], lookup: Out[Lookup], entry: In, reading: Out[Probe], y_i: In, y_j: In,
    walked: In, answer: Out[Answer], drained: Out, *, cap: int, table_latency: int,
) -> Instances:  # fmt: skip
    """Answer a probe with its path's weight, flips and reduced cost. A pair to be made comes lower event first.

    Ports: `probe` (in); `lookup` (out) and `entry` (in), the table, whose entry is a detour flag, a weight and flips;
    `reading` (out), with the potentials `y_i` and `y_j` (in); `walked` (in), added to the costs of a row; `answer`
    (out); `drained` (out), what earlier probes change has reached the agenda.
    Parameters: `cap`, the most room that any path gives.
    Latency: `table_latency + 3` to `answer`, and 5 more to `drained`. Throughput: one probe a cycle.
    """
    flips_from, entry_bits = 1 + len(answer.weight), len(entry)
    unreachable, no_path = (1 << len(answer.weight)) - 1, (1 << len(answer.cost)) - 1
    half_cap, draining = (cap + 1) // 2, table_latency + 7
    issued, ordered, adding, subtracting = (like(probe) for _ in range(4))
    held = like(entry)
    near_part, far_part, potentials, to_boundary = like(y_i), like(y_i), like(y_i), bit()
    remaining = bits(width_for(draining))

    @always_comb
    def sort() -> None:
        lookup.valid.next = issued.valid
        ordered.valid.next = issued.valid
        ordered.last.next = issued.last
        ordered.kind.next = issued.kind
        ordered.i.next = issued.i
        ordered.j.next = issued.j
        if issued.i < issued.j:
            lookup.i.next = issued.i
            lookup.j.next = issued.j
        else:
            lookup.i.next = issued.j
            lookup.j.next = issued.i
            if issued.kind == MATCH or issued.kind == PARTNER:
                ordered.i.next = issued.j
                ordered.j.next = issued.i

    @always(clk.posedge)
    def count_down() -> None:
        if rst:
            remaining.next = 0
            drained.next = True
        elif probe.valid and probe.kind >= SUM:
            remaining.next = draining
            drained.next = False
        elif remaining != 0:
            remaining.next = remaining - 1
            drained.next = remaining == 1

    @always(clk.posedge)
    def subtract() -> None:
        near_part.next = y_i
        if reading.kind == ROW:
            near_part.next = y_i - walked
        far_part.next = y_j
        if reading.i == reading.j:
            far_part.next = 0

        held.next = entry
        to_boundary.next = adding.i == adding.j
        potentials.next = near_part + far_part

        answer.valid.next = subtracting.valid and not rst
        answer.last.next = subtracting.last
        answer.kind.next = subtracting.kind
        answer.i.next = subtracting.i
        answer.j.next = subtracting.j
        answer.detour.next = held[0]
        answer.weight.next = held[flips_from:1]
        answer.flips.next = held[entry_bits:flips_from]
        answer.room.next = cap
        if to_boundary and held[flips_from:1] < half_cap:
            answer.room.next = concat(held[flips_from:1], False)
        elif not to_boundary and not held[0] and held[flips_from:1] < cap:
            answer.room.next = held[flips_from:1]
        answer.missing.next = held[flips_from:1] == unreachable
        if held[flips_from:1] == unreachable:
            answer.cost.next = no_path
        else:
            answer.cost.next = concat(held[flips_from:1], False) - potentials

    return (
        sort,
        count_down,
        subtract,
        delay(clk=clk, rst=rst, source=probe, sink=issued, cycles=1),
        delay(clk=clk, rst=rst, source=ordered, sink=reading, cycles=table_latency - 1),
        delay(clk=clk, rst=rst, source=reading, sink=adding, cycles=1),
        delay(clk=clk, rst=rst, source=adding, sink=subtracting, cycles=1),
    )
