"""The whole `fast` core: detection events in, corrections out."""

from detmatch.rtl.blocks import structure
from detmatch.rtl.fast.event_file import event_file
from detmatch.rtl.fast.match_sender import match_sender
from detmatch.rtl.fast.member_list import member_list
from detmatch.rtl.fast.nearest_path import nearest_path
from detmatch.rtl.fast.neighbour_walk import neighbour_walk
from detmatch.rtl.fast.node_list import node_list
from detmatch.rtl.fast.path_cost import path_cost
from detmatch.rtl.fast.pfaffian.cluster_solver import cluster_solver
from detmatch.rtl.fast.pfaffian.ports import Cluster, Search
from detmatch.rtl.fast.pfaffian.sizes import PfaffianSizes
from detmatch.rtl.fast.ports import Answer, Nearest, Pending, Probe, Shot, Update, View, Walk
from detmatch.rtl.fast.reduce_control import reduce_control
from detmatch.rtl.fast.row_walk import row_walk
from detmatch.rtl.fast.sizes import EventSizes
from detmatch.rtl.lib.lut_ram import lut_ram
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.shell.event_scanner import Scan
from detmatch.rtl.shell.front_end import front_end
from detmatch.rtl.shell.layouts import Identity, ResultLayout, TableLayout
from detmatch.rtl.shell.path_lookup import path_lookup
from detmatch.rtl.shell.ports import AxiLite, Loading, Lookup, Stream
from detmatch.rtl.shell.registers import registers
from detmatch.rtl.shell.table_ram import table_ram
from detmatch.rtl.shell.tables import Tables
from detmatch.rtl.signals import In, Instances, Out, bit, bits, like, width_for


@structure
def fast_core(
    clk: In,
    rst: In,
    s_axis: In[Stream],
    m_axis: Out[Stream],
    s_axil: In[AxiLite],
    *,
    sizes: EventSizes,
    pfaffian: PfaffianSizes,
    layout: TableLayout,
    result: ResultLayout,
    identity: Identity,
    tables: Tables | None,
) -> Instances:
    """Decode shots by potentials, an exact split into clusters, and Pfaffians.

    Ports: `s_axis` (in), shot frames, and table frames marked by `tuser`; `m_axis` (out), one word a
    frame; `s_axil` (in), the registers.
    Parameters: `tables`, what the memories hold at power-up; with None, they must be loaded first.
    Latency: depends on the shot. Throughput: one frame at a time.
    """
    slot_bits, slots = sizes.slot_bits, 1 << sizes.slot_bits
    header, scan, loading = bits(layout.detector_bits + 1), Scan(layout.detector_bits), Loading(layout)
    mapped, shot, table = like(loading.node_map.data), Shot(), loading.table
    columns, rows = Write(slots, width_for(max(0, layout.nodes - 1))), Write(slots, len(table.address))
    spans, members = Write(slots, slot_bits), Write(1 << pfaffian.vertex_bits, slot_bits)
    newest, span, slot, mate, member = (bits(slot_bits) for _ in range(5))
    for_neighbours, for_rows, for_edges, reading = (Probe(sizes) for _ in range(4))
    lookup, entry, answer, view = Lookup(sizes.slot_bits), like(table.data), Answer(sizes), View(sizes)
    y_i, y_j, gap = (bits(sizes.cost_bits) for _ in range(3))
    update, matched, pending, walk = Update(sizes), Lookup(sizes.slot_bits), Pending(sizes), Walk(sizes)
    nearest, cluster, search, index = (
        Nearest(sizes),
        Cluster(pfaffian, slot_bits),
        Search(pfaffian),
        like(members.address),
    )
    quiet, draft, polish, finish, taken = (bit() for _ in range(5))
    status, seed = bits(3), bits(32)
    intact = [bit(), bit()]

    return [
        front_end(
            clk=clk,
            rst=rst,
            s_axis=s_axis,
            taken=taken,
            intact=intact,
            header=header,
            scan=scan,
            loading=loading,
            layout=layout,
            tables=tables,
        ),
        table_ram(
            clk=clk,
            rst=rst,
            write=loading.node_map,
            address=scan.detector,
            data=mapped,
            intact=intact[1],
            depth=max(2, layout.detectors),
            contents=tables.node_map if tables else (),
        ),
        node_list(
            clk=clk,
            rst=rst,
            header=header,
            scan=scan,
            mapped=mapped,
            columns=columns,
            rows=rows,
            spans=spans,
            shot=shot,
            slots=sizes.events,
        ),
        lut_ram(clk=clk, write=spans, address=newest, data=span),
        neighbour_walk(
            clk=clk,
            rst=rst,
            opened=scan.opened,
            filed=spans.enable,
            slot=newest,
            span=span,
            probe=for_neighbours,
            quiet=quiet,
        ),
        row_walk(
            clk=clk,
            rst=rst,
            walk=walk,
            events=shot.events,
            members=cluster.count,
            index=index,
            member=member,
            slot=slot,
            mate=mate,
            probe=for_rows,
        ),
        path_lookup(
            clk=clk,
            rst=rst,
            columns=columns,
            rows=rows,
            table=table,
            for_graph=lookup,
            for_flips=lookup,
            entry=entry,
            intact=intact[0],
            depth=layout.depth,
            contents=tables.entries if tables else (),
        ),
        path_cost(
            clk=clk,
            rst=rst,
            first=for_neighbours,
            second=for_rows,
            third=for_edges,
            lookup=lookup,
            entry=entry,
            reading=reading,
            y_i=y_i,
            y_j=y_j,
            view=view,
            answer=answer,
            start=sizes.first_potential,
        ),
        event_file(
            clk=clk,
            rst=rst,
            opened=scan.opened,
            answer=answer,
            update=update,
            matched=matched,
            reading=reading,
            y_i=y_i,
            y_j=y_j,
            view=view,
            slot=slot,
            mate=mate,
            pending=pending,
            sizes=sizes,
        ),
        nearest_path(
            clk=clk, rst=rst, start=walk.start, answer=answer, own_label=cluster.label, gap=gap, nearest=nearest
        ),
        member_list(clk=clk, rst=rst, answer=answer, members=members, cluster=cluster),
        lut_ram(clk=clk, write=members, address=index, data=member),
        reduce_control(
            clk=clk,
            rst=rst,
            shot=shot,
            quiet=quiet,
            pending=pending,
            walk=walk,
            nearest=nearest,
            cluster=cluster,
            gap=gap,
            draft=draft,
            polish=polish,
            search=search,
            y_i=y_i,
            update=update,
            finish=finish,
            status=status,
            max_vertices=pfaffian.max_vertices,
        ),
        cluster_solver(
            clk=clk,
            rst=rst,
            seed=seed,
            members=members,
            cluster=cluster,
            draft=draft,
            polish=polish,
            probe=for_edges,
            cost=answer.cost,
            search=search,
            matched=matched,
            sizes=pfaffian,
        ),
        match_sender(
            clk=clk,
            rst=rst,
            opened=scan.opened,
            shot=shot,
            answer=answer,
            finish=finish,
            status=status,
            proved=pending.proved,
            loaded=loading.loaded,
            taken=taken,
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
