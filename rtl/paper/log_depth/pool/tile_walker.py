"""The address generator of a matrix product."""

from myhdl import always, always_comb

from detmatch.rtl.blocks import block
from detmatch.rtl.paper.log_depth.pool.ports import Fetch, Fields, Subject, Tile
from detmatch.rtl.paper.log_depth.pool.sizes import MeshSizes
from detmatch.rtl.signals import Bundle, In, Instances, Out, bit, bits, like, width_for


class Issue(Bundle):
    """`load` marks the first cycle of each step, and `first` that of a tile's first step."""

    def __init__(self) -> None:
        self.busy, self.load, self.first = bit(), bit(), bit()


@block
def tile_walker(
    clk: In, rst: In, start: In, instruction: In[Fields], subject: In[Subject], issue: Out[Issue], left: Out[Fetch],
    right: Out[Fetch], tile: Out[Tile], *, mesh: MeshSizes,
) -> Instances:  # fmt: skip
    """Walk down each column of a product's tiles, and through each tile's terms, one a step.

    Step k of a tile pairs a piece of the left operand's column k with a piece of the right one's row k. A tile's
    last step waits until the result link has room for it.

    Ports: `start`, `instruction` and `subject` (in); `issue` (out); `left` and `right` (out), which stand still
    through a step; `tile` (out), valid at a tile's last digit.
    Latency: 1 from `start`. Throughput: one step in `digits` cycles, or `fetch_cycles` if that is more.
    """
    rows, columns, stride, by_rows = mesh.rows, mesh.columns, mesh.stride, int(mesh.adjugate)
    last_digit, last_phase = mesh.digits - 1, max(mesh.digits, mesh.fetch_cycles) - 1
    rows_across, columns_across = rows * stride, columns * stride
    held, busy, going, closing = like(instruction), bit(), bit(), bit()
    phase, term, link_wait = bits(width_for(last_phase)), like(held.inner), like(held.rows)
    row, column, rows_left = like(held.rows), like(held.rows), like(held.rows)
    height, width, bottom, rightmost = like(held.rows), like(held.rows), bit(), bit()
    left_tile, left_word, right_word = like(held.left), like(held.left), like(held.right)

    @always_comb
    def measure() -> None:
        closing.next = term + 1 == held.inner
        bottom.next = rows_left <= rows
        rightmost.next = held.columns <= columns
        height.next = rows
        if rows_left <= rows:
            height.next = rows_left
        width.next = columns
        if held.columns <= columns:
            width.next = held.columns

    @always_comb
    def decide() -> None:
        going.next = busy and not (closing and phase == 0 and link_wait != 0)

    @always_comb
    def announce() -> None:
        issue.busy.next = busy
        issue.load.next = going and phase == 0
        issue.first.next = going and phase == 0 and term == 0
        left.access.address.next = left_word
        left.access.lanes.next = height
        left.access.across.next = held.left_toeplitz
        left.access.back.next = False
        left.toeplitz.next = held.left_toeplitz
        left.first.next = row
        left.term.next = term
        right.access.address.next = right_word
        right.access.lanes.next = width
        right.access.across.next = not held.right_toeplitz
        right.access.back.next = held.right_toeplitz
        right.toeplitz.next = held.right_toeplitz
        right.first.next = column
        right.term.next = term
        tile.valid.next = going and closing and phase == last_digit
        tile.final.next = bottom and rightmost
        tile.address.next = held.result + row
        tile.rows.next = height
        tile.lanes.next = width

    @always(clk.posedge)
    def walk() -> None:
        if going and closing and phase == 0:
            link_wait.next = height - 1
        elif link_wait != 0:
            link_wait.next = link_wait - 1

        if start:
            busy.next = True
            phase.next = 0
            term.next = 0
            row.next = 0
            column.next = 0
            rows_left.next = instruction.rows
            held.rows.next = instruction.rows
            held.inner.next = instruction.inner
            held.columns.next = instruction.columns
            held.left.next = instruction.left
            held.left_step.next = instruction.left_step
            held.left_toeplitz.next = instruction.left_toeplitz
            held.right.next = instruction.right
            held.right_toeplitz.next = instruction.right_toeplitz
            held.result.next = instruction.result
            left_tile.next = instruction.left
            left_word.next = instruction.left
            right_word.next = instruction.right
            tile.tag.determinant.next = instruction.determinant
            tile.tag.minor.next = instruction.minor
            tile.tag.last.next = subject.ending
            if by_rows == 1:
                tile.pair.i.next = 0
                tile.pair.j.next = instruction.rows
            else:
                tile.pair.i.next = subject.pair.i
                tile.pair.j.next = subject.pair.j
        elif going and phase != last_phase:
            phase.next = phase + 1
        elif going:
            phase.next = 0
            term.next = 0
            if not closing:
                term.next = term + 1
                left_word.next = left_word + held.left_step
                if held.right_toeplitz:
                    right_word.next = right_word + stride
                else:
                    right_word.next = right_word + 1
            elif not bottom:
                row.next = row + rows
                rows_left.next = rows_left - rows
                right_word.next = held.right
                if by_rows == 1:
                    tile.pair.i.next = row + rows
                if held.left_toeplitz:
                    left_tile.next = left_tile + rows_across
                    left_word.next = left_tile + rows_across
                else:
                    left_tile.next = left_tile + rows
                    left_word.next = left_tile + rows
            else:
                busy.next = not rightmost
                row.next = 0
                rows_left.next = held.rows
                left_tile.next = held.left
                left_word.next = held.left
                column.next = column + columns
                held.columns.next = held.columns - columns
                held.result.next = held.result + columns_across
                if held.right_toeplitz:
                    held.right.next = held.right - columns_across
                    right_word.next = held.right - columns_across
                else:
                    held.right.next = held.right + columns_across
                    right_word.next = held.right + columns_across
        if rst:
            busy.next = False
            link_wait.next = 0

    return measure, decide, announce, walk
