"""The prover's copy of the graph."""

from myhdl import always_comb, concat

from detmatch.rtl.blocks import block, structure
from detmatch.rtl.lib.delay import delay
from detmatch.rtl.lib.ports import Pair, Write
from detmatch.rtl.lib.ram import ram
from detmatch.rtl.paper.edge_store import edge_address, edge_fields
from detmatch.rtl.paper.pfaffian.ports import RowCursor, WeighedEntry
from detmatch.rtl.paper.sizes import GraphSizes
from detmatch.rtl.signals import In, Instances, Out, bit, bits, constant, like

LATENCY = 3


@block
def edge_choice(cursor: In[RowCursor], probe: In[Pair], chosen: Out[Pair]) -> Instances:
    """Choose a position: that of a pass while there is one, and else that of the search.

    Ports: `cursor` and `probe` (in); `chosen` (out), whose `i` is the row.
    Latency: 0. Throughput: one position a cycle.
    """

    @always_comb
    def choose() -> None:
        if cursor.valid:
            chosen.i.next = cursor.row
            chosen.j.next = cursor.index
        else:
            chosen.i.next = probe.i
            chosen.j.next = probe.j

    return choose


@block
def edge_weigher(low: In, high: In, present: Out, weight: Out, *, half_bits: int) -> Instances:
    """An edge that alone overflows the Pfaffian is in no candidate. The weight is doubled, so that it can be halved.

    Ports: `low` and `high` (in); `present` and `weight` (out).
    Latency: 0. Throughput: one edge a cycle.
    """

    @always_comb
    def weigh() -> None:
        present.next = low < half_bits
        weight.next = concat(high, False)

    return weigh


@structure
def edge_reader(
    clk: In, rst: In, edges: In[Write], cursor: In[RowCursor], raising: In, probe: In[Pair],
    entry: Out[WeighedEntry], *, sizes: GraphSizes,
) -> Instances:  # fmt: skip
    """Look up twice an edge's high-precision weight.

    Ports: `edges` (in), the write port; `cursor` and `raising` (in), a step of a pass; `probe` (in), which is read
    when there is none; `entry` (out).
    Latency: `LATENCY`. Throughput: one edge a cycle.
    """
    position = like(probe)
    pair = like(probe)  # The position, sorted.
    address = like(edges.address)
    stored = like(edges.data)
    on_diagonal = bit()
    low = bits(sizes.exponent_bits)
    high = bits(sizes.high_bits)
    no_offset = constant(0, sizes.vertex_bits)
    half_bits = (sizes.word_bits + 1) // 2
    return [
        edge_choice(cursor=cursor, probe=probe, chosen=position),
        edge_address(
            clk=clk, row=position.i, offset=no_offset, column=position.j, pair=pair, address=address,
            on_diagonal=on_diagonal,
        ),
        ram(clk=clk, write=edges, address=address, data=stored, depth=1 << len(address)),
        edge_fields(clk=clk, entry=stored, on_diagonal=on_diagonal, low=low, high=high),
        edge_weigher(low=low, high=high, present=entry.present, weight=entry.weight, half_bits=half_bits),
        delay(clk=clk, rst=rst, source=cursor.valid, sink=entry.valid, cycles=LATENCY),
        delay(clk=clk, rst=rst, source=cursor.last_entry, sink=entry.last, cycles=LATENCY),
        delay(clk=clk, rst=rst, source=raising, sink=entry.raising, cycles=LATENCY),
        delay(clk=clk, rst=rst, source=position.i, sink=entry.row, cycles=LATENCY),
        delay(clk=clk, rst=rst, source=position.j, sink=entry.column, cycles=LATENCY),
    ]  # fmt: skip
