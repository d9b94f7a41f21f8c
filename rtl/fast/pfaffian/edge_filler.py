"""Turns a cluster's reduced costs into one set's exponents."""

from myhdl import always, always_comb, concat, modbv

from detmatch.rtl.blocks import block
from detmatch.rtl.fast.pfaffian.ports import ClusterEdge
from detmatch.rtl.fast.pfaffian.sizes import PfaffianSizes
from detmatch.rtl.fast.ports import FILL, Probe
from detmatch.rtl.lib import exponent_unit
from detmatch.rtl.lib.delay import delay
from detmatch.rtl.lib.ports import Job, Pair, Write
from detmatch.rtl.signals import In, Instances, Out, bit, bits, like


@block
def edge_filler(
    clk: In,
    rst: In,
    start: In,
    job: In[Job],
    set_index: In,
    shift: In,
    best: In,
    members: In,
    asked: Out[Pair],
    event_a: In,
    event_b: In,
    probe: Out[Probe],
    cost: In,
    edge: Out[ClusterEdge],
    exponent: Out,
    edges: Out[Write],
    filled: Out,
    *,
    sizes: PfaffianSizes,
    answer_latency: int,
) -> Instances:
    """Probe every pair, drop those that cost as much as the best matching, then scale and perturb.

    Ports: `start`, `job`, `set_index`, `shift`, `best` and the count of `members` (in); `asked` (out) with `event_a`
    and `event_b` (in), the cluster's list; `probe` (out) and its `cost` (in); `edge` and `exponent` (out), for
    the lanes; `edges` (out), a write port for cost and exponent; `filled` (out), with the last edge.
    Latency: `answer_latency + 5` from `start` to the first edge. Throughput: one edge a cycle.
    """
    cost_bits = len(cost)
    exponent_bits = len(exponent)
    no_path = (1 << cost_bits) - 1
    absent = (1 << exponent_bits) - 1
    shifted_bits = max(cost_bits, exponent_bits) + 1

    running = bit()
    a = like(asked.i)  # The edge `a < b` that is probed next.
    b = like(asked.i)
    last_vertex = like(asked.i)
    asking = ClusterEdge(sizes)  # That edge.
    drawing = ClusterEdge(sizes)  # The same later, when its perturbation must be started to meet its cost.
    drawn = Pair(sizes.vertex_bits)  # Its two vertices.
    reduced = like(cost)  # The answer, in a register.
    scaled = bits(exponent_bits)  # Shifted down, or all ones if the edge is left out.
    late_cost = like(cost)  # These two hold the cost back until its exponent is ready.
    edge_cost = like(cost)

    @always_comb
    def connect() -> None:
        asking.valid.next = running
        asking.last.next = b == last_vertex and a + 1 == b
        # An odd cluster has one more vertex, which stands for the boundary.
        asking.to_boundary.next = b == last_vertex and members[0]
        asking.a.next = a
        asking.b.next = b
        asked.i.next = a
        asked.j.next = b
        drawn.i.next = drawing.a
        drawn.j.next = drawing.b
        edges.enable.next = edge.valid
        edges.address.next = concat(edge.b, edge.a)
        edges.data.next = concat(edge_cost, exponent)
        filled.next = edge.valid and edge.last

    @always(clk.posedge)
    def ask() -> None:
        probe.valid.next = running and not rst
        probe.last.next = False
        probe.kind.next = FILL
        probe.i.next = event_a
        if asking.to_boundary:
            probe.j.next = event_a
        else:
            probe.j.next = event_b
        if start:
            running.next = True
            last_vertex.next = job.vertices - 1
            a.next = 0
            b.next = 1
        elif running:
            running.next = not asking.last
            a.next = a + 1
            if a + 1 == b:
                a.next = 0
                b.next = b + 1
        if rst:
            running.next = False

    @always(clk.posedge)
    def scale() -> None:
        shifted = modbv(0)[shifted_bits:]
        reduced.next = cost
        shifted[:] = reduced
        shifted[:] = shifted >> shift
        if reduced == no_path or reduced >= best or shifted[shifted_bits:exponent_bits] != 0:
            scaled.next = absent
        else:
            scaled.next = shifted[exponent_bits:0]
        late_cost.next = reduced
        edge_cost.next = late_cost

    to_answer = 1 + answer_latency
    return (
        connect,
        ask,
        scale,
        delay(clk=clk, rst=rst, source=asking, sink=drawing, cycles=to_answer + 2 - exponent_unit.WEIGHT_LAG),
        delay(clk=clk, rst=rst, source=drawing, sink=edge, cycles=exponent_unit.LATENCY),
        exponent_unit.exponent_unit(
            clk=clk, job=job, set_index=set_index, pair=drawn, low=scaled, exponent=exponent, least=0
        ),
    )
