"""The paper's algorithm as one feed-forward circuit, for one graph size and one set."""

from myhdl import always, always_comb, modbv

from detmatch.rtl.blocks import block
from detmatch.rtl.lib import exponent_unit
from detmatch.rtl.lib.delay import delay
from detmatch.rtl.lib.ports import Job, Pair, Write
from detmatch.rtl.paper.log_depth.determinant_tree import determinant_tree, tree_latency, words
from detmatch.rtl.paper.log_depth.parallel_check import CircuitAnswer, parallel_check
from detmatch.rtl.paper.log_depth.word_arrays import strike_out
from detmatch.rtl.paper.sizes import GraphSizes, Stages
from detmatch.rtl.signals import In, Instances, Out, bit, bits


@block
def _edge(
    clk: In,
    job: In[Job],
    set_index: In,
    edges: In[Write],
    exponent: Out,
    high: Out,
    *,
    i: int,
    j: int,
    sizes: GraphSizes,
) -> Instances:
    """Hold one edge's weights, and perturb it."""
    low_bits = sizes.exponent_bits
    entry_bits = len(edges.data)
    address = j << sizes.vertex_bits | i
    pair = Pair(sizes.vertex_bits)
    low = bits(low_bits)

    @always(clk.posedge)
    def hold() -> None:
        pair.i.next = i
        pair.j.next = j
        if edges.enable and edges.address == address:
            low.next = edges.data[low_bits:0]
            high.next = edges.data[entry_bits:low_bits]

    perturb = exponent_unit.exponent_unit(clk=clk, job=job, set_index=set_index, pair=pair, low=low, exponent=exponent)
    return hold, perturb


@block
def log_depth_circuit(
    clk: In,
    rst: In,
    job: In[Job],
    edges: In[Write],
    launch: In,
    set_index: In,
    active: In,
    answer: Out[CircuitAnswer],
    *,
    size: int,
    sizes: GraphSizes,
    stages: Stages,
) -> Instances:
    """Perturb every edge, take the determinant and every minor side by side, and check the result.

    Ports: `job` and `edges` (in), the graph; `launch` (in), ignored unless the graph has `size` vertices;
    `set_index` and `active` (in); `answer` (out).
    Latency: 6 to the matrix, the slower `determinant_tree`, then `parallel_check`.
    Throughput: one set at a time.
    """
    word_bits = sizes.word_bits
    edge_count = size * (size - 1) // 2
    exponents = words(edge_count, sizes.exponent_bits)
    highs = words(edge_count, sizes.high_bits)
    matrix = words(size * size, word_bits)
    struck = words(edge_count * (size - 1) ** 2, word_bits)  # For each edge, the matrix without its row and its column.
    determinants = words(1, word_bits)
    minors = words(edge_count, word_bits)
    determinant = bits(word_bits)
    # One pulse travels through the circuit. Each of these says that a stage's results stand still.
    launched = bit()
    perturbed = bit()
    filled = bit()
    solved = bit()
    latency = max(tree_latency(0, size, stages), tree_latency(0, size - 1, stages))

    @always_comb
    def connect() -> None:
        launched.next = launch and job.vertices == size
        determinant.next = determinants[0]

    @always(clk.posedge)
    def fill() -> None:
        one = modbv(0)[word_bits:]
        one[:] = 1
        filled.next = perturbed and not rst
        if perturbed:
            for j in range(size):
                matrix[j * size + j].next = 0
                for i in range(j):
                    matrix[i * size + j].next = one << exponents[j * (j - 1) // 2 + i]
                    matrix[j * size + i].next = one << exponents[j * (j - 1) // 2 + i]

    parts = []
    pairs = [(i, j) for j in range(size) for i in range(j)]
    for index, (i, j) in enumerate(pairs):
        parts.append(
            _edge(
                clk=clk,
                job=job,
                set_index=set_index,
                edges=edges,
                exponent=exponents[index],
                high=highs[index],
                i=i,
                j=j,
                sizes=sizes,
            )
        )
    return (
        connect,
        fill,
        parts,
        delay(clk=clk, rst=rst, source=launched, sink=perturbed, cycles=exponent_unit.LATENCY),
        strike_out(matrix=matrix, minors=struck, size=size),
        determinant_tree(
            clk=clk, rst=rst, tick=filled, matrices=matrix, determinants=determinants, size=size, stages=stages
        ),
        determinant_tree(
            clk=clk, rst=rst, tick=filled, matrices=struck, determinants=minors, size=size - 1, stages=stages
        ),
        delay(clk=clk, rst=rst, source=filled, sink=solved, cycles=latency),
        parallel_check(
            clk=clk,
            rst=rst,
            tick=solved,
            active=active,
            determinant=determinant,
            minors=minors,
            exponents=exponents,
            highs=highs,
            answer=answer,
            size=size,
            vertex_bits=sizes.vertex_bits,
        ),
    )
