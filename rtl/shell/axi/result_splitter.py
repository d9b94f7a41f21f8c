"""From a core's wide result to 64-bit words."""

from myhdl import always, always_comb, concat, modbv

from detmatch.rtl.blocks import block
from detmatch.rtl.shell.codes import BEAT_BITS
from detmatch.rtl.shell.layouts import Field, ResultLayout
from detmatch.rtl.shell.ports import Stream
from detmatch.rtl.signals import In, Instances, Out, bit, bits, width_for

_HALF = BEAT_BITS // 2


def short_form(result: ResultLayout) -> ResultLayout:
    """The fields of a result's first 32 bits, and then its flips."""
    first = (field for field in result.fields if field.lowest + field.bits <= _HALF)
    return ResultLayout((*first, Field("flips", _HALF, result.widths["flips"])))


@block
def result_splitter(
    clk: In, rst: In, results: In[Stream], shorten: In, halved: Out[Stream], *, result: ResultLayout
) -> Instances:
    """Send a result a word at a time, lowest first, and take it with its last word.

    Ports: `results` (in); `shorten` (in), to send the `short_form` of results that are yet to be offered; `halved`
    (out), with a flag above the data that only its lower half counts.
    Latency: 0. Throughput: one word a cycle.
    """
    # For the whole form and the short one: its width, its last word, and whether that is only half full.
    whole_bits = result.bits
    brief_bits = short_form(result).bits
    whole_last = (whole_bits - 1) // BEAT_BITS
    brief_last = (brief_bits - 1) // BEAT_BITS
    whole_odd = whole_bits // _HALF % 2
    brief_odd = brief_bits // _HALF % 2
    flips_top, flips_at = result.span("flips")
    brief_top = _HALF + flips_top - flips_at
    amount_bits = width_for(whole_bits)

    index = bits(width_for(whole_last))  # The word on offer.
    ending = bit()  # It is the result's last.
    brief = bit()  # This result goes in the short form.

    @always_comb
    def measure() -> None:
        ending.next = (brief and index == brief_last) or index == whole_last

    @always_comb
    def choose() -> None:
        form = modbv(0)[whole_bits:]
        amount = modbv(0)[amount_bits:]
        half = modbv(0)[1:]
        form[:] = results.tdata
        half[:] = whole_odd
        if brief:
            form[:] = results.tdata[_HALF:0]
            form[brief_top:_HALF] = results.tdata[flips_top:flips_at]
            half[:] = brief_odd
        if not ending:
            half[:] = 0
        amount[:] = index
        amount[:] = amount << 6
        form[:] = form >> amount
        halved.tdata.next = concat(half, form[BEAT_BITS:0])
        halved.tvalid.next = results.tvalid
        halved.tlast.next = ending
        results.tready.next = ending and halved.tready

    @always(clk.posedge)
    def step() -> None:
        if results.tvalid and halved.tready:
            index.next = index + 1
        # The form is chosen only between results, so that none changes while it is on offer.
        if rst or not results.tvalid or (ending and halved.tready):
            index.next = 0
            brief.next = shorten and not rst

    return measure, choose, step


@block
def half_to_keep(halved: In[Stream], m_axis: Out[Stream]) -> Instances:
    """Wiring: the flag above the data becomes `tkeep`.

    Ports: `halved` (in); `m_axis` (out). Latency: 0. Throughput: one word a cycle.
    """

    @always_comb
    def connect() -> None:
        m_axis.tdata.next = halved.tdata[BEAT_BITS:0]
        m_axis.tkeep.next = 0xFF
        if halved.tdata[BEAT_BITS]:
            m_axis.tkeep.next = 0x0F
        m_axis.tvalid.next = halved.tvalid
        m_axis.tlast.next = halved.tlast
        halved.tready.next = m_axis.tready

    return connect
