"""One reader's copy of the edge weights."""

from myhdl import always, always_comb, block, concat, modbv

from detmatch.rtl.lib import exponent_unit
from detmatch.rtl.lib.delay import delay
from detmatch.rtl.lib.ports import Pair, Write
from detmatch.rtl.lib.ram import ram
from detmatch.rtl.signals import Instances, Wire, bit, bits, like, structure

#: Cycles from a matrix position to the exponent that an `exponent_unit` makes of this block's outputs.
EXPONENT_LATENCY = 1 + exponent_unit.LATENCY


@block
def edge_address(
    clk: Wire, row: Wire, offset: Wire, column: Wire, pair: Pair, address: Wire, on_diagonal: Wire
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
        on_diagonal.next = pair.i == pair.j

    @always_comb
    def join() -> None:
        address.next = concat(pair.j, pair.i)

    return sort, join


@block
def edge_fields(clk: Wire, entry: Wire, on_diagonal: Wire, low: Wire, high: Wire) -> Instances:
    """Split a stored edge into its weights. The diagonal holds no edge.

    Ports: `entry` and `on_diagonal` (in); `low` and `high` (out).
    Latency: 1. Throughput: one edge a cycle.
    """
    low_bits, top = len(low), len(entry)
    absent = (1 << low_bits) - 1

    @always(clk.posedge)
    def split() -> None:
        high.next = entry[top:low_bits]
        if on_diagonal:
            low.next = absent
        else:
            low.next = entry[low_bits:0]

    return split


@structure
def edge_store(
    clk: Wire, rst: Wire, edges: Write, row: Wire, offset: Wire, column: Wire, pair: Pair, low: Wire, high: Wire
) -> Instances:
    """Look up the edge at matrix position (`row + offset`, `column`), timed for an `exponent_unit`.

    Ports: `edges` (in), the write port; `row`, `offset`, `column` (in); `pair`, `low`, `high` (out).
    Latency: 1 to `pair`, `1 + WEIGHT_LAG` to `low`, 3 to `high`. Throughput: one edge a cycle.
    """
    address, entry, on_diagonal, early_low = like(edges.address), like(edges.data), bit(), bits(len(low))
    return [
        edge_address(clk, row, offset, column, pair, address, on_diagonal),
        ram(clk, edges, address, entry, depth=1 << len(address)),
        edge_fields(clk, entry, on_diagonal, early_low, high),
        delay(clk, rst, early_low, low, cycles=exponent_unit.WEIGHT_LAG - 2),
    ]
