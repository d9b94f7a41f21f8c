"""The state of the tables, which a reset must not clear, and the succession that it selects."""

from collections.abc import Sequence

from myhdl import always, always_comb, concat

from detmatch.rtl.blocks import block, structure
from detmatch.rtl.lib.ram import ram
from detmatch.rtl.shell.table_ram import table_ram
from detmatch.rtl.signals import In, Instances, Out, bit, constant, like
from detmatch.rtl.stream.ports import BandWrites

#: The header's bits: the tables are whole; they are those of power-up; and which copy of the succession is live.
_WHOLE, _FROM_POWER_UP, _LIVE_SUCCESSION = range(3)


@block
def table_guard(
    clk: In, header: In, succession_intact: In, boundaries_intact: In, paths_intact: In, kind: In, usable: Out,
    live_succession: Out, succession_address: Out,
) -> Instances:  # fmt: skip
    """Read the header. Tables from power-up are usable only if each memory got its contents.

    Ports: `header` (in); `succession_intact`, `boundaries_intact` and `paths_intact` (in), each from a `table_ram`;
    `usable` and `live_succession` (out); `kind` (in), and its `succession_address` (out) in the live copy.
    Latency: 1 from `header`, and 0 from `kind`. Throughput: continuous.
    """

    @always(clk.posedge)
    def guard() -> None:
        intact = succession_intact and boundaries_intact and paths_intact
        usable.next = header[_WHOLE] and (intact or not header[_FROM_POWER_UP])
        live_succession.next = header[_LIVE_SUCCESSION]

    @always_comb
    def select() -> None:
        succession_address.next = concat(live_succession, kind)

    return guard, select


@structure
def table_header(
    clk: In, rst: In, writes: In[BandWrites], boundaries_intact: In, paths_intact: In, usable: Out,
    live_succession: Out, kind: In, succession: Out, *, contents: Sequence[int],
) -> Instances:  # fmt: skip
    """Keep the header and both copies of the succession.

    Ports: `writes` (in); those of `table_guard`; `succession` (out), the word of `kind` (in).
    Parameters: `contents`, the succession at power-up. With none, the tables are not usable until they are loaded.
    Latency: 1 from `kind`. Throughput: one read a cycle.
    """
    header = like(writes.header.data)
    succession_address = like(writes.succession.address)
    succession_intact = bit()
    first_header = (1 << _WHOLE | 1 << _FROM_POWER_UP) if contents else 0
    return [
        ram(clk=clk, write=writes.header, address=constant(0, 1), data=header, depth=2, contents=(first_header,)),
        table_ram(
            clk=clk, rst=rst, write=writes.succession, address=succession_address, data=succession,
            intact=succession_intact, depth=1 << len(succession_address), contents=contents,
        ),
        table_guard(
            clk=clk, header=header, succession_intact=succession_intact, boundaries_intact=boundaries_intact,
            paths_intact=paths_intact, kind=kind, usable=usable, live_succession=live_succession,
            succession_address=succession_address,
        ),
    ]  # fmt: skip
