"""The edge test, and the check of the candidate."""

from myhdl import always, always_comb, concat, downrange, modbv

from detmatch.rtl.blocks import block
from detmatch.rtl.lib.delay import delay
from detmatch.rtl.lib.first_flag import first_flag
from detmatch.rtl.paper.pfaffian.solver.ports import SumTag
from detmatch.rtl.paper.ports import Candidate
from detmatch.rtl.signals import In, Instances, Out, bit, bits, like, width_for

FOUND_LATENCY = 3
LATENCY = FOUND_LATENCY + 2


@block
def edge_judge(
    clk: In, rst: In, fresh: In, tag: In[SumTag], word: In, room: In, found: Out, candidate: Out[Candidate]
) -> Instances:
    """Choose each entry whose minor times itself has the Pfaffian's lowest exponent. Each row must have just one.

    The matrix and its minors are symmetric, so every edge is met from both of its ends.

    Ports: `fresh` (in), a pulse that forgets the Pfaffian; `word` (in), a digit of what `tag` (in) says, lowest first;
    `room` (in), the exponents from which the determinant overflows; `found` (out): the Pfaffian has a set bit;
    `candidate` (out).
    Latency: from a last digit, `FOUND_LATENCY` to `found` and `LATENCY` to `candidate`. Throughput: one digit a cycle.
    """
    vertex_bits = len(tag.row)
    partner_bits = len(candidate.partners)
    max_vertices = partner_bits // vertex_bits
    shift_bits = width_for(len(word) - 1)
    position_bits = len(tag.place) + shift_bits
    term_bits = max(position_bits, len(tag.entry.exponent)) + 1
    twice_weight_bits = len(candidate.weight) + 1
    # The tag, one, two and three cycles on.
    encoded = like(tag)
    gathered = like(tag)
    tested = like(tag)
    digit_lowest = bits(shift_bits)
    digit_found = bit()
    lowest = bits(position_bits)  # Of the word's digits so far, if any has been `seen` to have a set bit.
    seen = bit()
    least = like(lowest)  # The Pfaffian's lowest exponent.
    chosen = bit()  # The tested entry has passed.
    row_matched = bit()  # An earlier entry of its row has.
    flawed = bit()  # Some row has no such entry, or more than one.
    nonzero = bit()  # The determinant is not zero in its word.
    twice_exponents = bits(term_bits + vertex_bits)
    twice_weight = bits(twice_weight_bits)
    partners = [bits(vertex_bits) for _ in range(max_vertices)]

    @always(clk.posedge)
    def judge() -> None:
        term = modbv(0)[term_bits:]
        # Second cycle: the lowest digit that is not 0 has the word's lowest exponent.
        if (encoded.pfaffian or encoded.minor) and (encoded.place == 0 or not seen):
            seen.next = digit_found
            lowest.next = concat(encoded.place, digit_lowest)

        # Third cycle: test the entry.
        if gathered.pfaffian and gathered.last_place:
            least.next = lowest
            found.next = seen
        term[:] = lowest + gathered.entry.exponent
        chosen.next = gathered.minor and gathered.last_place and seen and term == least

        # Fourth cycle: add it to the candidate.
        nonzero.next = found and least < room
        if chosen:
            row_matched.next = True
            twice_exponents.next = twice_exponents + tested.entry.exponent
            twice_weight.next = twice_weight + tested.entry.high
            if row_matched:
                flawed.next = True
            for v in range(max_vertices):
                if tested.row == v:
                    partners[v].next = tested.entry.column
        if tested.minor and tested.last_place and tested.last_entry:
            row_matched.next = False
            if not chosen and not row_matched:
                flawed.next = True

        # Fifth cycle: the verdict. A tie between matchings can leave edges that are a heavier one.
        candidate.nonzero.next = nonzero
        candidate.valid.next = nonzero and not flawed and twice_exponents == concat(least, False)

        if fresh:
            found.next = False
            row_matched.next = False
            flawed.next = False
            twice_exponents.next = 0
            twice_weight.next = 0
            for v in range(max_vertices):
                partners[v].next = 0

    @always_comb
    def pack() -> None:
        packed_partners = modbv(0)[partner_bits:]
        packed_partners[:] = 0
        for v in downrange(max_vertices):
            packed_partners[:] = packed_partners << vertex_bits
            packed_partners[vertex_bits:0] = partners[v]
        candidate.partners.next = packed_partners
        candidate.weight.next = twice_weight[twice_weight_bits:1]

    return (
        first_flag(clk=clk, flags=word, index=digit_lowest, found=digit_found),
        delay(clk=clk, rst=rst, source=tag, sink=encoded, cycles=1),
        delay(clk=clk, rst=rst, source=encoded, sink=gathered, cycles=1),
        delay(clk=clk, rst=rst, source=gathered, sink=tested, cycles=1),
        judge,
        pack,
    )
