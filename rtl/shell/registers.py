"""The AXI4-Lite registers."""

from myhdl import always, always_comb, modbv

from detmatch.rtl.blocks import block
from detmatch.rtl.shell.codes import BAD_FRAME, STATUS_NAMES, TABLES_LOADED
from detmatch.rtl.shell.layouts import Identity, TableLayout
from detmatch.rtl.shell.ports import AxiLite, Stream
from detmatch.rtl.signals import In, Instances, Out, Watch, bit, bits

IDENTITY = 0x444D4331
#: Byte address, name, access and meaning.
REGISTERS = (
    (0x00, "identity", "read", f"0x{IDENTITY:08X}, the letters DMC1"),
    (0x04, "size", "read", "`word_bits` in bits 15:0, `max_vertices` in bits 31:16"),
    (0x08, "capacity", "read", "detectors in bits 15:0, observables in bits 31:16"),
    (0x0C, "signature", "read", "what a table frame must open with"),
    (0x10, "seed", "read, write", "the perturbation seed; write it between shots"),
    (0x14, "clear", "write", "1 in bit 0 clears the counters and latencies"),
    (0x18, "shots", "read", "shots answered with status 0 to 4"),
    (0x1C, "worst_latency", "read", "most cycles from a shot's first word to its result being offered"),
    *((0x20 + 4 * code, name, "read", f"results with status {code}") for code, name in enumerate(STATUS_NAMES)),
)
#: The registers' numbers: their byte addresses over 4. A counter for each status lies from `_FIRST_COUNTER` to `_END`.
_IDENTITY, _SIZE, _CAPACITY, _SIGNATURE, _SEED, _CLEAR, _SHOTS, _WORST_LATENCY, _FIRST_COUNTER = range(9)
_END = len(REGISTERS)
_OKAY = 0
_SLAVE_ERROR = 2


@block
def registers(
    clk: In,
    rst: In,
    s_axil: In[AxiLite],
    opened: In,
    m_axis: Watch[Stream],
    seed: Out,
    *,
    identity: Identity,
    layout: TableLayout,
) -> Instances:
    """Identity, seed and counters; see `REGISTERS`. Any other access is answered with SLVERR.

    Ports: `s_axil` (in); `opened` (in), a pulse after a frame's first word; `m_axis` (in), watched;
    `seed` (out).
    Latency: 1 for a read, 2 for a write. Throughput: one read in 2 cycles, one write in 3.
    """
    size = identity.max_vertices << 16 | identity.word_bits
    capacity = layout.observables << 16 | layout.detectors
    signature = layout.signature
    seed_high, seed_low = divmod(identity.seed, 1 << 16)
    statuses = TABLES_LOADED + 1

    writing = bit()  # A write's address and data are both taken in this cycle.
    responding = bit()  # Its response is on offer.
    reading = bit()  # A read's data is on offer.
    clear = bit()  # A pulse that clears the counters.
    answered = bit()  # A result left in the last cycle.
    status = bits(3)  # That result's.
    elapsed = bits(32)  # Cycles from the frame's first word until its result is offered.
    shots = bits(32)
    worst = bits(32)
    counters = [bits(32) for _ in range(statuses)]

    @always_comb
    def handshake() -> None:
        s_axil.awready.next = writing
        s_axil.wready.next = writing
        s_axil.bvalid.next = responding
        s_axil.arready.next = not reading
        s_axil.rvalid.next = reading

    @always(clk.posedge)
    def write() -> None:
        writing.next = s_axil.awvalid and s_axil.wvalid and not writing and not responding
        clear.next = False
        if writing:
            responding.next = True
            s_axil.bresp.next = _OKAY
            if s_axil.awaddr[8:2] == _SEED:
                for position in range(32):
                    if s_axil.wstrb[position // 8]:
                        seed.next[position] = s_axil.wdata[position]
            elif s_axil.awaddr[8:2] == _CLEAR:
                clear.next = s_axil.wstrb[0] and s_axil.wdata[0]
            else:
                s_axil.bresp.next = _SLAVE_ERROR
        elif s_axil.bready:
            responding.next = False
        if rst:
            writing.next = False
            responding.next = False
            s_axil.bresp.next = _OKAY
            seed.next[32:16] = seed_high
            seed.next[16:0] = seed_low

    @always(clk.posedge)
    def read() -> None:
        index = modbv(0)[6:]
        index[:] = s_axil.araddr[8:2]
        if reading:
            reading.next = not s_axil.rready
        elif s_axil.arvalid:
            reading.next = True
            s_axil.rresp.next = _OKAY
            s_axil.rdata.next = 0
            if index >= _END:
                s_axil.rresp.next = _SLAVE_ERROR
            elif index >= _FIRST_COUNTER:
                s_axil.rdata.next = counters[index[3:0]]
            elif index == _IDENTITY:
                s_axil.rdata.next = IDENTITY
            elif index == _SIZE:
                s_axil.rdata.next = size
            elif index == _CAPACITY:
                s_axil.rdata.next = capacity
            elif index == _SIGNATURE:
                s_axil.rdata.next = signature
            elif index == _SEED:
                s_axil.rdata.next = seed
            elif index == _SHOTS:
                s_axil.rdata.next = shots
            elif index == _WORST_LATENCY:
                s_axil.rdata.next = worst
        if rst:
            reading.next = False
            s_axil.rresp.next = _OKAY
            s_axil.rdata.next = 0

    @always(clk.posedge)
    def count() -> None:
        answered.next = m_axis.tvalid and m_axis.tready and not rst
        status.next = m_axis.tdata[3:0]
        if opened:
            # `opened` comes a cycle after the first word, and this value shows a cycle after that.
            elapsed.next = 2
        elif not m_axis.tvalid:
            elapsed.next = elapsed + 1
        if answered:
            counters[status].next = counters[status] + 1
            if status < BAD_FRAME:
                shots.next = shots + 1
                if elapsed > worst:
                    worst.next = elapsed
        if rst or clear:
            shots.next = 0
            worst.next = 0
            for code in range(statuses):
                counters[code].next = 0

    return handshake, write, read, count
