"""Steps through the entries of a matrix, row by row."""

from myhdl import always, always_comb

from detmatch.rtl.blocks import block
from detmatch.rtl.lib.delay import delay
from detmatch.rtl.paper.pfaffian import potential_finder
from detmatch.rtl.paper.pfaffian.ports import RowCursor, Traversal
from detmatch.rtl.signals import In, Instances, Out, bit, like

LATENCY = 2


@block
def row_walker(
    clk: In, rst: In, traversal: In[Traversal], upcoming: Out, last_index: In, cursor: Out[RowCursor]
) -> Instances:
    """Carry out a traversal. No row may be empty, and a whole row has as many columns as the traversal has rows.

    Ports: `traversal` (in), whose `first_row` counts at `start`, and the rest from the next cycle to the end;
    `upcoming` (out), the next row, and `last_index` (in), the number of its last entry, in the same cycle;
    `cursor` (out).
    Latency: `LATENCY` from `start` to the first step. Throughput: one step a cycle, and `spaced` rows lie
    `potential_finder.ROW_GAP` cycles apart.
    """
    row_ends = bit()  # This step is its row's last.
    pausing = bit()  # A spaced row has ended, and another follows.
    paused = bit()  # The same, when the pause is nearly over.
    entering = bit()  # The upcoming row starts in the next cycle, after a pause or at the start.
    remaining = like(last_index)  # The row's entries after this one.

    @always_comb
    def look() -> None:
        row_ends.next = cursor.valid and cursor.last_repeat and cursor.last_entry

    @always_comb
    def pause() -> None:
        pausing.next = row_ends and traversal.spaced and not cursor.last_row

    @always(clk.posedge)
    def step() -> None:
        if cursor.valid and not cursor.last_repeat:
            cursor.repeat.next = cursor.repeat + 1
            cursor.last_repeat.next = cursor.repeat + 1 == traversal.last_repeat
        else:
            cursor.repeat.next = 0
            cursor.last_repeat.next = traversal.last_repeat == 0

        if entering or (row_ends and not traversal.spaced and not cursor.last_row):
            cursor.valid.next = True
            cursor.row.next = upcoming
            cursor.last_row.next = upcoming == traversal.last_row
            cursor.index.next = 0
            upcoming.next = upcoming + 1
            if traversal.whole_rows:
                remaining.next = traversal.last_row
                cursor.last_entry.next = False
            else:
                remaining.next = last_index
                cursor.last_entry.next = last_index == 0
        elif row_ends:
            cursor.valid.next = False
        elif cursor.valid and cursor.last_repeat:
            cursor.index.next = cursor.index + 1
            remaining.next = remaining - 1
            cursor.last_entry.next = remaining == 1

        if traversal.start:
            upcoming.next = traversal.first_row
        entering.next = traversal.start or paused
        traversal.finished.next = row_ends and cursor.last_row
        if rst:
            cursor.valid.next = False
            entering.next = False
            traversal.finished.next = False

    return look, pause, step, delay(clk=clk, rst=rst, source=pausing, sink=paused, cycles=potential_finder.ROW_GAP - 1)
