"""One reader's copy of the edge weights."""

from myhdl import always, always_comb, concat, modbv

from detmatch.rtl.blocks import block, structure
from detmatch.rtl.lib import exponent_unit
from detmatch.rtl.lib.delay import delay
from detmatch.rtl.lib.ports import Pair, Write
from detmatch.rtl.lib.ram import ram
from detmatch.rtl.paper.ports import EdgeFeed
from detmatch.rtl.signals import In, Instances, Out, bit, bits, like

#: Cycles from a matrix position to the exponent that an `exponent_unit` makes of this block's outputs.
EXPONENT_LATENCY = 1 + exponent_unit.LATENCY


@block
def edge_address(
    clk: In, row: In, offset: In, column: In, pair: Out[Pair], address: Out, on_diagonal: Out
) -> Instances:
    """Sort a matrix position into an edge.

    Ports: `row + offset` and `column` (in); `pair`, its `address` and `on_diagonal` (out).
    Latency: 1, and 2 for `on_diagonal`. Throughput: one position a cycle.
    """
    vertex_bits = len(row)

    @always(clk.posedge)
    def sort() -> None:
        own_row = modbv(0)[vertex_bits:]
        own_row[:] = row + offset
        if own_row < column:
            pair.i.next = own_row
            pair.j.next = column
        else:
            pair.i.next = column
            pair.j.next = own_row
        # This compares the registered pair, and so arrives together with the memory's word.
        on_diagonal.next = pair.i == pair.j

    @always_comb
    def join() -> None:
        address.next = concat(pair.j, pair.i)

    return sort, join


@block
def edge_fields(clk: In, entry: In, on_diagonal: In, low: Out, high: Out) -> Instances:
    """Split a stored edge into its weights. The diagonal holds no edge.

    Ports: `entry` and `on_diagonal` (in); `low` and `high` (out).
    Latency: 1. Throughput: one edge a cycle.
    """
    low_bits = len(low)
    entry_bits = len(entry)
    absent = (1 << low_bits) - 1  # A weight of all ones means that there is no edge.

    @always(clk.posedge)
    def split() -> None:
        high.next = entry[entry_bits:low_bits]
        if on_diagonal:
            low.next = absent
        else:
            low.next = entry[low_bits:0]

    return split


@structure
def edge_store(
    clk: In, rst: In, edges: In[Write], row: In, offset: In, column: In, feed: Out[EdgeFeed], high: Out
) -> Instances:
    """Look up the edge at matrix position (`row + offset`, `column`), timed for an `exponent_unit`.

    Ports: `edges` (in), the write port; `row`, `offset`, `column` (in); `feed` and `high` (out).
    Latency: 1 to `feed.pair`, `1 + WEIGHT_LAG` to `feed.low`, 3 to `high`. Throughput: one edge a cycle.
    """
    address = like(edges.address)
    entry = like(edges.data)
    on_diagonal = bit()
    early_low = bits(len(feed.low))  # The low weight, before the exponent unit wants it.
    return [
        edge_address(
            clk=clk, row=row, offset=offset, column=column, pair=feed.pair, address=address, on_diagonal=on_diagonal
        ),
        ram(clk=clk, write=edges, address=address, data=entry, depth=1 << len(address)),
        edge_fields(clk=clk, entry=entry, on_diagonal=on_diagonal, low=early_low, high=high),
        delay(clk=clk, rst=rst, source=early_low, sink=feed.low, cycles=exponent_unit.WEIGHT_LAG - 2),
    ]
