"""Blocks over whole arrays of ring words, from which the log-depth circuit is made.

An array is a list of signals that holds a stack of matrices, each in row-major order. A clocked block
here acts in the one cycle in which its `tick` is high, and then holds its result.
"""

from myhdl import always, always_comb, modbv

from detmatch.rtl.blocks import block
from detmatch.rtl.signals import In, Instances, Out, Wire

Words = list[Wire]


@block
def multiply_terms(
    clk: In, tick: In, left: In[Words], right: In[Words], terms: Out[Words], *, rows: int, inner: int, columns: int
) -> Instances:
    """Every product in a stack of matrix products, each on a multiplier of its own.

    Ports: `left` and `right` (in); `terms` (out), the `inner` terms of each entry side by side.
    Latency: 1. Throughput: one stack a tick.
    """
    word_bits = len(terms[0])
    count = len(left) // (rows * inner)

    @always(clk.posedge)
    def multiply() -> None:
        factor = modbv(0)[word_bits:]
        shifted = modbv(0)[word_bits:]
        product = modbv(0)[word_bits:]
        if tick:
            for c in range(count):
                for i in range(rows):
                    for j in range(columns):
                        for t in range(inner):
                            factor[:] = left[(c * rows + i) * inner + t]
                            shifted[:] = right[(c * inner + t) * columns + j]
                            product[:] = 0
                            for b in range(word_bits):
                                if factor[b]:
                                    product[:] = product ^ shifted
                                shifted[:] = shifted << 1
                            terms[((c * rows + i) * columns + j) * inner + t].next = product

    return multiply


@block
def fold_terms(clk: In, tick: In, terms: In[Words], sums: Out[Words], *, run: int, carry: bool = False) -> Instances:
    """One level of many adder trees: halve each `run` of terms, by XOR or, with `carry`, as integers.

    Ports: `terms` (in); `sums` (out). With `run` 1 this is a plain register.
    Latency: 1. Throughput: one array a tick.
    """
    runs = len(terms) // run
    pairs = run // 2
    kept = (run + 1) // 2  # The sums that a run leaves.
    last = run - 1
    odd = run % 2
    integers = int(carry)

    @always(clk.posedge)
    def fold() -> None:
        if tick:
            for r in range(runs):
                for k in range(pairs):
                    if integers == 1:
                        sums[r * kept + k].next = terms[r * run + 2 * k] + terms[r * run + 2 * k + 1]
                    else:
                        sums[r * kept + k].next = terms[r * run + 2 * k] ^ terms[r * run + 2 * k + 1]
                # A run of odd length passes its last term on as it is.
                for k in range(odd):
                    sums[r * kept + pairs + k].next = terms[r * run + last]

    return fold


@block
def take_block(
    source: In[Words], part: Out[Words], *, whole: tuple[int, int], corner: tuple[int, int], size: tuple[int, int]
) -> Instances:
    """Wiring: the sub-matrix of `size` at `corner`, from each matrix of `whole`.

    Ports: `source` (in); `part` (out). Latency: 0. Throughput: continuous.
    """
    height, width = whole
    top, first = corner
    rows, columns = size
    count = len(source) // (height * width)

    @always_comb
    def take() -> None:
        for c in range(count):
            for i in range(rows):
                for j in range(columns):
                    part[(c * rows + i) * columns + j].next = source[(c * height + top + i) * width + first + j]

    return take


@block
def join_columns(left: In[Words], right: In[Words], joined: Out[Words], *, rows: int) -> Instances:
    """Wiring: two matrices side by side. `rows` counts the rows of the whole stack.

    Ports: `left` and `right` (in); `joined` (out). Latency: 0. Throughput: continuous.
    """
    first = len(left) // rows
    second = len(right) // rows
    both = first + second

    @always_comb
    def join_them() -> None:
        for i in range(rows):
            for j in range(first):
                joined[i * both + j].next = left[i * first + j]
            for j in range(second):
                joined[i * both + first + j].next = right[i * second + j]

    return join_them


@block
def toeplitz(series: In[Words], factor: Out[Words], *, columns: int) -> Instances:
    """Wiring: the lower-triangular Toeplitz matrix whose first column is 1 and then `series`.

    Ports: `series` (in), `columns` words for each matrix; `factor` (out).
    Latency: 0. Throughput: continuous.
    """
    count = len(series) // columns
    rows = columns + 1

    @always_comb
    def spread() -> None:
        for c in range(count):
            for j in range(columns):
                for i in range(j):
                    factor[(c * rows + i) * columns + j].next = 0
                factor[(c * rows + j) * columns + j].next = 1
                for i in range(j + 1, rows):
                    factor[(c * rows + i) * columns + j].next = series[c * columns + i - j - 1]

    return spread


@block
def strike_out(matrix: In[Words], minors: Out[Words], *, size: int) -> Instances:
    """Wiring: for each edge (0,1), (0,2), (1,2), ..., the matrix without that row and that column.

    Ports: `matrix` (in); `minors` (out). Latency: 0. Throughput: continuous.
    """
    side = size - 1

    @always_comb
    def strike() -> None:
        for j in range(size):
            for i in range(j):
                for r in range(side):
                    for c in range(side):
                        # (r + size - i) // size is 1 from the struck row on, and 0 before it.
                        minors[((j * (j - 1) // 2 + i) * side + r) * side + c].next = matrix[
                            (r + (r + size - i) // size) * size + c + (c + size - j) // size
                        ]

    return strike
