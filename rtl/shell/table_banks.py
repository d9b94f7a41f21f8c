"""A large memory for tables, in banks that each have their own registers."""

from collections.abc import Sequence

from myhdl import always, always_comb

from detmatch.rtl.blocks import block, structure
from detmatch.rtl.lib.delay import delay
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.shell.table_ram import table_ram
from detmatch.rtl.signals import In, Instances, Out, bit, like

#: From an address to its word: the bank's address register, its memory, and its output register.
BANK_LATENCY = 3


@block
def both(first: In, second: In, common: Out) -> Instances:
    """The bits that two signals both have set.

    Ports: `first` and `second` (in); `common` (out). Latency: 0. Throughput: continuous.
    """

    @always_comb
    def combine() -> None:
        common.next = first & second

    return combine


@block
def bank_registers(
    clk: In, rst: In, write: In[Write], own_write: Out[Write], wanted: In, address: In, own_address: Out, stored: In,
    data: Out, *, number: int, offset_bits: int,
) -> Instances:  # fmt: skip
    """Keep what is for this bank. Each register has an enable of its own, so no tool merges it with another bank's.

    Ports: `write`, `wanted` and `address` (in), for all banks; `own_write`, `own_address` (out) and `stored` (in), this
    bank's memory; `data` (out), all ones unless the address was wanted and here.
    Latency: `BANK_LATENCY`. Throughput: one read and one write a cycle.
    """
    own_bits = len(own_address)
    ones = (1 << len(data)) - 1
    reading = bit()  # The memory has an address that was wanted.
    read = bit()  # A cycle later, it has the word.

    @always(clk.posedge)
    def keep() -> None:
        written = write.address >> offset_bits == number
        addressed = address >> offset_bits == number
        own_write.enable.next = write.enable and written and not rst
        if written:
            own_write.address.next = write.address[own_bits:0]
            own_write.data.next = write.data
        if addressed:
            own_address.next = address[own_bits:0]
        reading.next = False
        if wanted:
            reading.next = addressed
        read.next = reading
        data.next = ones
        if read:
            data.next = stored

    return keep


def _bank_contents(contents: Sequence[Sequence[int]], number: int) -> Sequence[int]:
    """A bank beyond the end of the tables starts with a zero, so that `table_ram` counts it as intact."""
    if number < len(contents):
        return contents[number]
    return (0,) if contents else ()


@structure
def table_banks(
    clk: In, rst: In, write: In[Write], wanted: In, address: In, data: Out, intact: Out,
    *, depths: tuple[int, ...], offset_bits: int, merge_cycles: int, contents: Sequence[Sequence[int]],
) -> Instances:  # fmt: skip
    """One memory. An address has a bank's number above `offset_bits`.

    Ports: `write`, `wanted` and `address` (in); `data` (out), all ones if not wanted; `intact` (out), as for
    `table_ram`.
    Latency: `BANK_LATENCY + merge_cycles`. Throughput: one read and one write a cycle.
    """
    writes = [Write(depth, len(data)) for depth in depths]
    addresses = [like(own.address) for own in writes]
    stored = [like(data) for _ in depths]
    # All banks but one give all ones, so the AND of their entries is the word.
    entries = [like(data) for _ in depths]
    witnesses = [bit() for _ in depths]
    parts = []
    for k, depth in enumerate(depths):
        own = _bank_contents(contents, k)
        parts += [
            bank_registers(
                clk=clk, rst=rst, write=write, own_write=writes[k], wanted=wanted, address=address,
                own_address=addresses[k], stored=stored[k], data=entries[k], number=k, offset_bits=offset_bits,
            ),
            table_ram(
                clk=clk, rst=rst, write=writes[k], address=addresses[k], data=stored[k], intact=witnesses[k],
                depth=depth, style="block", contents=own,
            ),
        ]  # fmt: skip
    # Each pair's result joins the end of its list, so the last is that of a tree.
    for k in range(len(depths) - 1):
        for level in (entries, witnesses):
            level.append(like(level[0]))
            parts.append(both(first=level[2 * k], second=level[2 * k + 1], common=level[-1]))
    parts.append(delay(clk=clk, rst=rst, source=entries[-1], sink=data, cycles=merge_cycles))
    parts.append(delay(clk=clk, rst=rst, source=witnesses[-1], sink=intact, cycles=0))
    return parts
