"""The address generator of a matrix product."""

from myhdl import always, always_comb

from detmatch.rtl.blocks import block
from detmatch.rtl.paper.log_depth.pool.ports import Fetch, Fields, Subject, Tile
from detmatch.rtl.paper.log_depth.pool.sizes import MeshSizes
from detmatch.rtl.signals import Bundle, In, Instances, Out, bit, bits, like, width_for


class Issue(Bundle):
    """`load` marks the first cycle of each step, and `first` that of a tile's first step."""

    def __init__(self) -> None:
        self.busy = bit()
        self.load = bit()
        self.first = bit()


@block
def tile_walker(
    clk: In, rst: In, start: In, instruction: In[Fields], subject: In[Subject], issue: Out[Issue], left: Out[Fetch],
    right: Out[Fetch], tile: Out[Tile], *, mesh: MeshSizes,
) -> Instances:  # fmt: skip
    """Walk down each column of a product's tiles, and through each tile's terms, one a step.

    Step k of a tile pairs a piece of the left operand's column k with a piece of the right one's row k. A tile's
    last step waits until the result link is free for it.

    Ports: `start`, `instruction` and `subject` (in); `issue` (out); `left` and `right` (out), which stand still
    through a step; `tile` (out), valid at a tile's last digit.
    Latency: 1 from `start`. Throughput: one step in `digits` cycles, or `fetch_cycles` if that is more.
    """
    rows = mesh.rows
    columns = mesh.columns
    stride = mesh.stride
    every_row_is_a_minor = int(mesh.adjugate)
    last_digit = mesh.digits - 1
    last_phase = max(mesh.digits, mesh.fetch_cycles) - 1
    rows_across = rows * stride  # A tile's height as a distance between addresses, along a row.
    columns_across = columns * stride
    held = like(instruction)  # The instruction. Its `columns`, `right` and `result` move on with each column of tiles.
    busy = bit()
    stepping = bit()  # Busy, and not waiting for the result link.
    last_term = bit()
    phase = bits(width_for(last_phase))  # The cycle within a step.
    term = like(held.inner)
    link_wait = like(held.rows)  # Cycles until the tile before has left the result link.
    row = like(held.rows)  # The tile's first row within the product.
    column = like(held.rows)
    rows_left = like(held.rows)
    height = like(held.rows)  # Of this tile, which is smaller than the mesh at the product's edges.
    width = like(held.rows)
    bottom = bit()  # The tile is the last of its column.
    rightmost = bit()
    left_tile = like(held.left)  # The left operand's address for this tile's first term.
    left_word = like(held.left)  # The operands' addresses for this step.
    right_word = like(held.right)

    @always_comb
    def measure() -> None:
        last_term.next = term + 1 == held.inner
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
        stepping.next = busy and not (last_term and phase == 0 and link_wait != 0)

    @always_comb
    def announce() -> None:
        issue.busy.next = busy
        issue.load.next = stepping and phase == 0
        issue.first.next = stepping and phase == 0 and term == 0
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
        tile.valid.next = stepping and last_term and phase == last_digit
        tile.final.next = bottom and rightmost
        tile.address.next = held.result + row
        tile.rows.next = height
        tile.lanes.next = width

    @always(clk.posedge)
    def walk() -> None:
        if stepping and last_term and phase == 0:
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
            if every_row_is_a_minor == 1:
                # Column j of the adjugate has j entries above the diagonal, so its height names it.
                tile.pair.i.next = 0
                tile.pair.j.next = instruction.rows
            else:
                tile.pair.i.next = subject.pair.i
                tile.pair.j.next = subject.pair.j
        elif stepping and phase != last_phase:
            phase.next = phase + 1
        elif stepping:
            phase.next = 0
            term.next = 0
            if not last_term:
                # The tile's next term. A Toeplitz factor is stored along a row, so its terms lie a column apart.
                term.next = term + 1
                left_word.next = left_word + held.left_step
                if held.right_toeplitz:
                    right_word.next = right_word + stride
                else:
                    right_word.next = right_word + 1
            elif not bottom:
                # The tile below, with the same columns of the right operand.
                row.next = row + rows
                rows_left.next = rows_left - rows
                right_word.next = held.right
                if every_row_is_a_minor == 1:
                    tile.pair.i.next = row + rows
                if held.left_toeplitz:
                    left_tile.next = left_tile + rows_across
                    left_word.next = left_tile + rows_across
                else:
                    left_tile.next = left_tile + rows
                    left_word.next = left_tile + rows
            else:
                # The top of the next column of tiles, if there is one.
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
