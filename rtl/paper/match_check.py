"""Edge extraction and the candidate check, one minor a cycle."""

from myhdl import always, always_comb, concat, downrange, modbv

from detmatch.rtl.blocks import block
from detmatch.rtl.paper.ports import Candidate, Minor
from detmatch.rtl.signals import In, Instances, Out, bit, bits, like

LATENCY = 3


@block
def match_check(
    clk: In, active: In, vertices: In, minor: In[Minor], exponent: In, lowest: In, found: In, candidate: Out[Candidate]
) -> Instances:
    """Keep each edge whose minor times its entry has the determinant's lowest exponent, and check them.

    Ports: `active` (in), low for a group with no set to work on; `vertices` (in); `minor` (in), saying what
    `lowest` and `found` (in) were taken from; `exponent` (in), that of its edge;
    `candidate` (out), held until the next determinant.
    Latency: `LATENCY` from the last minor. Throughput: one minor a cycle.
    """
    vertex_bits = len(minor.pair.i)
    partner_bits = len(candidate.partners)
    max_vertices = partner_bits // vertex_bits
    sum_bits = len(exponent) + vertex_bits + 1
    twice_least = like(lowest)  # The determinant's lowest exponent, which is twice the least weight.
    nonzero = bit()  # The determinant is not zero.
    chosen = bit()  # The edge (i, j) has passed the test.
    clash = bit()  # Two chosen edges share a vertex.
    i = like(minor.pair.i)
    j = like(minor.pair.j)
    edge_exponent = like(exponent)
    edge_high = like(minor.high)
    covered = bits(max_vertices)  # For each vertex: a chosen edge ends there.
    matched = bits(len(vertices) + 1)  # The ends of the chosen edges, counted.
    twice_sum = bits(sum_bits)  # Twice the sum of their exponents.
    partners = [bits(vertex_bits) for _ in range(max_vertices)]

    @always(clk.posedge)
    def extract() -> None:
        term = modbv(0)[sum_bits:]
        # First cycle: test the edge.
        term[:] = lowest + exponent
        chosen.next = minor.tag.minor and found and term == twice_least
        i.next = minor.pair.i
        j.next = minor.pair.j
        edge_exponent.next = exponent
        edge_high.next = minor.high

        # Second cycle: add it to the candidate. A determinant comes before its minors, and starts a new one.
        if minor.tag.determinant:
            twice_least.next = lowest
            nonzero.next = found
            clash.next = False
            covered.next = 0
            matched.next = 0
            twice_sum.next = 0
            candidate.weight.next = 0
            for v in range(max_vertices):
                partners[v].next = 0
        elif chosen:
            matched.next = matched + 2
            twice_sum.next = twice_sum + concat(edge_exponent, False)
            candidate.weight.next = candidate.weight + edge_high
            for v in range(max_vertices):
                if i == v or j == v:
                    covered.next[v] = True
                    # v is one end of the edge, so this is the other.
                    partners[v].next = i ^ j ^ v
                    if covered[v]:
                        clash.next = True

        # Third cycle: the verdict. A tie between matchings can leave edges that are no matching, or a heavier one.
        candidate.nonzero.next = active and nonzero
        candidate.valid.next = active and nonzero and not clash and matched == vertices and twice_sum == twice_least

    @always_comb
    def pack() -> None:
        gathered = modbv(0)[partner_bits:]
        gathered[:] = 0
        for v in downrange(max_vertices):
            gathered[:] = gathered << vertex_bits
            gathered[vertex_bits:0] = partners[v]
        candidate.partners.next = gathered

    return extract, pack
