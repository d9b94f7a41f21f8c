"""The whole core: detection events in, corrections out."""

from detmatch.rtl.lib.ports import Write
from detmatch.rtl.paper.event_list import Shot, event_list
from detmatch.rtl.paper.flip_sender import flip_sender
from detmatch.rtl.paper.graph_builder import graph_builder
from detmatch.rtl.paper.matcher import matcher
from detmatch.rtl.paper.ports import Outcome
from detmatch.rtl.shape import BEAT_BITS, Shape
from detmatch.rtl.shell.event_scanner import Scan
from detmatch.rtl.shell.front_end import Loading, front_end
from detmatch.rtl.shell.path_lookup import path_lookup
from detmatch.rtl.shell.ports import AxiLite, Lookup, Stream
from detmatch.rtl.shell.registers import registers
from detmatch.rtl.shell.tables import Tables
from detmatch.rtl.signals import Instances, Wire, bit, bits, like, structure


@structure
def syndrome_core(
    clk: Wire, rst: Wire, s_axis: Stream, m_axis: Stream, s_axil: AxiLite, *, shape: Shape, tables: Tables | None
) -> Instances:
    """Decode shots against path tables held in block RAM.

    Ports: `s_axis` (in), shot frames, and table frames marked by `tuser`; `m_axis` (out), one word a
    frame; `s_axil` (in), the registers.
    Parameters: `tables`, what the memories hold at power-up; with None, they must be loaded first.
    Latency: the scan, the matcher's, and the flips'. Throughput: one frame at a time.
    """
    header, scan, loading = bits(shape.detector_bits + 1), Scan(shape.detector_bits), Loading(shape)
    slots, table = 1 << shape.slot_bits, loading.table
    columns, rows, shot = Write(slots, shape.detector_bits), Write(slots, len(table.address)), Shot(shape)
    for_graph, for_flips, entry = Lookup(shape), Lookup(shape), like(table.data)
    graph, outcome, seed, unmatchable, taken = Stream(BEAT_BITS), Outcome(shape), bits(32), bit(), bit()
    determinant, determinant_valid = bits(shape.config.word_bits), bit()

    return [
        front_end(clk, rst, s_axis, taken, header, scan, loading, shape=shape, tables=tables),
        event_list(clk, rst, header, scan, columns, rows, shot, most=shape.config.event_limit),
        path_lookup(
            clk, columns, rows, table, for_graph, for_flips, entry,
            depth=shape.table_depth, contents=tables.entries if tables else (),
        ),
        graph_builder(clk, rst, shot, seed, for_graph, entry, graph, unmatchable, shape=shape),
        matcher(clk, rst, graph, outcome, taken, determinant, determinant_valid, shape=shape),
        flip_sender(
            clk, rst, shot, outcome, unmatchable, loading.finished, loading.whole, for_flips, entry, taken, m_axis,
            shape=shape,
        ),
        registers(clk, rst, s_axil, scan.opened, m_axis, seed, shape=shape),
    ]  # fmt: skip
