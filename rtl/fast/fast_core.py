"""The whole reduced core: detection events in, corrections out."""

from detmatch.rtl.fast.event_file import event_file
from detmatch.rtl.fast.match_sender import match_sender
from detmatch.rtl.fast.member_list import member_list
from detmatch.rtl.fast.nearest_path import nearest_path
from detmatch.rtl.fast.neighbour_walk import neighbour_walk
from detmatch.rtl.fast.node_list import node_list
from detmatch.rtl.fast.path_cost import path_cost
from detmatch.rtl.fast.pfaffian.cluster_solver import cluster_solver
from detmatch.rtl.fast.pfaffian.ports import Cluster, Search
from detmatch.rtl.fast.ports import Answer, Nearest, Pending, Probe, Shot, Update, View, Walk
from detmatch.rtl.fast.reduce_control import reduce_control
from detmatch.rtl.fast.row_walk import row_walk
from detmatch.rtl.lib.lut_ram import lut_ram
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.lib.ram import ram
from detmatch.rtl.shape import Shape
from detmatch.rtl.shell.event_scanner import Scan
from detmatch.rtl.shell.front_end import Loading, front_end
from detmatch.rtl.shell.path_lookup import path_lookup
from detmatch.rtl.shell.ports import AxiLite, Lookup, Stream
from detmatch.rtl.shell.registers import registers
from detmatch.rtl.shell.tables import Tables
from detmatch.rtl.signals import Instances, Wire, bit, bits, like, structure, width_for


@structure
def fast_core(
    clk: Wire, rst: Wire, s_axis: Stream, m_axis: Stream, s_axil: AxiLite, *, shape: Shape, tables: Tables | None
) -> Instances:
    """Decode shots by potentials, an exact split into clusters, and Pfaffians.

    Ports: `s_axis` (in), shot frames, and table frames marked by `tuser`; `m_axis` (out), one word a
    frame; `s_axil` (in), the registers.
    Parameters: `tables`, what the memories hold at power-up; with None, they must be loaded first.
    Latency: depends on the shot. Throughput: one frame at a time.
    """
    config, slot_bits, slots = shape.config, shape.slot_bits, 1 << shape.slot_bits
    header, scan, loading = bits(shape.detector_bits + 1), Scan(shape.detector_bits), Loading(shape)
    mapped, shot, table = like(loading.node_map.data), Shot(), loading.table
    columns, rows = Write(slots, width_for(max(0, shape.node_capacity - 1))), Write(slots, len(table.address))
    spans, members = Write(slots, slot_bits), Write(1 << shape.vertex_bits, slot_bits)
    newest, span, slot, mate, member = (bits(slot_bits) for _ in range(5))
    for_neighbours, for_rows, for_edges, reading = (Probe(shape) for _ in range(4))
    lookup, entry, answer, view = Lookup(shape), like(table.data), Answer(shape), View(shape)
    y_i, y_j, gap = (bits(shape.cost_bits) for _ in range(3))
    update, matched, pending, walk = Update(shape), Lookup(shape), Pending(shape), Walk(shape)
    nearest, cluster, search, index = Nearest(shape), Cluster(shape), Search(shape), like(members.address)
    quiet, draft, polish, finish, taken = (bit() for _ in range(5))
    status, seed = bits(3), bits(32)

    return [
        front_end(clk, rst, s_axis, taken, header, scan, loading, shape=shape, tables=tables),
        ram(
            clk,
            loading.node_map,
            scan.detector,
            mapped,
            depth=max(2, shape.detectors or 0),
            contents=tables.node_map if tables else (),
        ),
        node_list(clk, rst, header, scan, mapped, columns, rows, spans, shot, slots=config.event_limit),
        lut_ram(clk, spans, newest, span),
        neighbour_walk(clk, rst, scan.opened, spans.enable, newest, span, for_neighbours, quiet),
        row_walk(clk, rst, walk, shot.events, cluster.count, index, member, slot, mate, for_rows),
        path_lookup(
            clk,
            columns,
            rows,
            table,
            lookup,
            lookup,
            entry,
            depth=shape.table_depth,
            contents=tables.entries if tables else (),
        ),
        path_cost(
            clk,
            rst,
            for_neighbours,
            for_rows,
            for_edges,
            lookup,
            entry,
            reading,
            y_i,
            y_j,
            view,
            answer,
            start=config.first_potential,
        ),
        event_file(
            clk,
            rst,
            scan.opened,
            answer,
            update,
            matched,
            reading,
            y_i,
            y_j,
            view,
            slot,
            mate,
            pending,
            shape=shape,
        ),
        nearest_path(clk, rst, walk.start, answer, cluster.label, gap, nearest),
        member_list(clk, rst, answer, members, cluster),
        lut_ram(clk, members, index, member),
        reduce_control(
            clk,
            rst,
            shot,
            quiet,
            pending,
            walk,
            nearest,
            cluster,
            gap,
            draft,
            polish,
            search,
            y_i,
            update,
            finish,
            status,
            max_vertices=config.max_vertices,
        ),
        cluster_solver(
            clk, rst, seed, members, cluster, draft, polish, for_edges, answer.cost, search, matched, shape=shape
        ),
        match_sender(
            clk,
            rst,
            scan.opened,
            shot,
            answer,
            finish,
            status,
            pending.proved,
            loading.finished,
            loading.whole,
            taken,
            m_axis,
            shape=shape,
        ),
        registers(clk, rst, s_axil, scan.opened, m_axis, seed, shape=shape),
    ]
