"""Adds up the matched paths, and answers every frame."""

from myhdl import always, always_comb, modbv

from detmatch.rtl.blocks import block
from detmatch.rtl.fast.ports import FINAL, Answer, Shot
from detmatch.rtl.fast.sizes import EventSizes
from detmatch.rtl.shell.codes import BAD_FRAME, OK, TABLES_LOADED
from detmatch.rtl.shell.layouts import ResultLayout
from detmatch.rtl.shell.ports import Loaded, Stream
from detmatch.rtl.signals import In, Instances, Out, bit, bits, like


@block
def match_sender(
    clk: In,
    rst: In,
    opened: In,
    shot: In[Shot],
    answer: In[Answer],
    finish: In,
    status: In,
    proved: In,
    loaded: In[Loaded],
    taken: Out,
    m_axis: Out[Stream],
    *,
    sizes: EventSizes,
    result: ResultLayout,
) -> Instances:
    """Collect weight, flips and partners from the FINAL walk. An event at the boundary is its own partner.

    Ports: `opened` (in), a new frame; `shot` and `answer` (in); `finish`, `status` and `proved` (in);
    `loaded` (in), for the answer to a table frame; `taken` and `m_axis` (out).
    Latency: 1 from the last answer, `finish` or `loaded.finished`. Throughput: one event a cycle.
    """
    slots, slot_bits, result_bits = sizes.events, sizes.slot_bits, result.bits
    weight_top, proved_at = result.span("weight")[0], result.span("proved")[1]
    flips_top, flips_at = result.span("flips")
    partners_top, partners_at = result.span("partners")
    sending, for_shot, weight, partners = bit(), bit(), bits(sizes.weight_bits), bits(sizes.partner_bits)
    flips, granted = like(answer.flips), like(answer.flips)

    @always(clk.posedge)
    def collect() -> None:
        partner = modbv(0)[slot_bits:]
        partner[:] = answer.j
        if answer.detour:
            partner[:] = answer.i
        if not answer.valid:
            granted.next = answer.flips
        if opened:
            weight.next = 0
            flips.next = 0
            partners.next = 0
        elif answer.valid and answer.kind == FINAL:
            for s in range(slots):
                if answer.i == s:
                    for b in range(slot_bits):
                        partners.next[s * slot_bits + b] = partner[b]
            if answer.i <= answer.j:
                weight.next = weight + answer.weight
                flips.next = flips ^ answer.flips

        if rst or (sending and m_axis.tready):
            sending.next = False
        elif finish or loaded.finished or (answer.valid and answer.last and answer.kind == FINAL):
            sending.next = True
            for_shot.next = not loaded.finished

    @always_comb
    def pack() -> None:
        word = modbv(0)[result_bits:]
        word[:] = 0
        if for_shot:
            word[3:0] = status
            word[proved_at] = proved and status == OK
            word[32:16] = shot.events
            word[weight_top:32] = weight
            word[partners_top:partners_at] = partners
            if status < BAD_FRAME:
                word[flips_top:flips_at] = flips ^ granted
        elif loaded.whole:
            word[3:0] = TABLES_LOADED
        else:
            word[3:0] = BAD_FRAME
        m_axis.tdata.next = word
        m_axis.tvalid.next = sending
        m_axis.tlast.next = sending
        taken.next = sending and m_axis.tready

    return collect, pack
