"""Edge extraction and the candidate check, on all minors at once."""

from myhdl import always, downrange, modbv

from detmatch.rtl.blocks import block
from detmatch.rtl.lib.delay import delay
from detmatch.rtl.lib.lowest_bit import lowest_bit
from detmatch.rtl.paper.log_depth.determinant_tree import words
from detmatch.rtl.paper.log_depth.word_arrays import Words, fold_terms
from detmatch.rtl.paper.ports import Candidate
from detmatch.rtl.paper.sizes import GraphSizes
from detmatch.rtl.signals import Bundle, In, Instances, Out, bit, bits, width_for


class CircuitAnswer(Bundle):
    """A circuit's outputs. `candidate` and `determinant` are good from the pulse `checked`."""

    def __init__(self, sizes: GraphSizes) -> None:
        self.candidate = Candidate(sizes)
        self.checked = bit()
        self.determinant = bits(sizes.word_bits)


@block
def parallel_check(
    clk: In,
    rst: In,
    tick: In,
    active: In,
    determinant: In,
    minors: In[Words],
    exponents: In[Words],
    highs: In[Words],
    answer: Out[CircuitAnswer],
    *,
    size: int,
    vertex_bits: int,
) -> Instances:
    """Test every edge, then sum the chosen ones' exponents and weights in two adder trees.

    Ports: `tick` (in), a pulse once `determinant`, `minors`, `exponents` and `highs` (in) stand still;
    `active` (in), low if there is no set to work on; `answer` (out).
    Latency: `2 + log2(edges)`. Throughput: one set a tick.
    """
    edges = len(minors)
    word_bits = len(determinant)
    partner_bits = len(answer.candidate.partners)
    sum_bits = max(len(answer.candidate.weight), len(exponents[0]) + vertex_bits + 1)
    chosen = bits(edges)
    twice_least = bits(width_for(word_bits - 1))
    nonzero = bit()
    # The first half sums twice the exponents, and the second the weights.
    terms = words(2 * edges, sum_bits)

    @always(clk.posedge)
    def extract() -> None:
        through_lowest = modbv(0)[word_bits:]
        term = modbv(0)[word_bits:]
        if tick:
            # A mask up to the determinant's lowest set bit. An edge is chosen if its term agrees within it.
            through_lowest[:] = determinant - 1
            through_lowest[:] = through_lowest ^ determinant
            for e in range(edges):
                term[:] = minors[e] << exponents[e]
                term[:] = (term ^ determinant) & through_lowest
                chosen.next[e] = term == 0
                terms[e].next = 0
                terms[edges + e].next = 0
                if term == 0:
                    terms[e].next = exponents[e] + exponents[e]
                    terms[edges + e].next = highs[e]

    # Each level of the trees halves both sums' terms. `step` is the tick, once it has reached `sums`.
    parts = []
    sums = terms
    run = edges
    step = bit()
    parts.append(delay(clk=clk, rst=rst, source=tick, sink=step, cycles=1))
    while run > 1:
        before = sums
        earlier = step
        sums = words(2 * ((run + 1) // 2), sum_bits)
        step = bit()
        parts.append(fold_terms(clk=clk, tick=earlier, terms=before, sums=sums, run=run, carry=True))
        parts.append(delay(clk=clk, rst=rst, source=earlier, sink=step, cycles=1))
        run = (run + 1) // 2
    twice_sum, total_weight = sums

    @always(clk.posedge)
    def conclude() -> None:
        gathered = modbv(0)[partner_bits:]
        degree = modbv(0)[vertex_bits:]
        perfect = modbv(0)[1:]
        answer.checked.next = step and not rst
        if step:
            gathered[:] = 0
            perfect[:] = 1
            for v in downrange(size):
                gathered[:] = gathered << vertex_bits
                degree[:] = 0
                for u in range(v):
                    if chosen[v * (v - 1) // 2 + u]:
                        degree[:] = degree + 1
                        gathered[vertex_bits:0] = u
                for u in range(v + 1, size):
                    if chosen[u * (u - 1) // 2 + v]:
                        degree[:] = degree + 1
                        gathered[vertex_bits:0] = u
                if degree != 1:
                    perfect[:] = 0
            answer.candidate.nonzero.next = active and nonzero
            answer.candidate.valid.next = active and nonzero and perfect == 1 and twice_sum == twice_least
            answer.candidate.weight.next = total_weight
            answer.candidate.partners.next = gathered

    return (
        extract,
        parts,
        delay(clk=clk, rst=rst, source=determinant, sink=answer.determinant, cycles=0),
        lowest_bit(clk=clk, rst=rst, word=determinant, index=twice_least, found=nonzero, latency=1),
        conclude,
    )
