"""From a gathered cluster to its matching."""

from myhdl import always, always_comb

from detmatch.rtl.blocks import block, structure
from detmatch.rtl.fast.pfaffian.edge_filler import edge_filler
from detmatch.rtl.fast.pfaffian.partner_search import partner_search
from detmatch.rtl.fast.pfaffian.pfaffian_array import pfaffian_array
from detmatch.rtl.fast.pfaffian.ports import Cluster, ClusterEdge, Launch, PfaffianStep, Search, Verdict
from detmatch.rtl.fast.pfaffian.search_control import search_control
from detmatch.rtl.fast.pfaffian.sizes import PfaffianSizes
from detmatch.rtl.fast.ports import Probe
from detmatch.rtl.lib.lut_ram import lut_ram
from detmatch.rtl.lib.ports import Job, Pair, Write
from detmatch.rtl.lib.ram import ram
from detmatch.rtl.shell.ports import Lookup
from detmatch.rtl.signals import In, Instances, Out, bit, bits, like


@block
def pair_commit(
    clk: In,
    rst: In,
    committing: In,
    pair: In,
    swapped: In,
    members: In,
    asked: In[Pair],
    listed: Out[Pair],
    event_a: In,
    event_b: In,
    matched: Out[Lookup],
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
    clk: In,
    rst: In,
    seed: In,
    members: In[Write],
    cluster: In[Cluster],
    draft: In,
    polish: In,
    probe: Out[Probe],
    cost: In,
    search: Out[Search],
    matched: Out[Lookup],
    *,
    sizes: PfaffianSizes,
) -> Instances:
    """Search for a cluster's cheapest matching by Pfaffians, one set after another.

    Ports: `seed` (in); `members` (in), the write port of the cluster's list; `cluster` (in); `draft` and
    `polish` (in), commands; `probe` (out) and its `cost` (in); `search` (out); `matched` (out), the pairs.
    Latency: for each set the filler's, the array's and `partner_search`'s. Throughput: one cluster at a time.
    """
    vertex_bits = sizes.vertex_bits
    job, start, set_index, shift, verdict = (
        Job(size_bits=sizes.size_bits, wmax_bits=sizes.wmax_bits, set_bits=sizes.set_bits),
        bit(),
        bits(sizes.set_bits),
        bits(5),
        Verdict(sizes),
    )
    asked, listed, event_a, event_b = (
        Pair(sizes.vertex_bits),
        Pair(sizes.vertex_bits),
        like(members.data),
        like(members.data),
    )
    edge, exponent, filled = ClusterEdge(sizes), bits(sizes.exponent_bits), bit()
    edges = Write(1 << 2 * vertex_bits, sizes.cost_bits + sizes.exponent_bits)
    launch, step, operand = Launch(sizes), PfaffianStep(sizes), bits(sizes.word_bits)
    edge_address, entry, pairs = like(edges.address), like(edges.data), Write(1 << vertex_bits, 2 * vertex_bits)
    bank, committing, swapped, pair_address, pair = bit(), bit(), bit(), like(pairs.address), like(pairs.data)
    return [
        search_control(
            clk=clk,
            rst=rst,
            seed=seed,
            members=cluster.count,
            draft=draft,
            polish=polish,
            job=job,
            start=start,
            set_index=set_index,
            shift=shift,
            verdict=verdict,
            bank=bank,
            committing=committing,
            pair_address=pair_address,
            swapped=swapped,
            search=search,
            sizes=sizes,
        ),
        lut_ram(clk=clk, write=members, address=listed.i, data=event_a),
        lut_ram(clk=clk, write=members, address=listed.j, data=event_b),
        edge_filler(
            clk=clk,
            rst=rst,
            start=start,
            job=job,
            set_index=set_index,
            shift=shift,
            best=search.best,
            cluster=cluster,
            asked=asked,
            event_a=event_a,
            event_b=event_b,
            probe=probe,
            cost=cost,
            edge=edge,
            exponent=exponent,
            edges=edges,
            filled=filled,
            sizes=sizes,
        ),
        ram(clk=clk, write=edges, address=edge_address, data=entry, depth=1 << 2 * vertex_bits),
        pfaffian_array(
            clk=clk,
            rst=rst,
            edge=edge,
            exponent=exponent,
            launch=launch,
            vertices=job.vertices,
            step=step,
            operand=operand,
            sizes=sizes,
        ),
        partner_search(
            clk=clk,
            rst=rst,
            filled=filled,
            vertices=job.vertices,
            bank=bank,
            launch=launch,
            step=step,
            operand=operand,
            address=edge_address,
            entry=entry,
            pairs=pairs,
            verdict=verdict,
            sizes=sizes,
        ),
        lut_ram(clk=clk, write=pairs, address=pair_address, data=pair),
        pair_commit(
            clk=clk,
            rst=rst,
            committing=committing,
            pair=pair,
            swapped=swapped,
            members=cluster.count,
            asked=asked,
            listed=listed,
            event_a=event_a,
            event_b=event_b,
            matched=matched,
        ),
    ]
