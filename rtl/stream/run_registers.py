"""The registers that `stream` has beside those of every whole core."""

import copy

from myhdl import always, always_comb

from detmatch.rtl.blocks import block, structure
from detmatch.rtl.shell.codes import BAD_FRAME
from detmatch.rtl.shell.layouts import Identity, TableLayout
from detmatch.rtl.shell.ports import AxiLite, Stream
from detmatch.rtl.shell.registers import REGISTERS, registers
from detmatch.rtl.signals import In, Instances, Out, Watch, bit, bits, like
from detmatch.rtl.stream.ports import Progress
from detmatch.rtl.stream.sizes import OVERRUN, STATUS_BITS

_MEANINGS = {
    "capacity": "the bits of the widest round in bits 15:0, observables in bits 31:16",
    "shots": "runs answered with status 0 to 4",
    "worst_latency": "most cycles from a last round's first word to the result being offered, for status 0 to 4",
}
#: Byte address, name, access and meaning.
STREAM_REGISTERS = (
    *((at, name, access, _MEANINGS.get(name, meaning)) for at, name, access, meaning in REGISTERS),
    (0x40, "overrun", "read", f"results with status {OVERRUN}"),
    (0x44, "run_status", "read", "the status of the run in hand, which stays until its result"),
    (0x48, "rounds", "read", "the rounds of the run in hand that have entered the window"),
    (0x4C, "flips", "read", "the flips of the paths that it has committed"),
    (0x50, "backlog", "read", "the rounds in the FIFO"),
    (0x54, "worst_backlog", "read", "the most rounds that have been in the FIFO"),
)
_WORD_ADDRESS = {name: at // 4 for at, name, _, _ in STREAM_REGISTERS}
# MyHDL converts plain names only.
_CLEAR = _WORD_ADDRESS["clear"]
_WORST = _WORD_ADDRESS["worst_latency"]
_OVERRUNS = _WORD_ADDRESS["overrun"]
_STATUS = _WORD_ADDRESS["run_status"]
_ROUNDS = _WORD_ADDRESS["rounds"]
_FLIPS = _WORD_ADDRESS["flips"]
_BACKLOG = _WORD_ADDRESS["backlog"]
_WORST_BACKLOG = _WORD_ADDRESS["worst_backlog"]


@block
def run_words(
    clk: In, rst: In, asked: Watch[AxiLite], rdata: Out, rresp: Out, common_rdata: In, common_rresp: In,
    m_axis: Watch[Stream], counted: Out, now: In, progress: In[Progress], lost: In, backlog: In,
) -> Instances:  # fmt: skip
    """Answer the reads of the stream's own registers in place of the common block.

    Ports: `asked` (in), the common block's port, watched; `rdata` and `rresp` (out), in place of the common ones (in);
    `m_axis` (in), watched; `counted` (out), its `tvalid` but for an overrun; `now`, `progress` and `backlog` (in);
    `lost` (in), the FIFO has dropped a round of the run that is arriving.
    Latency: 1 for a read. Throughput: one read in 2 cycles.
    """
    own = bit()  # The read in hand is of one of these registers, and `word` is its answer.
    word = bits(32)
    clear = bit()
    timed = bit()  # A decoded run was answered in the last cycle, after `response` cycles.
    response = bits(32)
    overran = bit()
    worst = bits(32)
    overruns = bits(32)
    worst_backlog = like(backlog)

    @always_comb
    def answer() -> None:
        counted.next = m_axis.tvalid and m_axis.tdata[STATUS_BITS:0] != OVERRUN
        rdata.next = common_rdata
        rresp.next = common_rresp
        if own:
            rdata.next = word
            rresp.next = 0

    @always(clk.posedge)
    def read() -> None:
        if asked.arvalid and asked.arready:
            own.next = True
            if asked.araddr[8:2] == _WORST:
                word.next = worst
            elif asked.araddr[8:2] == _OVERRUNS:
                word.next = overruns
            elif asked.araddr[8:2] == _STATUS:
                word.next = progress.status
                if lost:
                    word.next = OVERRUN
            elif asked.araddr[8:2] == _ROUNDS:
                word.next = progress.rounds
            elif asked.araddr[8:2] == _FLIPS:
                word.next = progress.flips
            elif asked.araddr[8:2] == _BACKLOG:
                word.next = backlog
            elif asked.araddr[8:2] == _WORST_BACKLOG:
                word.next = worst_backlog
            else:
                own.next = False
        if rst:
            own.next = False

    @always(clk.posedge)
    def count() -> None:
        clear.next = asked.awready and asked.awaddr[8:2] == _CLEAR and asked.wstrb[0] and asked.wdata[0]
        response.next = now - progress.stamp
        timed.next = progress.answered and m_axis.tdata[STATUS_BITS:0] < BAD_FRAME and not rst
        overran.next = progress.answered and m_axis.tdata[STATUS_BITS:0] == OVERRUN and not rst
        if timed and response > worst:
            worst.next = response
        if overran:
            overruns.next = overruns + 1
        if backlog > worst_backlog:
            worst_backlog.next = backlog
        if rst or clear:
            worst.next = 0
            overruns.next = 0
            worst_backlog.next = 0

    return answer, read, count


@structure
def run_registers(
    clk: In, rst: In, s_axil: In[AxiLite], m_axis: Watch[Stream], now: In, progress: In[Progress], lost: In,
    backlog: In, seed: Out, *, identity: Identity, layout: TableLayout,
) -> Instances:  # fmt: skip
    """All of `STREAM_REGISTERS`. Any other access is answered with SLVERR.

    Ports: `s_axil` (in); `m_axis` (in), watched; `now`, `progress`, `lost` and `backlog` (in); `seed` (out).
    Latency: 1 for a read, 2 for a write. Throughput: one read in 2 cycles, one write in 3.
    """
    # The common block sees the same ports, but its answers to reads pass through `run_words`, and it sees no overrun.
    common = copy.copy(s_axil)
    common.rdata = like(s_axil.rdata)
    common.rresp = like(s_axil.rresp)
    results = copy.copy(m_axis)
    results.tvalid = bit()
    return [
        registers(
            clk=clk, rst=rst, s_axil=common, opened=rst, m_axis=results, seed=seed, identity=identity, layout=layout
        ),
        run_words(
            clk=clk, rst=rst, asked=common, rdata=s_axil.rdata, rresp=s_axil.rresp, common_rdata=common.rdata,
            common_rresp=common.rresp, m_axis=m_axis, counted=results.tvalid, now=now, progress=progress, lost=lost,
            backlog=backlog,
        ),
    ]  # fmt: skip
