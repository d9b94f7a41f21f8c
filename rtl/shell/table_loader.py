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
    count_bits = layout.detector_bits
    entry_bits = layout.entry_bits
    signature = layout.signature
    capacity = layout.detectors
    node_capacity = layout.nodes
    mapped = int(layout.node_map_bits > 0)
    map_bits = len(loading.node_map.data)
    last_piece = (entry_bits - 1) // BEAT_BITS
    gathered_bits = BEAT_BITS * (last_piece + 1)
    nodes_top = 16 + count_bits
    newest_at = gathered_bits - BEAT_BITS

    part = Signal(Part.OPENING)  # The part of the frame that the next word belongs to.
    count = bits(count_bits)  # The detectors and the nodes, as the frame's first word gives them.
    nodes = bits(count_bits)
    remaining = bits(count_bits)  # The detectors whose granted events are yet to come.
    granted_index = like(granted.address)
    detector = bits(count_bits)  # The one whose word of the node map comes next.
    # The next entry, and its place in the table's triangle.
    address = like(loading.table.address)
    row = bits(count_bits)
    column = bits(count_bits)
    piece = bits(width_for(last_piece))  # A wide entry takes several words.
    gathered = bits(gathered_bits)  # They are shifted in from the top.
    complete = bit()  # The frame ended with its last entry.
    storing = bit()  # A pulse that writes the header: not whole after the first word, and `complete` after the last.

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
                # Tables that are too large, or made for another layout, are refused before anything is written.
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
                # One bit a detector, and one word at least.
                granted.enable.next = True
                granted_index.next = granted_index + 1
                remaining.next = remaining - BEAT_BITS
                if remaining <= BEAT_BITS:
                    if mapped == 1:
                        part.next = Part.NODE_MAP
                    else:
                        part.next = Part.ENTRIES
            elif part == Part.NODE_MAP:
                # One word a detector, and one at least.
                loading.node_map.enable.next = True
                detector.next = detector + 1
                if detector + 1 == count or count == 0:
                    part.next = Part.ENTRIES
            elif part == Part.ENTRIES:
                # Rows and columns are counted only to find the last entry, which saves a multiplication.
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
                # SURPLUS. The rest of a frame that was refused, or is too long, is thrown away.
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
