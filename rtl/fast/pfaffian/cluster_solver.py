"""From a gathered cluster to its matching."""

from myhdl import always, always_comb, block

from detmatch.rtl.fast.pfaffian.edge_filler import edge_filler
from detmatch.rtl.fast.pfaffian.partner_search import partner_search
from detmatch.rtl.fast.pfaffian.pfaffian_array import pfaffian_array
from detmatch.rtl.fast.pfaffian.ports import Cluster, Edge, Launch, Search, Step, Verdict
from detmatch.rtl.fast.pfaffian.search_control import search_control
from detmatch.rtl.fast.ports import Probe
from detmatch.rtl.lib.lut_ram import lut_ram
from detmatch.rtl.lib.ports import Job, Pair, Write
from detmatch.rtl.lib.ram import ram
from detmatch.rtl.shape import Shape
from detmatch.rtl.shell.ports import Lookup
from detmatch.rtl.signals import Instances, Wire, bit, bits, like, structure


@block
def pair_commit(
    clk: Wire,
    rst: Wire,
    committing: Wire,
    pair: Wire,
    swapped: Wire,
    members: Wire,
    asked: Pair,
    listed: Pair,
    event_a: Wire,
    event_b: Wire,
    matched: Lookup,
) -> Instances:
    """Turn a pair of a cluster's vertices into an event and its mate. The list is otherwise the filler's.

    Ports: `committing`, `pair` and `swapped` (in); `members` (in), a count; `asked` (in), the filler's vertices;
    `listed` (out) with `event_a` and `event_b` (in), the cluster's list; `matched` (out).
    Latency: 2. Throughput: one mate a cycle.
    """
    vertex_bits, pair_bits = len(asked.i), len(pair)
    active, a, b = bit(), like(asked.i), like(asked.i)

    @always_comb
    def share() -> None:
        if active:
            listed.i.next = a
            listed.j.next = b
        else:
            listed.i.next = asked.i
            listed.j.next = asked.j

    @always(clk.posedge)
    def commit() -> None:
        active.next = committing and not rst
        if pair[pair_bits:vertex_bits] == members:
            a.next = pair[vertex_bits:0]
            b.next = pair[vertex_bits:0]
        elif swapped:
            a.next = pair[pair_bits:vertex_bits]
            b.next = pair[vertex_bits:0]
        else:
            a.next = pair[vertex_bits:0]
            b.next = pair[pair_bits:vertex_bits]
        matched.valid.next = active and not rst
        matched.i.next = event_a
        matched.j.next = event_b

    return share, commit


@structure
def cluster_solver(
    clk: Wire,
    rst: Wire,
    seed: Wire,
    members: Write,
    cluster: Cluster,
    draft: Wire,
    polish: Wire,
    probe: Probe,
    cost: Wire,
    search: Search,
    matched: Lookup,
    *,
    shape: Shape,
) -> Instances:
    """Search for a cluster's cheapest matching by Pfaffians, one set after another.

    Ports: `seed` (in); `members` (in), the write port of the cluster's list; `cluster` (in); `draft` and
    `polish` (in), commands; `probe` (out) and its `cost` (in); `search` (out); `matched` (out), the pairs.
    Latency: for each set the filler's, the array's and `partner_search`'s. Throughput: one cluster at a time.
    """
    vertex_bits = shape.vertex_bits
    job, start, set_index, shift, verdict = Job(shape), bit(), bits(shape.set_bits), bits(5), Verdict(shape)
    asked, listed, event_a, event_b = Pair(shape), Pair(shape), like(members.data), like(members.data)
    edge, exponent, filled = Edge(shape), bits(shape.exponent_bits), bit()
    edges = Write(1 << 2 * vertex_bits, shape.cost_bits + shape.exponent_bits)
    launch, step, operand = Launch(shape), Step(shape), bits(shape.config.word_bits)
    edge_address, entry, pairs = like(edges.address), like(edges.data), Write(1 << vertex_bits, 2 * vertex_bits)
    bank, committing, swapped, pair_address, pair = bit(), bit(), bit(), like(pairs.address), like(pairs.data)
    return [
        search_control(
            clk,
            rst,
            seed,
            cluster.count,
            draft,
            polish,
            job,
            start,
            set_index,
            shift,
            verdict,
            bank,
            committing,
            pair_address,
            swapped,
            search,
            shape=shape,
        ),
        lut_ram(clk, members, listed.i, event_a),
        lut_ram(clk, members, listed.j, event_b),
        edge_filler(
            clk,
            rst,
            start,
            job,
            set_index,
            shift,
            search.best,
            cluster,
            asked,
            event_a,
            event_b,
            probe,
            cost,
            edge,
            exponent,
            edges,
            filled,
            shape=shape,
        ),
        ram(clk, edges, edge_address, entry, depth=1 << 2 * vertex_bits),
        pfaffian_array(clk, rst, edge, exponent, launch, job.vertices, step, operand, shape=shape),
        partner_search(
            clk,
            rst,
            filled,
            job.vertices,
            bank,
            launch,
            step,
            operand,
            edge_address,
            entry,
            pairs,
            verdict,
            shape=shape,
        ),
        lut_ram(clk, pairs, pair_address, pair),
        pair_commit(clk, rst, committing, pair, swapped, cluster.count, asked, listed, event_a, event_b, matched),
    ]
