"""The whole `fast` core: detection events in, corrections out."""

from detmatch.rtl.blocks import structure
from detmatch.rtl.fast.engine import engine
from detmatch.rtl.fast.match_sender import match_sender
from detmatch.rtl.fast.node_list import node_list
from detmatch.rtl.fast.path_table import path_table
from detmatch.rtl.fast.pfaffian.sizes import PfaffianSizes
from detmatch.rtl.fast.ports import Conclusion, Partnering, Shot
from detmatch.rtl.fast.sizes import EventSizes
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.shell.event_scanner import Scan
from detmatch.rtl.shell.front_end import front_end
from detmatch.rtl.shell.layouts import Identity, ResultLayout, TableLayout
from detmatch.rtl.shell.ports import AxiLite, Loading, Lookup, Stream
from detmatch.rtl.shell.registers import registers
from detmatch.rtl.shell.table_ram import table_ram
from detmatch.rtl.shell.tables import Tables
from detmatch.rtl.signals import In, Instances, Out, bit, bits, like, width_for


@structure
def fast_core(
    clk: In, rst: In, s_axis: In[Stream], m_axis: Out[Stream], s_axil: In[AxiLite], *, sizes: EventSizes,
    pfaffian: PfaffianSizes | None, layout: TableLayout, banks: tuple[int, ...], result: ResultLayout,
    identity: Identity, tables: Tables | None,
) -> Instances:  # fmt: skip
    """Decode shots by potentials and alternating walks, and by Pfaffians where those prove nothing.

    Ports: `s_axis` (in), shot frames, and table frames marked by `tuser`; `m_axis` (out), one word a
    frame; `s_axil` (in), the registers.
    Parameters: `banks`, as for `path_table`; `tables`, what the memories hold at power-up. With None, they must be
    loaded first.
    Latency: depends on the shot. Throughput: one frame at a time.
    """
    slots = 1 << sizes.slot_bits
    header = bits(layout.detector_bits + 1)  # The detector count, under a bit that says the tables are whole.
    scan = Scan(layout.detector_bits)
    loading = Loading(layout)
    table = loading.table
    mapped = like(loading.node_map.data)  # The node map's word for the detector that was found.
    # Each event's column and row of the table, and the number of earlier events within its reach.
    columns = Write(slots, width_for(max(0, layout.nodes - 1)))
    rows = Write(slots, len(table.address))
    spans = Write(slots, sizes.slot_bits)
    shot = Shot()
    lookup = Lookup(sizes.slot_bits)
    entry = like(table.data)
    partnering = Partnering(sizes)
    conclusion = Conclusion(sizes)
    taken = bit()  # A pulse: the result has left, so the next frame may come.
    seed = bits(32)
    # Whether each memory powered up with its contents.
    table_intact = bit()
    node_map_intact = bit()

    return [
        front_end(
            clk=clk, rst=rst, s_axis=s_axis, taken=taken, intact=[table_intact, node_map_intact], header=header,
            scan=scan, loading=loading, layout=layout, tables=tables,
        ),
        table_ram(
            clk=clk, rst=rst, write=loading.node_map, address=scan.detector, data=mapped, intact=node_map_intact,
            depth=max(2, layout.detectors), contents=tables.node_map if tables else (),
        ),
        node_list(
            clk=clk, rst=rst, header=header, scan=scan, mapped=mapped, columns=columns, rows=rows, spans=spans,
            shot=shot, slots=sizes.events,
        ),
        path_table(
            clk=clk, rst=rst, columns=columns, rows=rows, table=table, lookup=lookup, entry=entry, intact=table_intact,
            banks=banks, contents=tables.entries if tables else (),
        ),
        engine(
            clk=clk, rst=rst, seed=seed, opened=scan.opened, spans=spans, shot=shot, lookup=lookup, entry=entry,
            partnering=partnering, conclusion=conclusion, sizes=sizes, pfaffian=pfaffian,
        ),
        match_sender(
            clk=clk, rst=rst, opened=scan.opened, shot=shot, looking=lookup.valid, entry=entry, partnering=partnering,
            conclusion=conclusion, loaded=loading.loaded, taken=taken, m_axis=m_axis, sizes=sizes, result=result,
        ),
        registers(
            clk=clk, rst=rst, s_axil=s_axil, opened=scan.opened, m_axis=m_axis, seed=seed, identity=identity,
            layout=layout,
        ),
    ]  # fmt: skip
