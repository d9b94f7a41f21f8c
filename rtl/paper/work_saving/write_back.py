"""Where a matvec's product meets the characteristic polynomial."""

from myhdl import always_comb, concat, modbv

from detmatch.rtl.blocks import block
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.paper.work_saving.ports import Drain
from detmatch.rtl.signals import In, Instances, Out


@block
def write_back(drain: In[Drain], word: In, coefficient: In, vector: Out[Write], polynomial: Out[Write]) -> Instances:
    """Store a row of the product. Only the pivot row is changed on the way.

    In Berkowitz's step that row is the Toeplitz term for the new coefficient, and the old coefficient
    takes its place in the vector. In the adjugate, Horner's rule adds the coefficient to it.

    Ports: `drain` and `word` (in), from the result link; `coefficient` (in), the one of `drain.degree`;
    `vector` and `polynomial` (out), the memories' write ports.
    Latency: 0. Throughput: one row a cycle.
    """
    word_bits = len(word)

    @always_comb
    def route() -> None:
        old = modbv(0)[word_bits:]
        old[:] = 0
        if drain.at_pivot and drain.add_old:
            old[:] = coefficient
        polynomial.enable.next = drain.valid and drain.at_pivot and not drain.minor
        polynomial.address.next = drain.degree
        polynomial.data.next = word ^ old
        vector.enable.next = drain.valid
        vector.address.next = concat(drain.bank, drain.row)
        if drain.at_pivot and not drain.minor:
            vector.data.next = old
        else:
            vector.data.next = word ^ old

    return route
