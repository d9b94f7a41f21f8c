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
    vertex_bits, partner_bits = len(minor.pair.i), len(candidate.partners)
    most = partner_bits // vertex_bits
    sum_bits = len(exponent) + vertex_bits + 1
    twice_least, nonzero, chosen, clash = like(lowest), bit(), bit(), bit()
    i, j, edge_exponent, edge_high = like(minor.pair.i), like(minor.pair.j), like(exponent), like(minor.high)
    covered, matched, twice_sum = bits(most), bits(len(vertices) + 1), bits(sum_bits)
    partners = [bits(vertex_bits) for _ in range(most)]

    @always(clk.posedge)
    def extract() -> None:
        term = modbv(0)[sum_bits:]
        term[:] = lowest + exponent
        chosen.next = minor.tag.minor and found and term == twice_least
        i.next = minor.pair.i
        j.next = minor.pair.j
        edge_exponent.next = exponent
        edge_high.next = minor.high

        if minor.tag.determinant:
            twice_least.next = lowest
            nonzero.next = found
            clash.next = False
            covered.next = 0
            matched.next = 0
            twice_sum.next = 0
            candidate.weight.next = 0
            for v in range(most):
                partners[v].next = 0
        elif chosen:
            matched.next = matched + 2
            twice_sum.next = twice_sum + concat(edge_exponent, False)
            candidate.weight.next = candidate.weight + edge_high
            for v in range(most):
                if i == v or j == v:
                    covered.next[v] = True
                    partners[v].next = i ^ j ^ v
                    if covered[v]:
                        clash.next = True

        candidate.nonzero.next = active and nonzero
        candidate.valid.next = active and nonzero and not clash and matched == vertices and twice_sum == twice_least

    @always_comb
    def pack() -> None:
        gathered = modbv(0)[partner_bits:]
        gathered[:] = 0
        for v in downrange(most):
            gathered[:] = gathered << vertex_bits
            gathered[vertex_bits:0] = partners[v]
        candidate.partners.next = gathered

    return extract, pack
