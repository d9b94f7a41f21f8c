"""Reads the vector that a matvec multiplies."""

from myhdl import always, always_comb, concat

from detmatch.rtl.blocks import block
from detmatch.rtl.lib.delay import delay
from detmatch.rtl.paper.work_saving.ports import MatvecStep
from detmatch.rtl.signals import In, Instances, Out, bit, like


@block
def operand_fetch(
    clk: In, rst: In, step: In[MatvecStep], address: Out, stored: In, operand: Out, *, link_latency: int
) -> Instances:
    """Broadcast one entry of the vector, or of the unit vector, to a group's processors.

    Ports: `step` (in); `address` (out) and `stored` (in), the vector memory's read port; `operand` (out).
    Latency: `1 + link_latency`. Throughput: one entry a cycle.
    """
    from_memory = bit()  # `stored` is the entry. The memory takes a cycle, so this is a register.
    is_one = bit()  # The entry is the unit vector's 1.
    entry = like(operand)

    @always_comb
    def locate() -> None:
        address.next = concat(step.bank, step.column)

    @always(clk.posedge)
    def choose() -> None:
        from_memory.next = step.valid and not step.unit
        is_one.next = step.valid and step.unit and step.column == step.pivot
        if from_memory:
            entry.next = stored
        elif is_one:
            entry.next = 1
        else:
            # Between steps too, so that a pause adds nothing to the sums.
            entry.next = 0

    return locate, choose, delay(clk=clk, rst=rst, source=entry, sink=operand, cycles=link_latency - 1)
