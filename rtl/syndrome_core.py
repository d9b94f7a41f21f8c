"""The whole core: detection events in, corrections out."""

from detmatch.rtl.bundles import AxiLite, Beat, Lookup, Outcome, Stream, Write
from detmatch.rtl.event_list import Shot, event_list
from detmatch.rtl.event_scanner import Scan, event_scanner
from detmatch.rtl.flip_sender import flip_sender
from detmatch.rtl.frames import Tables
from detmatch.rtl.graph_builder import graph_builder
from detmatch.rtl.matcher import matcher
from detmatch.rtl.path_lookup import path_lookup
from detmatch.rtl.ram import ram
from detmatch.rtl.registers import registers
from detmatch.rtl.shape import BEAT_BITS, Shape
from detmatch.rtl.signals import Instances, Wire, bit, bits, constant, like, structure
from detmatch.rtl.table_loader import table_loader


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
    detector_bits, event_slots = shape.detector_bits, 1 << shape.vertex_bits
    beats = 1 << detector_bits - 6
    header_write, granted_write = Write(2, detector_bits + 1), Write(beats, BEAT_BITS)
    table = Write(shape.table_depth, shape.entry_bits)
    columns, rows = Write(event_slots, detector_bits), Write(event_slots, len(table.address))
    header, beat, granted = like(header_write.data), like(granted_write.address), bits(BEAT_BITS)
    scan, shot, table_beat = Scan(detector_bits), Shot(shape), Beat(BEAT_BITS)
    for_graph, for_flips, entry = Lookup(shape), Lookup(shape), like(table.data)
    graph, outcome, seed = Stream(BEAT_BITS), Outcome(shape), bits(32)
    unmatchable, tables_finished, tables_whole, taken = bit(), bit(), bit(), bit()
    determinant, determinant_valid = bits(shape.config.word_bits), bit()
    stored_header = tables.detectors | 1 << detector_bits if tables else 0

    return [
        event_scanner(clk, rst, s_axis, header, beat, granted, scan, table_beat, taken),
        table_loader(
            clk, rst, table_beat, header_write, granted_write, table, tables_finished, tables_whole, shape=shape
        ),
        ram(clk, header_write, constant(0, 1), header, depth=2, contents=(stored_header,)),
        ram(clk, granted_write, beat, granted, depth=beats, contents=tables.granted_events if tables else ()),
        event_list(clk, rst, header, scan, columns, rows, shot, most=shape.config.max_vertices // 2),
        path_lookup(
            clk, columns, rows, table, for_graph, for_flips, entry,
            depth=shape.table_depth, contents=tables.entries if tables else (),
        ),
        graph_builder(clk, rst, shot, seed, for_graph, entry, graph, unmatchable, shape=shape),
        matcher(clk, rst, graph, outcome, taken, determinant, determinant_valid, shape=shape),
        flip_sender(
            clk, rst, shot, outcome, unmatchable, tables_finished, tables_whole, for_flips, entry, taken, m_axis,
            shape=shape,
        ),
        registers(clk, rst, s_axil, scan.opened, m_axis, seed, shape=shape),
    ]  # fmt: skip
