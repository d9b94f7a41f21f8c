"""Builds a shot's path graph on chip."""

from myhdl import always, always_comb, concat, modbv

from detmatch.rtl.blocks import block
from detmatch.rtl.lib.delay import delay
from detmatch.rtl.paper.event_list import ListedShot
from detmatch.rtl.paper.sizes import GraphSizes
from detmatch.rtl.shell import path_lookup
from detmatch.rtl.shell.codes import BEAT_BITS
from detmatch.rtl.shell.ports import Lookup, Stream
from detmatch.rtl.signals import In, Instances, Out, bit, bits, like


class _AskedEdge(Lookup):
    """An edge on its way through the table. `valid` is low if the table has no part in it.

    `due` marks every edge that is to be sent, and `last` the final one. A `free` edge joins two boundary copies, and
    weighs nothing.
    """

    def __init__(self, sizes: GraphSizes) -> None:
        super().__init__(sizes.vertex_bits)
        self.due = bit()
        self.free = bit()
        self.last = bit()


@block
def graph_builder(
    clk: In,
    rst: In,
    shot: In[ListedShot],
    seed: In,
    lookup: Out[Lookup],
    entry: In,
    graph: Out[Stream],
    unmatchable: Out,
    *,
    sizes: GraphSizes,
) -> Instances:
    """Stream the graph of k events and their k boundary copies to a `matcher`, which must be idle.

    An event with no path to the boundary needs a partner among the events that it can reach. So the shot
    is unmatchable exactly if some such event reaches an even number of others.

    Ports: `shot` and `seed` (in); `lookup` (out) and `entry` (in), the path table; `graph` (out);
    `unmatchable` (out), good once the graph has been sent.
    Latency: 1 to the header, 5 to the first edge. Throughput: one edge a cycle.
    """
    max_events = sizes.max_vertices // 2
    vertex_bits = sizes.vertex_bits
    low_bits = sizes.exponent_bits
    high_bits = sizes.high_bits
    high_top = low_bits + high_bits
    sent_high_top = 32 + high_bits
    absent = (1 << low_bits) - 1
    unreachable = (1 << high_bits) - 1
    running = bit()  # The pairs (i, j) are being stepped through, in the order of a graph frame.
    i = bits(vertex_bits)
    j = bits(vertex_bits)
    last_vertex = bits(vertex_bits)
    asked = _AskedEdge(sizes)
    answered = like(asked)  # `asked`, in step with `entry`.
    no_boundary = bits(max_events)  # For each event: it has no path to the boundary.
    odd = bits(max_events)  # For each event: it reaches an odd number of others.
    judged = like(asked)  # `answered` a cycle later, in step with `no_path`.
    no_path = bit()

    @always_comb
    def ask() -> None:
        to_boundary = modbv(0)[vertex_bits:]
        to_boundary[:] = j - shot.kept
        asked.due.next = running
        # The table has the paths between events, and from an event to its own boundary copy.
        asked.valid.next = running and i < shot.kept and (j < shot.kept or i == to_boundary)
        asked.free.next = i >= shot.kept
        asked.last.next = j == last_vertex and i + 1 == j
        asked.i.next = i
        if j < shot.kept:
            asked.j.next = j
        else:
            # The table's diagonal holds the paths to the boundary.
            asked.j.next = i

    @always_comb
    def connect() -> None:
        lookup.valid.next = asked.valid
        lookup.i.next = asked.i
        lookup.j.next = asked.j

    @always(clk.posedge)
    def build() -> None:
        word = modbv(0)[BEAT_BITS:]
        word[:] = 0
        if shot.ready:
            # Send the header. Its vertex count is twice the events, so they go in one bit up.
            word[16:1] = shot.events[15:0]
            word[64:32] = seed
            graph.tlast.next = shot.kept == 0
            running.next = shot.kept != 0
            last_vertex.next = concat(shot.kept, False) - 1
            i.next = 0
            j.next = 1
            no_boundary.next = 0
            odd.next = 0
        else:
            graph.tlast.next = answered.last
            if running:
                running.next = not asked.last
                i.next = i + 1
                if i + 1 == j:
                    i.next = 0
                    j.next = j + 1
            if answered.valid:
                word[low_bits:0] = entry[low_bits:0]
                word[sent_high_top:32] = entry[high_top:low_bits]
            elif not answered.free:
                # An event has no edge to another event's boundary copy.
                word[low_bits:0] = absent
            if judged.valid:
                for v in range(max_events):
                    if judged.i == v or judged.j == v:
                        if judged.i == judged.j:
                            no_boundary.next[v] = no_path
                        elif not no_path:
                            odd.next[v] = not odd[v]
        no_path.next = entry[high_top:low_bits] == unreachable
        graph.tdata.next = word
        graph.tvalid.next = shot.ready or answered.due
        unmatchable.next = (no_boundary & ~odd) != 0
        if rst:
            running.next = False
            graph.tvalid.next = False

    return (
        ask,
        connect,
        build,
        delay(clk=clk, rst=rst, source=asked, sink=answered, cycles=path_lookup.LATENCY),
        delay(clk=clk, rst=rst, source=answered, sink=judged, cycles=1),
    )
