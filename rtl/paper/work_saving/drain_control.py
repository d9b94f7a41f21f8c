"""Names the words that come off the result links."""

from myhdl import always, modbv

from detmatch.rtl.blocks import block
from detmatch.rtl.paper.ports import Tag
from detmatch.rtl.paper.work_saving.ports import Drain, MatvecStep
from detmatch.rtl.signals import In, Instances, Out, bit, bits, like, width_for


@block
def drain_control(
    clk: In, rst: In, step: In[MatvecStep], unload: Out, degree: Out, drain: Out[Drain], tag: Out[Tag], *, lanes: int
) -> Instances:
    """Follow a block of rows as it leaves the processors, one row a cycle.

    Ports: `step` (in), as it reaches the accumulators; `unload` (out), for the processors; `degree` (out),
    the coefficient to read; `drain` and `tag` (out), aligned with the result link.
    Latency: from a row's last step, 1 to `unload` and `degree`, 2 to `drain` and `tag`.
    Throughput: one row a cycle.
    """
    size_bits = len(step.size)
    active = bit()  # A row is leaving. The registers below describe it, as in `MatvecStep`.
    bank = bit()
    minor = bit()
    closing = bit()
    ending = bit()
    row = like(step.row)
    pivot = like(step.pivot)
    size = like(step.size)
    rows_behind = bits(width_for(lanes))  # The processors whose sums follow this one.

    @always(clk.posedge)
    def follow() -> None:
        next_row = modbv(0)[size_bits:]
        next_row[:] = row + 1
        drain.valid.next = active
        drain.row.next = row
        drain.pivot.next = pivot
        drain.degree.next = degree
        # A product goes to the bank that its matvec did not read.
        drain.bank.next = not bank
        drain.minor.next = minor
        drain.at_pivot.next = row == pivot
        # Odd coefficients are zero, and one of the block's own degree does not exist yet.
        drain.add_old.next = not degree[0] and degree != size
        tag.determinant.next = active and closing and ending and not minor and row == pivot
        # The adjugate is symmetric, so the rows below the pivot give each edge once.
        tag.minor.next = active and closing and minor and row > pivot
        tag.last.next = active and closing and ending and minor and next_row == size

        unload.next = step.last
        if step.last:
            active.next = True
            rows_behind.next = lanes - 1
            row.next = step.row
            pivot.next = step.pivot
            size.next = step.size
            degree.next = step.degree
            bank.next = step.bank
            minor.next = step.minor
            closing.next = step.closing
            ending.next = step.ending
        elif active:
            # The last block of a matvec may have fewer rows than there are processors.
            active.next = rows_behind != 0 and next_row != size
            rows_behind.next = rows_behind - 1
            row.next = next_row
        if rst:
            active.next = False
            drain.valid.next = False
            tag.determinant.next = False
            tag.minor.next = False
            tag.last.next = False

    return follow
