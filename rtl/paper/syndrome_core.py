"""The whole core: detection events in, corrections out."""

from detmatch.rtl.blocks import structure
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.paper.event_list import ListedShot, event_list
from detmatch.rtl.paper.flip_sender import flip_sender
from detmatch.rtl.paper.graph_builder import graph_builder
from detmatch.rtl.paper.matcher import matcher
from detmatch.rtl.paper.ports import Determinant, Outcome
from detmatch.rtl.paper.sizes import ArrayChoice, GraphSizes, SetPlan
from detmatch.rtl.shell.codes import BEAT_BITS
from detmatch.rtl.shell.event_scanner import Scan
from detmatch.rtl.shell.front_end import front_end
from detmatch.rtl.shell.layouts import Identity, ResultLayout, TableLayout
from detmatch.rtl.shell.path_lookup import path_lookup
from detmatch.rtl.shell.ports import AxiLite, Loading, Lookup, Stream
from detmatch.rtl.shell.registers import registers
from detmatch.rtl.shell.tables import Tables
from detmatch.rtl.signals import In, Instances, Out, bit, bits, like


@structure
def syndrome_core(
    clk: In,
    rst: In,
    s_axis: In[Stream],
    m_axis: Out[Stream],
    s_axil: In[AxiLite],
    *,
    sizes: GraphSizes,
    plan: SetPlan,
    array: ArrayChoice,
    layout: TableLayout,
    result: ResultLayout,
    identity: Identity,
    tables: Tables | None,
) -> Instances:
    """Decode shots against path tables held in block RAM.

    Ports: `s_axis` (in), shot frames, and table frames marked by `tuser`; `m_axis` (out), one word a
    frame; `s_axil` (in), the registers.
    Parameters: `tables`, what the memories hold at power-up; with None, they must be loaded first.
    Latency: the scan, the matcher's, and the flips'. Throughput: one frame at a time.
    """
    header = bits(layout.detector_bits + 1)
    scan = Scan(layout.detector_bits)
    loading = Loading(layout)
    slots = 1 << sizes.vertex_bits
    table = loading.table
    columns = Write(slots, layout.detector_bits)  # Files each event's detector.
    rows = Write(slots, len(table.address))  # Files where that detector's row of the path table starts.
    shot = ListedShot(sizes)
    for_graph = Lookup(sizes.vertex_bits)  # The path table has two readers, which take turns.
    for_flips = Lookup(sizes.vertex_bits)
    entry = like(table.data)
    graph = Stream(BEAT_BITS)
    outcome = Outcome(sizes)
    seed = bits(32)
    unmatchable = bit()
    determinant = Determinant(sizes)  # Only the path-graph core reports it.
    table_intact = bit()  # The path table has not lost its contents.

    return [
        front_end(
            clk=clk,
            rst=rst,
            s_axis=s_axis,
            taken=outcome.taken,
            intact=[table_intact],
            header=header,
            scan=scan,
            loading=loading,
            layout=layout,
            tables=tables,
        ),
        event_list(
            clk=clk,
            rst=rst,
            header=header,
            scan=scan,
            columns=columns,
            rows=rows,
            shot=shot,
            most=sizes.max_vertices // 2,
        ),
        path_lookup(
            clk=clk,
            rst=rst,
            columns=columns,
            rows=rows,
            table=table,
            for_graph=for_graph,
            for_flips=for_flips,
            entry=entry,
            intact=table_intact,
            depth=layout.depth,
            contents=tables.entries if tables else (),
        ),
        graph_builder(
            clk=clk,
            rst=rst,
            shot=shot,
            seed=seed,
            lookup=for_graph,
            entry=entry,
            graph=graph,
            unmatchable=unmatchable,
            sizes=sizes,
        ),
        matcher(
            clk=clk,
            rst=rst,
            s_axis=graph,
            outcome=outcome,
            determinant=determinant,
            sizes=sizes,
            plan=plan,
            array=array,
        ),
        flip_sender(
            clk=clk,
            rst=rst,
            shot=shot,
            outcome=outcome,
            unmatchable=unmatchable,
            loaded=loading.loaded,
            lookup=for_flips,
            entry=entry,
            m_axis=m_axis,
            sizes=sizes,
            result=result,
        ),
        registers(
            clk=clk,
            rst=rst,
            s_axil=s_axil,
            opened=scan.opened,
            m_axis=m_axis,
            seed=seed,
            identity=identity,
            layout=layout,
        ),
    ]
