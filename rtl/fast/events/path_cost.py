"""The one pipeline through which every step reads the path table."""

from myhdl import always, always_comb, concat

from detmatch.rtl.blocks import block
from detmatch.rtl.fast.ports import MATCH, PARTNER, ROW, SUM, Answer, Probe
from detmatch.rtl.lib.delay import delay
from detmatch.rtl.shell.ports import Lookup
from detmatch.rtl.signals import In, Instances, Out, bit, bits, like, width_for

#: `reading` shows a probe this many cycles before its answer.
READING_LEAD = 3
#: Where an entry has its detour flag and its weight. Its flips are above those.
_DETOUR_AT, _WEIGHT_AT = 0, 1


@block
def path_cost(
    clk: In, rst: In, probe: In[Probe], lookup: Out[Lookup], entry: In, reading: Out[Probe], potential_i: In,
    potential_j: In, walked: In, answer: Out[Answer], drained: Out, *, cap: int, table_latency: int,
) -> Instances:  # fmt: skip
    """Answer a probe with its path's weight, flips and reduced cost. A pair to be made comes lower event first.

    Ports: `probe` (in); `lookup` (out) and `entry` (in), the table, whose entry is a detour flag, a weight and flips;
    `reading` (out), with the potentials `potential_i` and `potential_j` (in); `walked` (in), added to the costs of a
    row; `answer` (out); `drained` (out), what earlier probes change has reached the worklist.
    Parameters: `cap`, the highest greedy potential.
    Latency: `table_latency + 3` to `answer`, and 5 more to `drained`. Throughput: one probe a cycle.
    """
    flips_from = _WEIGHT_AT + len(answer.weight)
    entry_bits = len(entry)
    unreachable = (1 << len(answer.weight)) - 1
    no_path = (1 << len(answer.cost)) - 1
    half_cap = (cap + 1) // 2
    drain_cycles = table_latency + 7

    # A probe's stages. It is `issued`, and `ordered` in the same cycle. `reading`, `adding` and `subtracting` follow.
    issued = like(probe)
    ordered = like(probe)  # With the lower event first, if it makes a pair.
    adding = like(probe)
    subtracting = like(probe)
    late_entry = like(entry)
    term_i = like(potential_i)  # What each end takes off the path's doubled weight.
    term_j = like(potential_i)
    reduction = like(potential_i)  # Their sum.
    to_boundary = bit()
    remaining = bits(width_for(drain_cycles))  # Cycles until the last change shows in the worklist.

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
            # The kinds from SUM on change a total or the matching. The others only read.
            remaining.next = drain_cycles
            drained.next = False
        elif remaining != 0:
            remaining.next = remaining - 1
            drained.next = remaining == 1

    @always(clk.posedge)
    def subtract() -> None:
        # Reading. To take less off by `walked` adds that to the cost, with no adder in the last stage.
        term_i.next = potential_i
        if reading.kind == ROW:
            term_i.next = potential_i - walked
        term_j.next = potential_j
        if reading.i == reading.j:
            term_j.next = 0

        # Adding.
        late_entry.next = entry
        to_boundary.next = adding.i == adding.j
        reduction.next = term_i + term_j

        # Subtracting. A weight is doubled by the zero that is put below it.
        answer.valid.next = subtracting.valid and not rst
        answer.last.next = subtracting.last
        answer.kind.next = subtracting.kind
        answer.i.next = subtracting.i
        answer.j.next = subtracting.j
        answer.detour.next = late_entry[_DETOUR_AT]
        answer.weight.next = late_entry[flips_from:_WEIGHT_AT]
        answer.flips.next = late_entry[entry_bits:flips_from]
        # One event has all of a path to the boundary, and two have half each of a path between them.
        answer.potential_limit.next = cap
        if to_boundary and late_entry[flips_from:_WEIGHT_AT] < half_cap:
            answer.potential_limit.next = concat(late_entry[flips_from:_WEIGHT_AT], False)
        elif not to_boundary and not late_entry[_DETOUR_AT] and late_entry[flips_from:_WEIGHT_AT] < cap:
            answer.potential_limit.next = late_entry[flips_from:_WEIGHT_AT]
        answer.missing.next = late_entry[flips_from:_WEIGHT_AT] == unreachable
        if late_entry[flips_from:_WEIGHT_AT] == unreachable:
            answer.cost.next = no_path
        else:
            answer.cost.next = concat(late_entry[flips_from:_WEIGHT_AT], False) - reduction

    return (
        sort,
        count_down,
        subtract,
        delay(clk=clk, rst=rst, source=probe, sink=issued, cycles=1),
        delay(clk=clk, rst=rst, source=ordered, sink=reading, cycles=table_latency - 1),
        delay(clk=clk, rst=rst, source=reading, sink=adding, cycles=1),
        delay(clk=clk, rst=rst, source=adding, sink=subtracting, cycles=1),
    )
