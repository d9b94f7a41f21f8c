"""The address generator of the input matrix."""

from myhdl import always, always_comb

from detmatch.rtl.blocks import block
from detmatch.rtl.lib.ports import Pair
from detmatch.rtl.paper.log_depth.pool.ports import Store, Subject
from detmatch.rtl.signals import Bundle, In, Instances, Out, bit, like


class Entry(Bundle):
    """The address of one entry of the input matrix. `final` marks the last."""

    def __init__(self, store: Store) -> None:
        self.valid = bit()
        self.final = bit()
        self.address = like(store.address)


@block
def matrix_filler(
    clk: In, rst: In, start: In, subject: In[Subject], under_test: In[Pair], row: Out, column: Out, entry: Out[Entry],
    *, stride: int,
) -> Instances:  # fmt: skip
    """Walk down each column of the matrix in hand, and name the edge behind each entry.

    The check shares the edge store. No result is under way during a fill, so they never meet.

    Ports: `start` and `subject` (in); `row` and `column` (out), the entry's place in the whole matrix, or when there
    is none `under_test` (in); `entry` (out).
    Latency: 1 from `start`. Throughput: one entry a cycle.
    """
    busy = bit()
    i = like(subject.size)
    j = like(subject.size)
    column_start = like(entry.address)  # The address of column j.
    origin = 2 * stride  # The two columns before it hold polynomials.

    @always(clk.posedge)
    def walk() -> None:
        if start:
            busy.next = True
            i.next = 0
            j.next = 0
            column_start.next = origin
        elif busy:
            i.next = i + 1
            if i + 1 == subject.size:
                busy.next = j + 1 != subject.size
                i.next = 0
                j.next = j + 1
                column_start.next = column_start + stride
        if rst:
            busy.next = False

    @always_comb
    def announce() -> None:
        entry.valid.next = busy
        entry.final.next = busy and i + 1 == subject.size and j + 1 == subject.size
        entry.address.next = column_start + i
        row.next = under_test.i
        column.next = under_test.j
        if busy:
            row.next = i
            column.next = j
            # A minor skips its edge's row and column.
            if subject.struck and i >= subject.pair.i:
                row.next = i + 1
            if subject.struck and j >= subject.pair.j:
                column.next = j + 1

    return walk, announce
