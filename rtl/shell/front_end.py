"""What whole cores share: the input stream, the loading of tables, and the scan for events."""

from detmatch.rtl.blocks import structure
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.lib.ram import ram
from detmatch.rtl.shell.codes import BEAT_BITS
from detmatch.rtl.shell.event_scanner import Scan, event_scanner
from detmatch.rtl.shell.layouts import TableLayout
from detmatch.rtl.shell.ports import Beat, Loading, Stream
from detmatch.rtl.shell.table_loader import table_loader
from detmatch.rtl.shell.tables import Tables
from detmatch.rtl.signals import In, Instances, Out, bits, constant, like


@structure
def front_end(
    clk: In,
    rst: In,
    s_axis: In[Stream],
    taken: In,
    header: Out,
    scan: Out[Scan],
    loading: Out[Loading],
    *,
    layout: TableLayout,
    tables: Tables | None,
) -> Instances:
    """Take one frame at a time, and either scan it for events or load it into the memories.

    Ports: `s_axis` (in); `taken` (in), the result has left; `header` (out), the detector count under a bit
    that says the tables are whole; `scan` and `loading` (out).
    Latency: that of `event_scanner`. Throughput: one word or one event a cycle.
    """
    beats = 1 << layout.detector_bits - 6
    header_write, granted_write = Write(2, len(header)), Write(beats, BEAT_BITS)
    beat, granted, table_beat = like(granted_write.address), bits(BEAT_BITS), Beat(BEAT_BITS)
    stored_header = tables.detectors | 1 << layout.detector_bits if tables else 0
    return [
        event_scanner(
            clk=clk,
            rst=rst,
            s_axis=s_axis,
            header=header,
            address=beat,
            granted=granted,
            scan=scan,
            table_beat=table_beat,
            taken=taken,
        ),
        table_loader(
            clk=clk,
            rst=rst,
            beat=table_beat,
            header=header_write,
            granted=granted_write,
            loading=loading,
            layout=layout,
        ),
        ram(clk=clk, write=header_write, address=constant(0, 1), data=header, depth=2, contents=(stored_header,)),
        ram(
            clk=clk,
            write=granted_write,
            address=beat,
            data=granted,
            depth=beats,
            contents=tables.granted_events if tables else (),
        ),
    ]
