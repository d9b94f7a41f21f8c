"""The first set flag of a few dozen, in one short cycle."""

from myhdl import always, downrange, modbv

from detmatch.rtl.blocks import block
from detmatch.rtl.signals import In, Instances, Out


@block
def first_flag(clk: In, flags: In, index: Out, found: Out) -> Instances:
    """Find the lowest set bit as `lowest_bit` does, but in groups side by side, with no carry chain through them all.

    Ports: `flags` (in), a power of two of them; `found` (out), low if none is set; `index` (out).
    Latency: 1. Throughput: one word a cycle.
    """
    count = len(flags)
    index_bits = len(index)
    size = 1 << (index_bits + 1) // 2
    groups = count // size

    @always(clk.posedge)
    def encode() -> None:
        position = modbv(0)[index_bits:]
        gathered = modbv(0)[index_bits:]
        gathered[:] = 0
        earlier = False
        # Each group finds its own first flag. Only those up to the first occupied one add theirs, and empty ones add 0.
        for cohort in range(groups):
            occupied = False
            position[:] = 0
            for member in downrange(size):
                if flags[cohort * size + member]:
                    occupied = True
                    position[:] = cohort * size + member
            if not earlier:
                gathered[:] = gathered | position
            earlier = earlier or occupied
        index.next = gathered
        found.next = flags != 0

    return encode
