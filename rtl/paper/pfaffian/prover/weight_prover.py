"""The bound that ends the sets early."""

from myhdl import always

from detmatch.rtl.blocks import block, structure
from detmatch.rtl.lib.delay import delay
from detmatch.rtl.lib.ports import Pair, Write
from detmatch.rtl.paper.pfaffian.ports import RowCursor, Traversal, WeighedEntry
from detmatch.rtl.paper.pfaffian.potential_finder import SLACK_LATENCY, TOTAL_LATENCY, potential_finder
from detmatch.rtl.paper.pfaffian.prover import edge_reader
from detmatch.rtl.paper.pfaffian.prover.bound_control import bound_control
from detmatch.rtl.paper.pfaffian.prover.gap_search import gap_search
from detmatch.rtl.paper.pfaffian.row_walker import row_walker
from detmatch.rtl.paper.sizes import GraphSizes
from detmatch.rtl.signals import In, Instances, Out, bit, bits, constant


@block
def no_prover(clk: In, proved: Out) -> Instances:
    """Stands in for the prover in an array that runs all sets.

    Ports: `proved` (out), always low.
    Latency: 1. Throughput: continuous.
    """

    @always(clk.posedge)
    def doubt() -> None:
        proved.next = False

    return doubt


@structure
def weight_prover(
    clk: In, rst: In, vertices: In, edges: In[Write], weight: In, improved: In, proved: Out,
    *, sizes: GraphSizes, searches: bool,
) -> Instances:  # fmt: skip
    """Prove, if it can, that no matching is lighter at high precision than the best candidate.

    It works beside the solvers, which never wait for it. Its one output is a flag, so it cannot supply a matching.

    Ports: `rst` (in), which falls once a graph is in; `vertices` and `edges` (in); `weight` (in), the best
    candidate's, new at the pulse `improved` (in); `proved` (out), a pulse.
    Latency: that of `bound_control`, and then of `gap_search`. Throughput: one graph at a time.
    """
    vertex_bits = sizes.vertex_bits
    traversal = Traversal(vertex_bits, 1)
    cursor = RowCursor(vertex_bits, 1)
    upcoming = bits(vertex_bits)  # Not read: whole rows are all of one length.
    raising = bit()
    prepared = bit()
    probe = Pair(vertex_bits)
    entry = WeighedEntry(vertex_bits, sizes.high_bits + 1)
    present = bit()  # In step with `slack`.
    slack = bits(len(entry.weight))
    potentials = bits(len(slack) + vertex_bits)
    return [
        bound_control(
            clk=clk, rst=rst, vertices=vertices, traversal=traversal, raising=raising, prepared=prepared,
            total_latency=edge_reader.LATENCY + TOTAL_LATENCY,
        ),
        row_walker(
            clk=clk, rst=rst, traversal=traversal, upcoming=upcoming, last_index=constant(0, vertex_bits),
            cursor=cursor,
        ),
        edge_reader.edge_reader(
            clk=clk, rst=rst, edges=edges, cursor=cursor, raising=raising, probe=probe, entry=entry, sizes=sizes
        ),
        potential_finder(clk=clk, rst=rst, enabled=constant(1, 1), entry=entry, slack=slack, total=potentials),
        delay(clk=clk, rst=rst, source=entry.present, sink=present, cycles=SLACK_LATENCY),
        gap_search(
            clk=clk, rst=rst, vertices=vertices, prepared=prepared, potentials=potentials, weight=weight,
            improved=improved, probe=probe, present=present, slack=slack, proved=proved,
            slack_latency=edge_reader.LATENCY + SLACK_LATENCY, searches=searches,
        ),
    ]  # fmt: skip
