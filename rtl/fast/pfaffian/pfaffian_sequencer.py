"""The schedule of the square root of Berkowitz's method."""

from myhdl import always, always_comb, modbv

from detmatch.rtl.blocks import block
from detmatch.rtl.fast.pfaffian.ports import Launch, PfaffianStep
from detmatch.rtl.signals import In, Instances, Out, bits, like, width_for


@block
def pfaffian_sequencer(
    clk: In, rst: In, launch: In[Launch], vertices: In, step: Out[PfaffianStep], *, gap: int
) -> Instances:
    """Issue the matvecs of a Pfaffian, or of one column of minors, and then read the result out.

    The Pfaffian has a series of (r + 1) / 2 matvecs for each pivot r from 1 on. The first of a series
    multiplies a unit vector, and so takes one column only. A column of minors takes n / 2 - 1 matvecs.

    Ports: `launch` and `vertices` (in); `step` (out).
    Parameters: `gap`, the idle cycles that a matvec's result needs to come round.
    Latency: 1. Throughput: one column a cycle.
    """
    size_bits = len(vertices)
    final_column = like(step.column)  # Of the matvec in hand.
    waiting = bits(width_for(gap))  # Cycles until its product has come round.

    @always_comb
    def mark() -> None:
        step.last.next = step.valid and step.column == final_column

    @always(clk.posedge)
    def issue() -> None:
        successor = modbv(0)[size_bits:]
        next_degree = modbv(0)[size_bits:]
        successor[:] = step.pivot + 1
        next_degree[:] = step.degree + 1
        step.first.next = False
        if launch.valid:
            # A column of minors takes the whole matrix. The Pfaffian starts from its first row, at pivot 1.
            step.valid.next = True
            step.first.next = True
            step.minor.next = launch.minor
            step.inspect.next = launch.forced
            step.degree.next = 1
            if launch.minor:
                step.pivot.next = launch.pivot
                step.column.next = 0
                step.rows.next = vertices
                final_column.next = vertices - 1
            else:
                step.pivot.next = 1
                step.column.next = 1
                step.rows.next = 1
                final_column.next = 1
        elif step.valid:
            # One column a cycle. After a matvec comes a wait, and after a read-out nothing.
            if step.column != final_column:
                step.column.next = step.column + 1
            else:
                step.valid.next = False
                if not step.inspect:
                    waiting.next = gap
        elif waiting != 0:
            waiting.next = waiting - 1
            if waiting == 1:
                # The product is ready. The series goes on with the next matvec, unless a case below ends it.
                step.valid.next = True
                step.first.next = True
                step.degree.next = next_degree
                step.column.next = 0
                if step.minor:
                    step.inspect.next = next_degree == vertices[size_bits:1]
                elif step.degree == successor[size_bits:1]:
                    # This pivot's series is over. Read the Pfaffian out, or start the next pivot's.
                    if successor == vertices:
                        step.inspect.next = True
                        step.column.next = final_column
                    else:
                        step.degree.next = 1
                        step.pivot.next = successor
                        step.column.next = successor
                        step.rows.next = successor
                        final_column.next = successor
        if rst:
            step.valid.next = False
            waiting.next = 0

    return mark, issue
