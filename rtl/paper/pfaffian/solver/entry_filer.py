"""Files the entries of a set's matrix that are not zero."""

from myhdl import always, always_comb, concat

from detmatch.rtl.blocks import block
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.paper.pfaffian.ports import RowCursor
from detmatch.rtl.signals import In, Instances, Out, bit, like


@block
def entry_filer(
    clk: In, scanning: In, slot: In[RowCursor], exponent: In, high: In, present: Out, entries: Out[Write],
    last_indices: Out[Write], isolated: Out, *, half_bits: int,
) -> Instances:  # fmt: skip
    """Pack each row's entries to its front. One whose exponent is `half_bits` or more is zero in the Pfaffian's word.

    Ports: `scanning` (in), which falls between scans; `slot` (in), a position in the matrix, with its `exponent` and
    `high` (in); `present` (out): it is not zero; `entries` and `last_indices` (out), write ports; `isolated` (out):
    a row of this scan was empty.
    Latency: 0 to `present`, and else 1. Throughput: one position a cycle.
    """
    filed = like(slot.index)  # The row's entries so far.
    filing = bit()

    @always_comb
    def test() -> None:
        present.next = exponent < half_bits
        filing.next = scanning and slot.valid

    @always(clk.posedge)
    def store() -> None:
        entries.enable.next = filing and present
        entries.address.next = concat(slot.row, filed)
        entries.data.next = concat(high, exponent, slot.index)
        last_indices.enable.next = filing and slot.last_entry
        last_indices.address.next = slot.row
        if present:
            last_indices.data.next = filed
        else:
            last_indices.data.next = filed - 1

        if not scanning:
            filed.next = 0
            isolated.next = False
        elif slot.valid and slot.last_entry:
            filed.next = 0
            if filed == 0 and not present:
                isolated.next = True
        elif slot.valid and present:
            filed.next = filed + 1

    return test, store
