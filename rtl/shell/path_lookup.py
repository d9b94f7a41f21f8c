"""The path table, addressed by a shot's events."""

from collections.abc import Sequence

from myhdl import always, always_comb

from detmatch.rtl.blocks import block, structure
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.lib.ram import ram
from detmatch.rtl.shell.ports import Lookup
from detmatch.rtl.shell.table_ram import table_ram
from detmatch.rtl.signals import In, Instances, Out, bit, like

ADDRESS_LATENCY = 2
LATENCY = ADDRESS_LATENCY + 1


@block
def path_address(
    clk: In, for_graph: In[Lookup], for_flips: In[Lookup], i: Out, j: Out, column: In, row: In, address: Out
) -> Instances:
    """Find a pair of events in the table. With no request the address is 0, the flips taken for granted.

    Ports: `for_graph` and `for_flips` (in), never both; `i`, `j` (out) and `column`, `row` (in), the read
    ports of the event memories; `address` (out).
    Latency: 2. Throughput: one pair a cycle.
    """
    asked = bit()  # `column` and `row` answer a request.

    @always_comb
    def choose() -> None:
        if for_graph.valid:
            i.next = for_graph.i
            j.next = for_graph.j
        else:
            i.next = for_flips.i
            j.next = for_flips.j

    @always(clk.posedge)
    def locate() -> None:
        asked.next = for_graph.valid or for_flips.valid
        if asked:
            # Entry 0 is that of the flips taken for granted.
            address.next = row + column + 1
        else:
            address.next = 0

    return choose, locate


@structure
def pair_address(
    clk: In, columns: In[Write], rows: In[Write], for_graph: In[Lookup], for_flips: In[Lookup], address: Out
) -> Instances:
    """Hold each event's column and row of the table, and find a pair's entry.

    Ports: `columns` and `rows` (in), write ports; `for_graph` and `for_flips` (in); `address` (out).
    Latency: `ADDRESS_LATENCY`. Throughput: one pair a cycle.
    """
    i = like(columns.address)
    j = like(rows.address)
    column = like(columns.data)
    row = like(rows.data)
    return [
        path_address(
            clk=clk, for_graph=for_graph, for_flips=for_flips, i=i, j=j, column=column, row=row, address=address
        ),
        ram(clk=clk, write=columns, address=i, data=column, depth=1 << len(i), style="distributed"),
        ram(clk=clk, write=rows, address=j, data=row, depth=1 << len(j), style="distributed"),
    ]


@structure
def path_lookup(
    clk: In,
    rst: In,
    columns: In[Write],
    rows: In[Write],
    table: In[Write],
    for_graph: In[Lookup],
    for_flips: In[Lookup],
    entry: Out,
    intact: Out,
    *,
    depth: int,
    contents: Sequence[int],
) -> Instances:
    """Read the path between two events.

    Ports: `columns`, `rows` and `table` (in), write ports; `for_graph` and `for_flips` (in); `entry` (out);
    `intact` (out), for `front_end`.
    Latency: `LATENCY`. Throughput: one path a cycle.
    """
    address = like(table.address)
    return [
        pair_address(clk=clk, columns=columns, rows=rows, for_graph=for_graph, for_flips=for_flips, address=address),
        table_ram(
            clk=clk,
            rst=rst,
            write=table,
            address=address,
            data=entry,
            intact=intact,
            depth=depth,
            style="block",
            contents=contents,
        ),
    ]
