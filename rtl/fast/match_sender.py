"""Adds up the matched paths, and answers every frame."""

from myhdl import always, always_comb, block, modbv

from detmatch.rtl.fast.ports import FINAL, Answer, Shot
from detmatch.rtl.shape import BAD_FRAME, OK, TABLES_LOADED, Shape
from detmatch.rtl.shell.ports import Stream
from detmatch.rtl.signals import Instances, Wire, bit, bits, like


@block
def match_sender(
    clk: Wire, rst: Wire, opened: Wire, shot: Shot, answer: Answer, finish: Wire, status: Wire, proved: Wire,
    tables_finished: Wire, tables_whole: Wire, taken: Wire, m_axis: Stream, *, shape: Shape,
) -> Instances:  # fmt: skip
    """Collect weight, flips and partners from the FINAL walk. An event at the boundary is its own partner.

    Ports: `opened` (in), a new frame; `shot` and `answer` (in); `finish`, `status` and `proved` (in);
    `tables_finished` and `tables_whole` (in), for the answer to a table frame; `taken` and `m_axis` (out).
    Latency: 1 from the last answer, `finish` or `tables_finished`. Throughput: one event a cycle.
    """
    slots, slot_bits, result_bits = shape.config.event_limit, shape.slot_bits, shape.result_bits
    weight_top, proved_at = shape.span("weight")[0], shape.span("proved")[1]
    flips_top, flips_at = shape.span("flips")
    partners_top, partners_at = shape.span("partners")
    sending, for_shot, weight, partners = bit(), bit(), bits(shape.weight_bits), bits(shape.partner_bits)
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
        elif finish or tables_finished or (answer.valid and answer.last and answer.kind == FINAL):
            sending.next = True
            for_shot.next = not tables_finished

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
        elif tables_whole:
            word[3:0] = TABLES_LOADED
        else:
            word[3:0] = BAD_FRAME
        m_axis.tdata.next = word
        m_axis.tvalid.next = sending
        m_axis.tlast.next = sending
        taken.next = sending and m_axis.tready

    return collect, pack
