"""Writes a table frame into the memories."""

from myhdl import Signal, always, always_comb, block, concat, enum, modbv

from detmatch.rtl.lib.ports import Write
from detmatch.rtl.shape import BEAT_BITS, Shape
from detmatch.rtl.shell.ports import Beat
from detmatch.rtl.signals import Instances, Wire, bit, bits, like, width_for

Part = enum("OPENING", "GRANTED_EVENTS", "NODE_MAP", "ENTRIES", "SURPLUS")


@block
def table_loader(
    clk: Wire,
    rst: Wire,
    beat: Beat,
    header: Write,
    granted: Write,
    node_map: Write,
    table: Write,
    finished: Wire,
    whole: Wire,
    *,
    shape: Shape,
) -> Instances:
    """Load the header, the events taken for granted, the reduced core's node map, and the entries.

    The stored header says that the tables are not whole from a frame's first word to its last, so a frame
    cut short, by its sender or by a reset, cannot leave tables that decode wrongly. A frame whose first
    word is refused changes nothing.

    Ports: `beat` (in); `header`, `granted`, `node_map` and `table` (out), write ports; `finished` (out), a
    pulse after the frame, with `whole` (out) high if it was right.
    Latency: 1. Throughput: one word a cycle.
    """
    count_bits, entry_bits = shape.detector_bits, shape.entry_bits
    signature, capacity = shape.table_signature, shape.detectors
    node_capacity, mapped, map_bits = shape.node_capacity, int(shape.config.reduce), len(node_map.data)
    last_piece = (entry_bits - 1) // BEAT_BITS
    gathered_bits = BEAT_BITS * (last_piece + 1)
    nodes_top = 16 + count_bits
    newest_at = gathered_bits - BEAT_BITS
    part = Signal(Part.OPENING)
    count, nodes, detector, row, column, remaining = (bits(count_bits) for _ in range(6))
    granted_index, address = like(granted.address), like(table.address)
    piece, gathered = bits(width_for(last_piece)), bits(gathered_bits)
    complete, storing = bit(), bit()

    @always_comb
    def present() -> None:
        table.data.next = gathered[entry_bits:0]
        header.data.next = concat(complete, count)
        whole.next = complete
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
        node_map.enable.next = False
        node_map.address.next = detector
        node_map.data.next = beat.data[map_bits:0]
        table.enable.next = False
        table.address.next = address
        finished.next = beat.valid and beat.last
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
                node_map.enable.next = True
                detector.next = detector + 1
                if detector + 1 == count or count == 0:
                    part.next = Part.ENTRIES
            elif part == Part.ENTRIES:
                piece.next = piece + 1
                if piece == last_piece:
                    # Row 0 is the one entry of granted flips, and row r the r entries of node r - 1.
                    piece.next = 0
                    table.enable.next = True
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
            finished.next = False
            storing.next = False
            granted.enable.next = False
            node_map.enable.next = False
            table.enable.next = False

    return present, load
