"""The `fast` core's table of all pairs."""

from collections.abc import Sequence

from detmatch.rtl.blocks import structure
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.shell.path_lookup import ADDRESS_LATENCY, pair_address
from detmatch.rtl.shell.ports import Lookup
from detmatch.rtl.shell.table_banks import BANK_LATENCY, table_banks
from detmatch.rtl.signals import In, Instances, Out, constant, like, width_for

LATENCY = ADDRESS_LATENCY + BANK_LATENCY


@structure
def path_table(
    clk: In, rst: In, columns: In[Write], rows: In[Write], table: In[Write], lookup: In[Lookup], entry: Out,
    intact: Out, *, banks: tuple[int, ...], contents: Sequence[int],
) -> Instances:  # fmt: skip
    """Read the path between two events. With no look-up, the entry is that of the flips taken for granted.

    Ports: `columns`, `rows` and `table` (in), write ports; `lookup` (in); `entry` (out); `intact` (out), for
    `front_end`.
    Parameters: `banks`, their depths. All but the last are one power of two.
    Latency: `LATENCY`. Throughput: one path a cycle.
    """
    address = like(table.address)
    bank_depth = banks[0]
    bank_contents = tuple(contents[at : at + bank_depth] for at in range(0, len(contents), bank_depth))
    return [
        # This core has one reader, which is tied to both of the block's ports.
        pair_address(clk=clk, columns=columns, rows=rows, for_graph=lookup, for_flips=lookup, address=address),
        table_banks(
            clk=clk, rst=rst, write=table, wanted=constant(1, 1), address=address, data=entry, intact=intact,
            depths=banks, offset_bits=width_for(bank_depth - 1), merge_cycles=0, contents=bank_contents,
        ),
    ]  # fmt: skip
