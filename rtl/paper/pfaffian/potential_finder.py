"""Greedy potentials, and what each edge weighs beyond them."""

from myhdl import always

from detmatch.rtl.blocks import block, structure
from detmatch.rtl.lib.lut_ram import lut_ram
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.paper.pfaffian.ports import WeighedEntry
from detmatch.rtl.signals import In, Instances, Out, bit, like

SLACK_LATENCY = 3
#: The idle cycles after a row, before an entry can read its potential.
ROW_GAP = 3
TOTAL_LATENCY = ROW_GAP + 1


@block
def row_minimum(
    clk: In, rst: In, enabled: In, entry: In[WeighedEntry], at_row: In, at_column: In, potential: Out[Write],
    slack: Out, total: Out,
) -> Instances:  # fmt: skip
    """The arithmetic of `potential_finder`.

    Ports: as there; `at_row` and `at_column` (in), the potentials at the entry's ends; `potential` (out), their
    write port.
    Latency: `SLACK_LATENCY` to `slack` and `potential`. Throughput: one entry a cycle.
    """
    unbounded = (1 << len(slack)) - 1
    fetched = like(entry)  # The entry, in step with the potentials at its ends.
    row_potential = like(at_row)
    column_potential = like(at_column)
    weighed = like(entry)  # The entry, in step with `allowed`.
    late_row_potential = like(at_row)
    allowed = like(slack)  # The most that this entry lets its row's potential be.
    opening = bit()  # The next valid entry is its row's first.
    raised = bit()  # The potential that is being written is final.

    @always(clk.posedge)
    def minimise() -> None:
        # First cycle: fetch the potentials.
        fetched.valid.next = entry.valid
        fetched.raising.next = entry.raising
        fetched.last.next = entry.last
        fetched.present.next = entry.present
        fetched.row.next = entry.row
        fetched.weight.next = entry.weight
        row_potential.next = at_row
        column_potential.next = at_column

        # Second cycle: in the first pass an edge's ends share its weight, and later one takes what the other left.
        weighed.valid.next = fetched.valid
        weighed.raising.next = fetched.raising
        weighed.last.next = fetched.last
        weighed.row.next = fetched.row
        late_row_potential.next = row_potential
        if not fetched.present:
            allowed.next = unbounded
        elif fetched.raising:
            allowed.next = fetched.weight - column_potential
        else:
            allowed.next = fetched.weight >> 1

        # Third cycle: keep the row's least.
        slack.next = allowed - late_row_potential
        if weighed.valid:
            opening.next = weighed.last
            if opening or allowed < potential.data:
                potential.data.next = allowed
        if not enabled:
            potential.data.next = 0
        potential.enable.next = weighed.valid and weighed.last
        potential.address.next = weighed.row
        raised.next = weighed.raising

        if potential.enable:
            if raised:
                total.next = total + potential.data
            else:
                total.next = 0
        if rst:
            fetched.valid.next = False
            weighed.valid.next = False
            potential.enable.next = False
            opening.next = True

    return minimise


@structure
def potential_finder(clk: In, rst: In, enabled: In, entry: In[WeighedEntry], slack: Out, total: Out) -> Instances:
    """Give each vertex a potential, so that no edge weighs less than those at its two ends.

    In a first pass over the rows each vertex takes half of its lightest edge. In a second each is raised in turn, by
    all that its neighbours have left. Every perfect matching then weighs `total` plus the slack of its edges.

    Ports: `enabled` (in), low to leave every potential at 0; `entry` (in); `slack` (out), what a `raising` entry,
    valid or not, weighs beyond its two potentials; `total` (out), the sum of the potentials.
    Latency: `SLACK_LATENCY` to `slack`, `TOTAL_LATENCY` from the last entry to `total`.
    Throughput: one entry a cycle, with `ROW_GAP` cycles before each row of the second pass.
    """
    potential = Write(1 << len(entry.row), len(slack))
    at_row = like(slack)
    at_column = like(slack)
    return [
        lut_ram(clk=clk, write=potential, address=entry.row, data=at_row),
        lut_ram(clk=clk, write=potential, address=entry.column, data=at_column),
        row_minimum(
            clk=clk, rst=rst, enabled=enabled, entry=entry, at_row=at_row, at_column=at_column, potential=potential,
            slack=slack, total=total,
        ),
    ]  # fmt: skip
