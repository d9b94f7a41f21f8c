"""What the two whole cores share: the input stream, the loading of tables, and the scan for events."""

from detmatch.rtl.lib.ports import Write
from detmatch.rtl.lib.ram import ram
from detmatch.rtl.shape import BEAT_BITS, KEPT_AT, Shape
from detmatch.rtl.shell.event_scanner import Scan, event_scanner
from detmatch.rtl.shell.ports import Beat, Stream
from detmatch.rtl.shell.table_loader import table_loader
from detmatch.rtl.shell.tables import Tables
from detmatch.rtl.signals import Bundle, Instances, Wire, bit, bits, constant, like, structure


class Loading(Bundle):
    """The write ports of the node map and the path table. `finished` pulses after a table frame."""

    def __init__(self, shape: Shape) -> None:
        self.node_map = Write(1 << shape.detector_bits, KEPT_AT + 1)
        self.table = Write(shape.table_depth, shape.entry_bits)
        self.finished, self.whole = bit(), bit()


@structure
def front_end(
    clk: Wire, rst: Wire, s_axis: Stream, taken: Wire, header: Wire, scan: Scan, loading: Loading,
    *, shape: Shape, tables: Tables | None,
) -> Instances:  # fmt: skip
    """Take one frame at a time, and either scan it for events or load it into the memories.

    Ports: `s_axis` (in); `taken` (in), the result has left; `header` (out), the detector count under a bit
    that says the tables are whole; `scan` and `loading` (out).
    Latency: that of `event_scanner`. Throughput: one word or one event a cycle.
    """
    beats = 1 << shape.detector_bits - 6
    header_write, granted_write = Write(2, len(header)), Write(beats, BEAT_BITS)
    beat, granted, table_beat = like(granted_write.address), bits(BEAT_BITS), Beat(BEAT_BITS)
    stored_header = tables.detectors | 1 << shape.detector_bits if tables else 0
    return [
        event_scanner(clk, rst, s_axis, header, beat, granted, scan, table_beat, taken),
        table_loader(
            clk, rst, table_beat, header_write, granted_write, loading.node_map, loading.table,
            loading.finished, loading.whole, shape=shape,
        ),
        ram(clk, header_write, constant(0, 1), header, depth=2, contents=(stored_header,)),
        ram(clk, granted_write, beat, granted, depth=beats, contents=tables.granted_events if tables else ()),
    ]  # fmt: skip
