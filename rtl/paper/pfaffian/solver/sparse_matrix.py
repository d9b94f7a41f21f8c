"""A set's matrix, without its zeros and with its potentials taken off."""

from myhdl import always, always_comb, concat

from detmatch.rtl.blocks import block, structure
from detmatch.rtl.lib.delay import delay
from detmatch.rtl.lib.exponent_unit import exponent_unit
from detmatch.rtl.lib.lut_ram import lut_ram
from detmatch.rtl.lib.ports import Job, Write
from detmatch.rtl.lib.ram import ram
from detmatch.rtl.paper.edge_store import EXPONENT_LATENCY, edge_store
from detmatch.rtl.paper.pfaffian.ports import RowCursor, WeighedEntry
from detmatch.rtl.paper.pfaffian.potential_finder import SLACK_LATENCY, potential_finder
from detmatch.rtl.paper.pfaffian.sizes import SolverSizes
from detmatch.rtl.paper.pfaffian.solver.entry_filer import entry_filer
from detmatch.rtl.paper.pfaffian.solver.ports import PassStep, StoredEntry
from detmatch.rtl.paper.ports import EdgeFeed
from detmatch.rtl.signals import In, Instances, Out, bit, bits, constant, like

#: The memory, `entry_feed`, and the potentials.
LATENCY = 1 + 1 + SLACK_LATENCY
#: From a position to `edge_store`'s high-precision weight.
_HIGH_LATENCY = 3


@block
def entry_feed(
    clk: In, rst: In, step: In[PassStep], address: Out, stored: In, slot: In[RowCursor], exponent: In, present: In,
    weighed: Out[WeighedEntry], high: Out,
) -> Instances:  # fmt: skip
    """Give the potentials their entries: in the scan those that are being filed, and later the stored ones.

    Ports: `step` (in); `address` (out) and `stored` (in), the read port of the entries; `slot`, `exponent` and
    `present` (in), from the scan; `weighed` and `high` (out).
    Latency: 2 from `step`, 1 from `slot`. Throughput: one entry a cycle.
    """
    column_top = len(slot.index)
    exponent_top = column_top + len(exponent)
    high_top = len(stored)
    # The step, in time with `stored`.
    counts = bit()
    last = bit()
    row = like(slot.row)

    @always_comb
    def locate() -> None:
        address.next = concat(step.cursor.row, step.cursor.index)

    @always(clk.posedge)
    def feed() -> None:
        counts.next = step.cursor.valid and step.purpose.raising
        last.next = step.cursor.last_entry
        row.next = step.cursor.row

        high.next = stored[high_top:exponent_top]
        weighed.column.next = stored[column_top:0]
        weighed.raising.next = not step.purpose.scanning
        if step.purpose.scanning:
            weighed.valid.next = slot.valid
            weighed.last.next = slot.last_entry
            weighed.present.next = present
            weighed.row.next = slot.row
            weighed.weight.next = exponent
        else:
            weighed.valid.next = counts
            weighed.last.next = last
            weighed.present.next = True
            weighed.row.next = row
            weighed.weight.next = stored[exponent_top:column_top]
        if rst:
            counts.next = False
            weighed.valid.next = False

    return locate, feed


@structure
def sparse_matrix(
    clk: In, rst: In, job: In[Job], edges: In[Write], set_index: In, perturbed: In, step: In[PassStep], upcoming: In,
    last_index: Out, isolated: Out, potentials: Out, entry: Out[StoredEntry], *, sizes: SolverSizes,
) -> Instances:  # fmt: skip
    """Perturb and file the graph's edges in a pass that is `scanning`, and finish the potentials in one `raising`.

    Ports: `job`, `edges`, `set_index` and `perturbed` (in); `step` (in); `upcoming` (in) and `last_index` (out), for
    the `row_walker`; `isolated` (out), after the scan: a row is empty; `potentials` (out), their sum; `entry` (out),
    that of a step of any later pass, with its slack as its exponent.
    Latency: `LATENCY` from `step` to `entry`. Throughput: one step a cycle.
    """
    graph = sizes.graph
    rows = 1 << graph.vertex_bits
    cursor = step.cursor
    feed = EdgeFeed(graph)
    early_high = bits(graph.high_bits)
    # A position of the scan, with its edge.
    slot = like(cursor)
    exponent = bits(graph.exponent_bits)
    slot_high = bits(graph.high_bits)
    present = bit()
    # The filed entries, and the number of each row's last.
    entries = Write(rows * rows, graph.vertex_bits + graph.exponent_bits + graph.high_bits)
    last_indices = Write(rows, graph.vertex_bits)
    address = like(entries.address)
    stored = like(entries.data)
    weighed = WeighedEntry(graph.vertex_bits, graph.exponent_bits)
    stored_high = bits(graph.high_bits)
    no_offset = constant(0, graph.vertex_bits)
    return [
        edge_store(
            clk=clk, rst=rst, edges=edges, row=cursor.row, offset=no_offset, column=cursor.index, feed=feed,
            high=early_high,
        ),
        exponent_unit(clk=clk, job=job, set_index=set_index, pair=feed.pair, low=feed.low, exponent=exponent),
        delay(clk=clk, rst=rst, source=cursor, sink=slot, cycles=EXPONENT_LATENCY),
        delay(clk=clk, rst=rst, source=early_high, sink=slot_high, cycles=EXPONENT_LATENCY - _HIGH_LATENCY),
        entry_filer(
            clk=clk, scanning=step.purpose.scanning, slot=slot, exponent=exponent, high=slot_high, present=present,
            entries=entries, last_indices=last_indices, isolated=isolated, half_bits=sizes.half_bits,
        ),
        ram(clk=clk, write=entries, address=address, data=stored, depth=rows * rows),
        lut_ram(clk=clk, write=last_indices, address=upcoming, data=last_index),
        entry_feed(
            clk=clk, rst=rst, step=step, address=address, stored=stored, slot=slot, exponent=exponent, present=present,
            weighed=weighed, high=stored_high,
        ),
        potential_finder(clk=clk, rst=rst, enabled=perturbed, entry=weighed, slack=entry.exponent, total=potentials),
        delay(clk=clk, rst=rst, source=weighed.column, sink=entry.column, cycles=SLACK_LATENCY),
        delay(clk=clk, rst=rst, source=stored_high, sink=entry.high, cycles=SLACK_LATENCY),
    ]  # fmt: skip
