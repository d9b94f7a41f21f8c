"""What whole cores share: the input stream, the loading of tables, and the scan for events."""

from myhdl import always_comb

from detmatch.rtl.blocks import block, structure
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.lib.ram import ram
from detmatch.rtl.shell.codes import BEAT_BITS
from detmatch.rtl.shell.event_scanner import Scan, event_scanner
from detmatch.rtl.shell.layouts import TableLayout
from detmatch.rtl.shell.ports import Beat, Loading, Stream
from detmatch.rtl.shell.table_loader import table_loader
from detmatch.rtl.shell.table_ram import table_ram
from detmatch.rtl.shell.tables import Tables
from detmatch.rtl.signals import In, Instances, Out, Wire, bit, bits, constant, like


@block
def header_gate(stored: In, intact: In, gated: Out) -> Instances:
    """Withdraw the header's word that the tables are whole, if a memory has lost those that it started with.

    Ports: `stored` (in), with a top bit that is set until a table frame replaces the tables; `intact` (in);
    `gated` (out).
    Latency: 0. Throughput: continuous.
    """
    original = len(stored) - 1
    whole = len(stored) - 2

    @always_comb
    def gate() -> None:
        gated.next = stored
        if stored[original] and not intact:
            gated.next[whole] = False

    return gate


@block
def header_view(stored: In, header: Out) -> Instances:
    """Drop the stored header's top bit.

    Ports: `stored` (in); `header` (out).
    Latency: 0. Throughput: continuous.
    """
    header_bits = len(header)

    @always_comb
    def view() -> None:
        header.next = stored[header_bits:0]

    return view


@structure
def front_end(
    clk: In,
    rst: In,
    s_axis: In[Stream],
    taken: In,
    intact: In[list[Wire]],
    header: Out,
    scan: Out[Scan],
    loading: Out[Loading],
    *,
    layout: TableLayout,
    tables: Tables | None,
) -> Instances:
    """Take one frame at a time, and either scan it for events or load it into the memories.

    Ports: `s_axis` (in); `taken` (in), the result has left; `intact` (in), from each `table_ram` of the core;
    `header` (out), the detector count under a bit that says the tables are whole; `scan` and `loading` (out).
    Latency: that of `event_scanner`. Throughput: one word or one event a cycle.
    """
    beats = 1 << (layout.detector_bits - 6)
    header_write = Write(2, len(header) + 1)
    granted_write = Write(beats, BEAT_BITS)
    beat = like(granted_write.address)
    granted = bits(BEAT_BITS)
    table_beat = Beat(BEAT_BITS)
    # Above the count are two flags: the tables are whole, and they are those that the core powered up with.
    stored_header = tables.detectors | (0b11 << layout.detector_bits) if tables else 0
    granted_intact = bit()
    # The header passes through a gate for each memory, and any of them can withdraw it.
    witnesses = [granted_intact, *intact]
    stored = [like(header_write.data) for _ in range(len(witnesses) + 1)]
    ungated = stored[0]
    gated = stored[-1]
    gates = []
    for k, witness in enumerate(witnesses):
        gates.append(header_gate(stored=stored[k], intact=witness, gated=stored[k + 1]))
    return [
        *gates,
        header_view(stored=gated, header=header),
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
        ram(clk=clk, write=header_write, address=constant(0, 1), data=ungated, depth=2, contents=(stored_header,)),
        table_ram(
            clk=clk,
            rst=rst,
            write=granted_write,
            address=beat,
            data=granted,
            intact=granted_intact,
            depth=beats,
            contents=tables.granted_events if tables else (),
        ),
    ]
