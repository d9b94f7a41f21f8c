"""Writes a table frame into the memories."""

from myhdl import Signal, always, always_comb, concat, enum, modbv

from detmatch.rtl.blocks import block
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.shell.codes import BEAT_BITS
from detmatch.rtl.shell.layouts import TableLayout
from detmatch.rtl.shell.ports import Beat, Loading
from detmatch.rtl.signals import In, Instances, Out, bit, bits, like, width_for

Part = enum("OPENING", "GRANTED_EVENTS", "NODE_MAP", "ENTRIES", "SURPLUS")


@block
def table_loader(
    clk: In,
    rst: In,
    beat: In[Beat],
    header: Out[Write],
    granted: Out[Write],
    loading: Out[Loading],
    *,
    layout: TableLayout,
) -> Instances:
    """Load the header, the events taken for granted, the node map if there is one, and the entries.

    The stored header says that the tables are not whole from a frame's first word to its last, so a frame
    cut short, by its sender or by a reset, cannot leave tables that decode wrongly. A frame whose first
    word is refused changes nothing.

    Ports: `beat` (in); `header` and `granted` (out), write ports; `loading` (out).
    Latency: 1. Throughput: one word a cycle.
    """
    count_bits, entry_bits = layout.detector_bits, layout.entry_bits
    signature, capacity = layout.signature, layout.detectors
    node_capacity, mapped, map_bits = layout.nodes, int(layout.node_map_bits > 0), len(loading.node_map.data)
    last_piece = (entry_bits - 1) // BEAT_BITS
    gathered_bits = BEAT_BITS * (last_piece + 1)
    nodes_top = 16 + count_bits
    newest_at = gathered_bits - BEAT_BITS
    part = Signal(Part.OPENING)
    count, nodes, detector, row, column, remaining = (bits(count_bits) for _ in range(6))
    granted_index, address = like(granted.address), like(loading.table.address)
    piece, gathered = bits(width_for(last_piece)), bits(gathered_bits)
    complete, storing = bit(), bit()

    @always_comb
    def present() -> None:
        loading.table.data.next = gathered[entry_bits:0]
        header.data.next = concat(complete, count)
        loading.loaded.whole.next = complete
        # The registers hold anything until the first reset.
        header.enable.next = storing and not rst

    @always(clk.posedge)
    def load() -> None:
        shifted = modbv(0)[gathered_bits:]
        storing.next = False
        header.address.next = 0
        granted.enable.next = False
        granted.address.next = granted_index
        granted.data.next = beat.data
        loading.node_map.enable.next = False
        loading.node_map.address.next = detector
        loading.node_map.data.next = beat.data[map_bits:0]
        loading.table.enable.next = False
        loading.table.address.next = address
        loading.loaded.finished.next = beat.valid and beat.last
        if beat.valid:
            complete.next = False
            shifted[:] = gathered >> BEAT_BITS
            shifted[gathered_bits:newest_at] = beat.data
            gathered.next = shifted
            if part == Part.OPENING:
                count.next = beat.data[count_bits:0]
                remaining.next = beat.data[count_bits:0]
                nodes.next = beat.data[nodes_top:16]
                detector.next = 0
                granted_index.next = 0
                address.next = 0
                piece.next = 0
                row.next = 0
                column.next = 0
                if beat.data[64:32] == signature and beat.data[16:0] <= capacity and beat.data[32:16] <= node_capacity:
                    storing.next = True
                    part.next = Part.GRANTED_EVENTS
                else:
                    part.next = Part.SURPLUS
            elif part == Part.GRANTED_EVENTS:
                granted.enable.next = True
                granted_index.next = granted_index + 1
                remaining.next = remaining - BEAT_BITS
                if remaining <= BEAT_BITS:
                    if mapped == 1:
                        part.next = Part.NODE_MAP
                    else:
                        part.next = Part.ENTRIES
            elif part == Part.NODE_MAP:
                loading.node_map.enable.next = True
                detector.next = detector + 1
                if detector + 1 == count or count == 0:
                    part.next = Part.ENTRIES
            elif part == Part.ENTRIES:
                piece.next = piece + 1
                if piece == last_piece:
                    # Row 0 is the one entry of granted flips, and row r the r entries of node r - 1.
                    piece.next = 0
                    loading.table.enable.next = True
                    address.next = address + 1
                    column.next = column + 1
                    if column == row:
                        row.next = row + 1
                        column.next = 1
                        if row == nodes:
                            storing.next = True
                            complete.next = beat.last
                            part.next = Part.SURPLUS
            else:
                part.next = Part.SURPLUS
            if beat.last:
                part.next = Part.OPENING
        if rst:
            part.next = Part.OPENING
            loading.loaded.finished.next = False
            storing.next = False
            granted.enable.next = False
            loading.node_map.enable.next = False
            loading.table.enable.next = False

    return present, load
