"""The coefficients of the Pfaffian polynomial."""

from myhdl import always, always_comb, concat, modbv

from detmatch.rtl.blocks import block, structure
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.lib.ram import ram
from detmatch.rtl.paper.pfaffian.solver.ports import LaneShare, SumTag
from detmatch.rtl.signals import In, Instances, Out, bit, like

#: From the lanes' sums to `word`.
LATENCY = 3


@block
def coefficient_adder(
    clk: In, early: In[SumTag], summed: In[SumTag], late: In[SumTag], share: In[LaneShare], offered: In, address: Out,
    own: In, below: In, to_own: Out[Write], to_above: Out[Write], coefficient: Out, partial: Out, word: Out,
) -> Instances:  # fmt: skip
    """The logic of `coefficient_store`.

    Ports: as there; `address` (out), and `own` and `below` (in), the stored coefficients of that degree and of the one
    before; `to_own` and `to_above` (out), their write ports.
    Latency: `LATENCY`. Throughput: one sum a cycle.
    """
    degree_bits = len(late.degree)
    # In step with the memories' words.
    first_degree = bit()
    lowest_place = bit()
    first_share = bit()
    carried = like(own)  # What the pairs of earlier shares have added to this degree's coefficient.
    picking = bit()  # `offered` is wanted.
    picked = like(own)  # It is held until the next pair's.

    @always_comb
    def connect() -> None:
        above = modbv(0)[degree_bits:]
        above[:] = late.degree + 1
        address.next = concat(early.degree, early.place)
        to_own.enable.next = late.coefficient
        to_own.address.next = concat(late.degree, late.place)
        to_own.data.next = word
        to_above.enable.next = late.coefficient
        to_above.address.next = concat(above, late.place)
        to_above.data.next = word

    @always(clk.posedge)
    def add() -> None:
        first_degree.next = early.degree == 1
        lowest_place.next = early.place == 0
        first_share.next = share.base == 0
        if first_degree:
            # The coefficient of degree 0 is 1.
            coefficient.next = 0
            coefficient.next[0] = lowest_place
        else:
            coefficient.next = below
        if first_share:
            carried.next = 0
        else:
            carried.next = own

        # A pair's term is in its first row. Rows take a cycle or more, so it is picked in time for the next pair.
        starts_pair = summed.product and not summed.row[0]
        if summed.minor:
            partial.next = 0
        elif starts_pair:
            if summed.row == 0:
                partial.next = carried
            else:
                partial.next = partial ^ picked
        picking.next = starts_pair or summed.minor
        if picking:
            picked.next = offered
        word.next = partial ^ picked

    return connect, add


@structure
def coefficient_store(
    clk: In, early: In[SumTag], summed: In[SumTag], late: In[SumTag], share: In[LaneShare], offered: In,
    coefficient: Out, partial: Out, word: Out,
) -> Instances:  # fmt: skip
    """Add up each degree's coefficient, a term from each pair, and hand the lanes those that their vectors take.

    Ports: `summed` (in), the tag of the lanes' sums, which is `early` (in) two cycles before and `late` (in) `LATENCY`
    after; `share` (in); `offered` (in), from the lanes; `coefficient` (out), that of the degree before, in step with
    the sums; `partial` (out), a cycle later, this degree's as far as the pairs before the row's; `word` (out), a
    finished coefficient or a minor, as `late` says.
    Latency: `LATENCY`. Throughput: one sum a cycle.
    """
    depth = 1 << (len(late.degree) + len(late.place))
    # A pass reads two coefficients at once, so each is stored twice: under its own degree, and under the next.
    to_own = Write(depth, len(word))
    to_above = like(to_own)
    address = like(to_own.address)
    own = like(word)
    below = like(word)
    return [
        ram(clk=clk, write=to_own, address=address, data=own, depth=depth),
        ram(clk=clk, write=to_above, address=address, data=below, depth=depth),
        coefficient_adder(
            clk=clk, early=early, summed=summed, late=late, share=share, offered=offered, address=address, own=own,
            below=below, to_own=to_own, to_above=to_above, coefficient=coefficient, partial=partial, word=word,
        ),
    ]  # fmt: skip
