"""Which perturbation set a group works on."""

from myhdl import always_comb, block

from detmatch.rtl.signals import Instances, Wire


@block
def set_number(first_set: Wire, offset: Wire, sets: Wire, set_index: Wire, active: Wire) -> Instances:
    """Give a group its set for this round. In the last round some groups may have none.

    Ports: `first_set`, `offset`, the group's number, and `sets` (in); `set_index` and `active` (out).
    Latency: 0. Throughput: one set a round.
    """

    @always_comb
    def number() -> None:
        set_index.next = first_set + offset
        active.next = first_set + offset < sets

    return number
