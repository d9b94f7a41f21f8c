"""From a cluster to its matching."""

from myhdl import always, always_comb

from detmatch.rtl.blocks import block, structure
from detmatch.rtl.fast.pfaffian.edge_filler import edge_filler
from detmatch.rtl.fast.pfaffian.partner_search import partner_search
from detmatch.rtl.fast.pfaffian.pfaffian_array import pfaffian_array
from detmatch.rtl.fast.pfaffian.ports import ClusterEdge, ClusterFacts, Launch, PfaffianStep, SolverState, Verdict
from detmatch.rtl.fast.pfaffian.search_control import search_control
from detmatch.rtl.fast.pfaffian.sizes import PfaffianSizes
from detmatch.rtl.fast.ports import PARTNER, Probe
from detmatch.rtl.lib.lut_ram import lut_ram
from detmatch.rtl.lib.ports import Job, Pair, Write
from detmatch.rtl.lib.ram import ram
from detmatch.rtl.signals import In, Instances, Out, bit, bits, like


@block
def pair_commit(
    clk: In, rst: In, committing: In, pair: In, members: In, asked: In[Pair], listed: Out[Pair], event_a: In,
    event_b: In, matched: Out[Probe],
) -> Instances:  # fmt: skip
    """Turn a pair of a cluster's vertices into two partners. The cluster's list is otherwise the filler's.

    Ports: `committing` and `pair` (in); `members` (in), a count; `asked` (in), the filler's vertices;
    `listed` (out) with `event_a` and `event_b` (in), the cluster's list; `matched` (out).
    Latency: 2. Throughput: one pair a cycle.
    """
    vertex_bits = len(asked.i)
    pair_bits = len(pair)
    active = bit()  # The list is being read for the pair `a`, `b`.
    a = like(asked.i)
    b = like(asked.i)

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
        a.next = pair[vertex_bits:0]
        if pair[pair_bits:vertex_bits] == members:
            # The vertex after the members is the boundary, and an event there is its own partner.
            b.next = pair[vertex_bits:0]
        else:
            b.next = pair[pair_bits:vertex_bits]
        matched.valid.next = active and not rst
        matched.last.next = False
        matched.kind.next = PARTNER
        matched.i.next = event_a
        matched.j.next = event_b

    return share, commit


@structure
def cluster_solver(
    clk: In, rst: In, seed: In, members: In[Write], cluster: In[ClusterFacts], command: In, probe: Out[Probe], cost: In,
    solver: Out[SolverState], matched: Out[Probe], *, sizes: PfaffianSizes, answer_latency: int,
) -> Instances:  # fmt: skip
    """Search for a cheaper matching of a cluster by Pfaffians, one set after another.

    Ports: `seed` (in); `members` (in), the write port of the cluster's list; `cluster` and `command` (in);
    `probe` (out) and, `answer_latency` later, its `cost` (in); `solver` (out); `matched` (out), the new pairs.
    Latency: for each set the filler's, the array's and `partner_search`'s. Throughput: one cluster at a time.
    """
    vertex_bits = sizes.vertex_bits
    job = Job(size_bits=sizes.size_bits, wmax_bits=sizes.wmax_bits, set_bits=sizes.set_bits)
    start = bit()  # A pulse that starts a set.
    set_index = bits(sizes.set_bits)
    shift = bits(5)  # How many bits that set drops from every cost.
    verdict = Verdict(sizes)
    # The cluster's list turns two vertices into their events.
    asked = Pair(vertex_bits)
    listed = Pair(vertex_bits)
    event_a = like(members.data)
    event_b = like(members.data)
    # Each edge goes to the array's lanes, and with its cost to a memory for the edge test.
    edge = ClusterEdge(sizes)
    exponent = bits(sizes.exponent_bits)
    filled = bit()
    edges = Write(1 << 2 * vertex_bits, sizes.cost_bits + sizes.exponent_bits)
    edge_address = like(edges.address)
    entry = like(edges.data)
    # The array.
    launch = Launch(sizes)
    step = PfaffianStep(sizes)
    operand = bits(sizes.word_bits)
    # Two banks of pairs: the best matching so far, and the one that this set is finding.
    pairs = Write(1 << vertex_bits, 2 * vertex_bits)
    bank = bit()
    committing = bit()
    pair_address = like(pairs.address)
    pair = like(pairs.data)
    return [
        search_control(
            clk=clk, rst=rst, seed=seed, cluster=cluster, command=command, job=job, start=start, set_index=set_index,
            shift=shift, verdict=verdict, bank=bank, committing=committing, pair_address=pair_address, solver=solver,
            sizes=sizes,
        ),
        lut_ram(clk=clk, write=members, address=listed.i, data=event_a),
        lut_ram(clk=clk, write=members, address=listed.j, data=event_b),
        edge_filler(
            clk=clk, rst=rst, start=start, job=job, set_index=set_index, shift=shift, best=solver.best,
            members=cluster.count, asked=asked, event_a=event_a, event_b=event_b, probe=probe, cost=cost, edge=edge,
            exponent=exponent, edges=edges, filled=filled, sizes=sizes, answer_latency=answer_latency,
        ),
        ram(clk=clk, write=edges, address=edge_address, data=entry, depth=1 << 2 * vertex_bits),
        pfaffian_array(
            clk=clk, rst=rst, edge=edge, exponent=exponent, launch=launch, vertices=job.vertices, step=step,
            operand=operand, sizes=sizes,
        ),
        partner_search(
            clk=clk, rst=rst, filled=filled, vertices=job.vertices, bank=bank, launch=launch, step=step,
            operand=operand, address=edge_address, entry=entry, pairs=pairs, verdict=verdict, sizes=sizes,
        ),
        lut_ram(clk=clk, write=pairs, address=pair_address, data=pair),
        pair_commit(
            clk=clk, rst=rst, committing=committing, pair=pair, members=cluster.count, asked=asked, listed=listed,
            event_a=event_a, event_b=event_b, matched=matched,
        ),
    ]  # fmt: skip
