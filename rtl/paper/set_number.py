"""Which perturbation set a group works on."""

from myhdl import always_comb

from detmatch.rtl.blocks import block
from detmatch.rtl.signals import In, Instances, Out


@block
def set_number(first_set: In, offset: In, sets: In, set_index: Out, active: Out) -> Instances:
    """Give a group its set for this batch. In the last batch some groups may have none.

    Ports: `first_set`, `offset`, the group's number, and `sets` (in); `set_index` and `active` (out).
    Latency: 0. Throughput: one set a batch.
    """

    @always_comb
    def number() -> None:
        set_index.next = first_set + offset
        active.next = first_set + offset < sets

    return number
