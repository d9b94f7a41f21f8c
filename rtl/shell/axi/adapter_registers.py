"""The registers that `detmatch_axi` adds to a core's."""

from myhdl import always, always_comb

from detmatch.rtl.blocks import block
from detmatch.rtl.shell.axi.interrupt_latch import Interrupts
from detmatch.rtl.shell.ports import AxiLite
from detmatch.rtl.signals import In, Instances, Out, bit, bits

#: Byte address, name, access and meaning. A core's own registers lie below the first.
ADAPTER_REGISTERS = (
    (0x80, "tables", "read, write", "1 in bit 0 makes the next frame a table frame; it clears as that frame starts"),
    (0x84, "short_results", "read, write", "1 in bit 0 selects the short form; write it between results"),
    (0x88, "words_in", "read", "the words in the input queue"),
    (0x8C, "words_out", "read", "the words in the output queue"),
    (0xA0, "batches", "read, write", "1 in bit 0 makes each later transfer a batch, unless it is a table frame"),
    (0xA4, "interrupt_enable", "read, write", "the causes that raise `irq`"),
    (0xA8, "interrupt_status", "read, write", "the causes that have occurred; writing 1 to a bit clears it"),
)
#: Bits 6:2 of each address.
_TABLES, _SHORT, _WORDS_IN, _WORDS_OUT, _BATCHES, _ENABLE, _STATUS = (at % 0x80 // 4 for at, *_ in ADAPTER_REGISTERS)
_OKAY = 0
_SLAVE_ERROR = 2


@block
def adapter_registers(
    clk: In,
    rst: In,
    s_axil: In[AxiLite],
    passed: Out[AxiLite],
    may_write: In,
    begun: In,
    words_in: In,
    words_out: In,
    words_beyond: In,
    tables: Out,
    shorten: Out,
    batches: Out,
    causes: Out[Interrupts],
) -> Instances:
    """Answer for the upper half of the addresses (see `ADAPTER_REGISTERS`), and pass the lower half on to the core.

    Ports: `s_axil` (in); `passed` (out), to the core; `may_write` (in), without which a write waits; `begun` (in),
    which clears `tables` (out); `words_in` and `words_out` (in); `words_beyond` (in), which count as part of
    `words_out`; `shorten`, `batches` and `causes` (out).
    Latency: 2, or 1 more than the core's. Throughput: one read and one write at a time.
    """
    cause_bits = len(causes.enabled)

    writing = bit()  # A write is in hand, until its response has been taken.
    write_here = bit()  # It is for these registers, and not the core's.
    address_open = bit()  # Its address has yet to be taken.
    data_open = bit()  # Its data likewise. The core may take the two in either order.
    write_response = bits(2)
    reading = bit()  # The same for a read.
    read_here = bit()
    read_open = bit()
    read_response = bits(2)
    word = bits(32)  # What was read here.

    @always_comb
    def route_writes() -> None:
        answering = writing and not address_open and not data_open
        passed.awaddr.next = s_axil.awaddr
        passed.awvalid.next = address_open and not write_here
        passed.wdata.next = s_axil.wdata
        passed.wstrb.next = s_axil.wstrb
        passed.wvalid.next = data_open and not write_here
        passed.bready.next = answering and s_axil.bready
        s_axil.awready.next = address_open and (write_here or passed.awready)
        s_axil.wready.next = data_open and (write_here or passed.wready)
        s_axil.bvalid.next = answering and (write_here or passed.bvalid)
        s_axil.bresp.next = passed.bresp
        if write_here:
            s_axil.bresp.next = write_response

    @always_comb
    def route_reads() -> None:
        answering = reading and not read_open
        passed.araddr.next = s_axil.araddr
        passed.arvalid.next = read_open and not read_here
        passed.rready.next = answering and s_axil.rready
        s_axil.arready.next = read_open and (read_here or passed.arready)
        s_axil.rvalid.next = answering and (read_here or passed.rvalid)
        s_axil.rresp.next = passed.rresp
        s_axil.rdata.next = passed.rdata
        if read_here:
            s_axil.rresp.next = read_response
            s_axil.rdata.next = word

    @always(clk.posedge)
    def write() -> None:
        causes.handled.next = 0
        if begun:
            tables.next = False
        if s_axil.awready:
            address_open.next = False
        if s_axil.wready:
            data_open.next = False
        if s_axil.bvalid and s_axil.bready:
            writing.next = False
        if not writing and s_axil.awvalid and s_axil.wvalid and may_write:
            writing.next = True
            write_here.next = s_axil.awaddr[7]
            address_open.next = True
            data_open.next = True
        if address_open and write_here:
            write_response.next = _OKAY
            # Every bit that can be written is in the lowest byte.
            if s_axil.awaddr[7:2] == _TABLES:
                if s_axil.wstrb[0]:
                    tables.next = s_axil.wdata[0]
            elif s_axil.awaddr[7:2] == _SHORT:
                if s_axil.wstrb[0]:
                    shorten.next = s_axil.wdata[0]
            elif s_axil.awaddr[7:2] == _BATCHES:
                if s_axil.wstrb[0]:
                    batches.next = s_axil.wdata[0]
            elif s_axil.awaddr[7:2] == _ENABLE:
                if s_axil.wstrb[0]:
                    causes.enabled.next = s_axil.wdata[cause_bits:0]
            elif s_axil.awaddr[7:2] == _STATUS:
                if s_axil.wstrb[0]:
                    causes.handled.next = s_axil.wdata[cause_bits:0]
            else:
                write_response.next = _SLAVE_ERROR
        if rst:
            writing.next = False
            write_here.next = False
            address_open.next = False
            data_open.next = False
            tables.next = False
            shorten.next = False
            batches.next = False
            causes.enabled.next = 0

    @always(clk.posedge)
    def read() -> None:
        if s_axil.arready:
            read_open.next = False
        if s_axil.rvalid and s_axil.rready:
            reading.next = False
        if not reading and s_axil.arvalid:
            reading.next = True
            read_here.next = s_axil.araddr[7]
            read_open.next = True
            read_response.next = _OKAY
            word.next = 0
            if s_axil.araddr[7:2] == _TABLES:
                word.next[0] = tables
            elif s_axil.araddr[7:2] == _SHORT:
                word.next[0] = shorten
            elif s_axil.araddr[7:2] == _WORDS_IN:
                word.next = words_in
            elif s_axil.araddr[7:2] == _WORDS_OUT:
                word.next = words_out + words_beyond
            elif s_axil.araddr[7:2] == _BATCHES:
                word.next[0] = batches
            elif s_axil.araddr[7:2] == _ENABLE:
                word.next = causes.enabled
            elif s_axil.araddr[7:2] == _STATUS:
                word.next = causes.pending
            else:
                read_response.next = _SLAVE_ERROR
        if rst:
            reading.next = False
            read_here.next = False
            read_open.next = False

    return route_writes, route_reads, write, read
