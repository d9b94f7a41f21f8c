"""The paper's algorithm as one feed-forward circuit, for one graph size and one set."""

from myhdl import always, always_comb, block, modbv

from detmatch.rtl.lib import exponent_unit
from detmatch.rtl.lib.delay import delay
from detmatch.rtl.lib.ports import Job, Pair, Write
from detmatch.rtl.paper.log_depth.determinant_tree import determinant_tree, tree_latency, words
from detmatch.rtl.paper.log_depth.parallel_check import parallel_check
from detmatch.rtl.paper.log_depth.word_arrays import strike_out
from detmatch.rtl.paper.ports import Candidate
from detmatch.rtl.shape import Shape
from detmatch.rtl.signals import Bundle, Instances, Wire, bit, bits


class Answer(Bundle):
    """A circuit's outputs. `candidate` and `determinant` are good from the pulse `checked`."""

    def __init__(self, shape: Shape) -> None:
        self.candidate = Candidate(shape)
        self.checked = bit()
        self.determinant = bits(shape.config.word_bits)


@block
def _edge(
    clk: Wire, job: Job, set_index: Wire, edges: Write, exponent: Wire, high: Wire, *, i: int, j: int, shape: Shape
) -> Instances:
    """Hold one edge's weights, and perturb it."""
    low_bits, entry_bits, address = shape.exponent_bits, len(edges.data), j << shape.vertex_bits | i
    pair, low = Pair(shape), bits(low_bits)

    @always(clk.posedge)
    def hold() -> None:
        pair.i.next = i
        pair.j.next = j
        if edges.enable and edges.address == address:
            low.next = edges.data[low_bits:0]
            high.next = edges.data[entry_bits:low_bits]

    return hold, exponent_unit.exponent_unit(clk, job, set_index, pair, low, exponent)


@block
def log_depth_circuit(
    clk: Wire, rst: Wire, job: Job, edges: Write, launch: Wire, set_index: Wire, active: Wire, answer: Answer,
    *, size: int, shape: Shape,
) -> Instances:  # fmt: skip
    """Perturb every edge, take the determinant and every minor side by side, and check the result.

    Ports: `job` and `edges` (in), the graph; `launch` (in), ignored unless the graph has `size` vertices;
    `set_index` and `active` (in); `answer` (out).
    Latency: 6 to the matrix, the slower `determinant_tree`, then `parallel_check`.
    Throughput: one set at a time.
    """
    config, word_bits = shape.config, shape.config.word_bits
    count = size * (size - 1) // 2
    exponents, highs = words(count, shape.exponent_bits), words(count, shape.high_bits)
    matrix, struck = words(size * size, word_bits), words(count * (size - 1) ** 2, word_bits)
    determinants, minors, determinant = words(1, word_bits), words(count, word_bits), bits(word_bits)
    mine, perturbed, filled, solved = bit(), bit(), bit(), bit()
    latency = max(tree_latency(0, size, config), tree_latency(0, size - 1, config))

    @always_comb
    def connect() -> None:
        mine.next = launch and job.vertices == size
        determinant.next = determinants[0]
        answer.determinant.next = determinants[0]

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
    for index, (i, j) in enumerate((a, b) for b in range(size) for a in range(b)):
        parts.append(_edge(clk, job, set_index, edges, exponents[index], highs[index], i=i, j=j, shape=shape))
    return (
        connect,
        fill,
        parts,
        delay(clk, rst, mine, perturbed, cycles=exponent_unit.LATENCY),
        strike_out(matrix, struck, size=size),
        determinant_tree(clk, rst, filled, matrix, determinants, size=size, config=config),
        determinant_tree(clk, rst, filled, struck, minors, size=size - 1, config=config),
        delay(clk, rst, filled, solved, cycles=latency),
        parallel_check(
            clk, rst, solved, active, determinant, minors, exponents, highs, answer.candidate, answer.checked,
            size=size, vertex_bits=shape.vertex_bits,
        ),
    )  # fmt: skip
