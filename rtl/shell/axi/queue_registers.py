"""The registers that `detmatch_axi` adds to a core's."""

from myhdl import always, always_comb

from detmatch.rtl.blocks import block
from detmatch.rtl.shell.ports import AxiLite
from detmatch.rtl.signals import In, Instances, Out, bit, bits

#: Byte address, name, access and meaning. A core's own registers lie below the first.
QUEUE_REGISTERS = (
    (0x80, "tables", "read, write", "1 in bit 0 makes the next frame a table frame; it clears as that frame starts"),
    (0x84, "short_results", "read, write", "1 in bit 0 selects the short form; write it between results"),
    (0x88, "words_in", "read", "the words in the input queue"),
    (0x8C, "words_out", "read", "the words in the output queue"),
)
_TABLES, _SHORT, _WORDS_IN, _WORDS_OUT = range(4)
_OKAY = 0
_SLAVE_ERROR = 2


@block
def queue_registers(
    clk: In,
    rst: In,
    s_axil: In[AxiLite],
    passed: Out[AxiLite],
    begun: In,
    words_in: In,
    words_out: In,
    tables: Out,
    shorten: Out,
) -> Instances:
    """Answer for the upper half of the addresses (see `QUEUE_REGISTERS`), and pass the lower half on to the core.

    Ports: `s_axil` (in); `passed` (out), to the core; `begun` (in), which clears `tables` (out); `words_in` and
    `words_out` (in); `shorten` (out).
    Latency: 2, or 1 more than the core's. Throughput: one read and one write at a time.
    """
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
        if begun:
            tables.next = False
        if s_axil.awready:
            address_open.next = False
        if s_axil.wready:
            data_open.next = False
        if s_axil.bvalid and s_axil.bready:
            writing.next = False
        if not writing and s_axil.awvalid and s_axil.wvalid:
            writing.next = True
            write_here.next = s_axil.awaddr[7]
            address_open.next = True
            data_open.next = True
        if address_open and write_here:
            write_response.next = _OKAY
            if s_axil.awaddr[7:2] > _SHORT:
                write_response.next = _SLAVE_ERROR
            elif s_axil.wstrb[0]:
                if s_axil.awaddr[7:2] == _TABLES:
                    tables.next = s_axil.wdata[0]
                else:
                    shorten.next = s_axil.wdata[0]
        if rst:
            writing.next = False
            write_here.next = False
            address_open.next = False
            data_open.next = False
            tables.next = False
            shorten.next = False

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
                word.next = words_out
            else:
                read_response.next = _SLAVE_ERROR
        if rst:
            reading.next = False
            read_here.next = False
            read_open.next = False

    return route_writes, route_reads, write, read
