"""The work-saving schedule: the order of matvecs in one batch."""

from myhdl import always, always_comb, modbv

from detmatch.rtl.blocks import block
from detmatch.rtl.paper.work_saving.ports import MatvecStep
from detmatch.rtl.signals import In, Instances, Out, bit, bits, like, width_for


@block
def sequencer(
    clk: In, rst: In, launch: In, vertices: In, step: Out[MatvecStep], *, lanes: int, loop_latency: int
) -> Instances:
    """Issue Berkowitz's steps for sizes 2 to n, then columns 0 to n-2 of the adjugate.

    Coefficients of odd degree are zero, so the step of size m needs m matvecs if m is even and m - 1 if
    not. A column of the adjugate needs n - 1. A matvec reads what the one before it wrote, in the order it
    was written, so it waits only until that one's last rows can reach memory in time.

    Ports: `launch` (in), a pulse; `vertices` (in), even and at least 2; `step` (out).
    Parameters: `loop_latency`, the cycles from reading a row's last term to reading the row's sum.
    Latency: 2 from `launch` to the first step. Throughput: one step a cycle, but for those waits.
    """
    longest_wait = loop_latency - 1
    reach_bits = len(step.size) + 1
    running = bit()
    # These registers are the next step's fields. `MatvecStep` says what each means.
    unit = bit()
    bank = bit()
    minor = bit()
    row = like(step.row)
    column = like(step.column)
    pivot = like(step.pivot)
    size = like(step.size)
    degree = like(step.degree)
    last_degree = like(step.degree)  # That of the series' last matvec.
    last_column = like(step.column)  # `size` - 1.
    pause = bits(width_for(longest_wait))  # Cycles until the vector can be read.
    ending = bit()

    @always_comb
    def spot_ending() -> None:
        if minor:
            ending.next = pivot + 1 == last_column
        else:
            ending.next = size == vertices

    @always(clk.posedge)
    def advance() -> None:
        next_row = modbv(0)[reach_bits:]
        next_row[:] = row + lanes
        step.valid.next = running and pause == 0
        step.first.next = column == 0
        step.last.next = running and column == last_column
        step.unit.next = unit
        step.bank.next = bank
        step.minor.next = minor
        step.closing.next = degree == last_degree
        step.ending.next = ending
        step.row.next = row
        step.column.next = column
        step.pivot.next = pivot
        step.size.next = size
        step.degree.next = degree

        if launch or rst:
            # Start at the leading 2 x 2 block, since the 1 x 1 block is zero.
            running.next = not rst
            unit.next = True
            bank.next = False
            minor.next = False
            row.next = 0
            column.next = 0
            pivot.next = 1
            size.next = 2
            last_column.next = 1
            degree.next = 1
            last_degree.next = 2
            pause.next = 0
        elif pause != 0:
            pause.next = pause - 1
        elif running and column != last_column:
            column.next = column + 1
        elif running:
            column.next = 0
            if next_row < size:
                # The same matvec goes on with its next block of rows.
                row.next = next_row
            else:
                row.next = 0
                # The matvec is over, and the next reads what it wrote.
                bank.next = not bank
                unit.next = degree == last_degree
                if degree != last_degree:
                    degree.next = degree + 1
                    # The earlier blocks' `row` entries are read first, and hide that much of the wait.
                    if row < longest_wait:
                        pause.next = longest_wait - row
                else:
                    degree.next = 1
                    if minor:
                        # A column of the adjugate is complete.
                        pivot.next = pivot + 1
                        running.next = not ending
                    elif ending:
                        # The polynomial is complete, so the adjugate can begin.
                        minor.next = True
                        pivot.next = 0
                        last_degree.next = last_column
                    else:
                        # Berkowitz's next step takes in one more row and column.
                        pivot.next = size
                        last_column.next = size
                        size.next = size + 1
                        if size[0]:
                            # The new size is even, so the series gains two matvecs.
                            last_degree.next = size + 1
        if rst:
            step.valid.next = False
            step.last.next = False

    return spot_ending, advance
