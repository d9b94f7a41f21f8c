"""Probes the pairs that can limit a greedy potential, while the shot is still arriving."""

from myhdl import always, always_comb

from detmatch.rtl.blocks import block
from detmatch.rtl.fast.ports import NEIGHBOUR, Probe
from detmatch.rtl.signals import In, Instances, Out, bits, like, width_for


@block
def neighbour_prober(
    clk: In, rst: In, opened: In, filed: In, slot: Out, span: In, probe: Out[Probe], quiet: Out,
    *, answer_latency: int,
) -> Instances:  # fmt: skip
    """Pair each event with the boundary, and then with each earlier event within its reach.

    Ports: `opened` (in), a new frame; `filed` (in), a pulse for each new event; `slot` (out) and `span`
    (in), the read port for the number of events within reach; `probe` (out); `quiet` (out), every event so far
    has its greedy potential.
    Latency: 2 from `filed`. Throughput: one pair a cycle.
    """
    slot_bits = len(slot)
    # After a probe's answer come its choice, the flags and the worklist.
    settling_cycles = answer_latency + 3

    filed_count = bits(slot_bits + 1)
    j = bits(slot_bits + 1)  # The event in hand. There is none once this has caught up with `filed_count`.
    i = like(slot)  # The other end of the next probe. It counts down from `j`, which stands for the boundary.
    probed = like(slot)  # How many probes the event in hand has had.
    settling = bits(width_for(settling_cycles))  # Cycles until the last probe shows in the worklist.

    @always_comb
    def connect() -> None:
        slot.next = j[slot_bits:0]
        quiet.next = j == filed_count and settling == 0

    @always(clk.posedge)
    def issue() -> None:
        probe.valid.next = j != filed_count
        probe.last.next = False
        probe.kind.next = NEIGHBOUR
        probe.i.next = i
        probe.j.next = slot
        if filed:
            filed_count.next = filed_count + 1
        if j != filed_count:
            settling.next = settling_cycles
            probed.next = probed + 1
            if probed == span:
                probed.next = 0
                j.next = j + 1
                i.next = slot + 1
            else:
                i.next = i - 1
        elif settling != 0:
            settling.next = settling - 1
        if rst or opened:
            probe.valid.next = False
            filed_count.next = 0
            j.next = 0
            i.next = 0
            probed.next = 0
            settling.next = 0

    return connect, issue
