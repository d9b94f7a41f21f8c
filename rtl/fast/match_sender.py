"""Answers every frame with one result word."""

from myhdl import always, always_comb, modbv

from detmatch.rtl.blocks import block
from detmatch.rtl.fast.ports import Conclusion, Partnering, Shot
from detmatch.rtl.fast.sizes import EventSizes
from detmatch.rtl.lib.delay import delay
from detmatch.rtl.shell.codes import BAD_FRAME, OK, TABLES_LOADED
from detmatch.rtl.shell.layouts import ResultLayout
from detmatch.rtl.shell.ports import Loaded, Stream
from detmatch.rtl.signals import In, Instances, Out, bit, bits, like


@block
def match_sender(
    clk: In, rst: In, opened: In, shot: In[Shot], looking: In, entry: In, partnering: In[Partnering],
    conclusion: In[Conclusion], loaded: In[Loaded], taken: Out, m_axis: Out[Stream],
    *, sizes: EventSizes, result: ResultLayout,
) -> Instances:  # fmt: skip
    """Keep a copy of the partners, and offer the result. An event at the boundary is its own partner.

    Ports: `opened` (in), a new frame; `shot` (in); `looking` and `entry` (in), the table, which gives the flips taken
    for granted when it is not being asked; `partnering` and `conclusion` (in); `loaded` (in), for the answer to a table
    frame; `taken` and `m_axis` (out).
    Latency: 1 from `conclusion.done` or `loaded.finished`. Throughput: one frame at a time.
    """
    slots = sizes.events
    slot_bits = sizes.slot_bits
    result_bits = result.bits
    weight_top, _ = result.span("weight")
    _, proved_at = result.span("proved")
    flips_top, flips_at = result.span("flips")
    partners_top, partners_at = result.span("partners")
    entry_top = len(entry)
    entry_flips = entry_top - sizes.observables

    sending = bit()  # A result is on offer.
    for_shot = bit()  # It answers a shot, and not a table frame.
    decoded = bit()  # The shot's status is OK.
    looked = bit()  # `entry` answers a look-up. Otherwise it holds the flips taken for granted.
    granted = like(conclusion.flips)  # Those flips.
    partners = bits(sizes.partner_bits)

    @always(clk.posedge)
    def collect() -> None:
        partner = modbv(0)[slot_bits:]
        partner[:] = partnering.partner
        if partnering.detour:
            # The two partners both go to the boundary.
            partner[:] = partnering.slot
        if not looked:
            granted.next = entry[entry_top:entry_flips]
        decoded.next = conclusion.status == OK
        if opened or (conclusion.done and conclusion.status != OK):
            partners.next = 0
        elif partnering.valid:
            for s in range(slots):
                if partnering.slot == s:
                    for b in range(slot_bits):
                        partners.next[s * slot_bits + b] = partner[b]

        if rst or (sending and m_axis.tready):
            sending.next = False
        elif conclusion.done or loaded.finished:
            sending.next = True
            for_shot.next = not loaded.finished

    @always_comb
    def pack() -> None:
        word = modbv(0)[result_bits:]
        word[:] = 0
        if for_shot:
            word[3:0] = conclusion.status
            word[32:16] = shot.events
            if decoded:
                word[proved_at] = conclusion.proved
                word[weight_top:32] = conclusion.weight
                word[flips_top:flips_at] = conclusion.flips ^ granted
            elif conclusion.status < BAD_FRAME:
                # A shot that failed predicts only what is taken for granted.
                word[flips_top:flips_at] = granted
        elif loaded.whole:
            word[3:0] = TABLES_LOADED
        else:
            word[3:0] = BAD_FRAME
        word[partners_top:partners_at] = partners
        m_axis.tdata.next = word
        m_axis.tvalid.next = sending
        m_axis.tlast.next = sending
        taken.next = sending and m_axis.tready

    return collect, pack, delay(clk=clk, rst=rst, source=looking, sink=looked, cycles=sizes.table_latency)
