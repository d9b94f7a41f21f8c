"""Turns a matching into observable flips, and answers every frame."""

from myhdl import always, always_comb, modbv

from detmatch.rtl.blocks import block
from detmatch.rtl.lib.delay import delay
from detmatch.rtl.paper.event_list import ListedShot
from detmatch.rtl.paper.ports import Outcome
from detmatch.rtl.paper.sizes import GraphSizes
from detmatch.rtl.shell import path_lookup
from detmatch.rtl.shell.codes import BAD_FRAME, OK, TABLES_LOADED, UNMATCHABLE
from detmatch.rtl.shell.layouts import ResultLayout
from detmatch.rtl.shell.ports import Loaded, Lookup, Stream
from detmatch.rtl.signals import In, Instances, Out, bit, bits, like


@block
def flip_sender(
    clk: In,
    rst: In,
    shot: In[ListedShot],
    outcome: In[Outcome],
    unmatchable: In,
    loaded: In[Loaded],
    lookup: Out[Lookup],
    entry: In,
    m_axis: Out[Stream],
    *,
    sizes: GraphSizes,
    result: ResultLayout,
) -> Instances:
    """XOR the flips taken for granted with those of each matched event's path.

    Ports: `shot`, `outcome` and `unmatchable` (in); `loaded` (in), for the
    answer to a table frame; `lookup` (out) and `entry` (in), the path table; `m_axis` (out).
    Latency: `5 + shot.kept` from `outcome`; 1 from `loaded.finished`. Throughput: one event a cycle.
    """
    vertex_bits = sizes.vertex_bits
    result_bits = result.bits
    flips_from = sizes.exponent_bits + sizes.high_bits
    entry_bits = len(entry)
    weight_top, _ = result.span("weight")
    flips_top, flips_at = result.span("flips")
    partners_top, partners_at = result.span("partners")
    started = bit()  # This outcome has been seen. It stays valid until it is taken.
    looking_up = bit()  # The events' paths are being looked up, one a cycle.
    sending = bit()  # The result is on offer.
    for_shot = bit()  # The result answers a shot, and not a table frame.
    adds = bit()  # This look-up's flips belong to the correction.
    ends = bit()  # This look-up is the shot's last.
    entry_adds = bit()  # `adds`, delayed until the table answers.
    entry_ends = bit()  # `ends`, likewise.
    index = bits(vertex_bits)  # The event in hand.
    partners = like(outcome.partners)  # Shifted down, so that the lowest field is that event's partner.
    status = bits(3)
    flips = bits(entry_bits - flips_from)

    @always(clk.posedge)
    def collect() -> None:
        partner = modbv(0)[vertex_bits:]
        partner[:] = partners[vertex_bits:0]
        lookup.valid.next = False
        adds.next = False
        ends.next = False
        if outcome.valid and not started:
            # This cycle's idle look-up brings the flips taken for granted.
            started.next = True
            for_shot.next = True
            looking_up.next = shot.kept != 0
            ends.next = shot.kept == 0
            adds.next = shot.fault == OK
            index.next = 0
            partners.next = outcome.partners
            flips.next = 0
            if shot.fault != OK:
                status.next = shot.fault
            elif unmatchable and shot.kept != 0:
                status.next = UNMATCHABLE
            else:
                status.next = outcome.status
        elif looking_up:
            looking_up.next = index + 1 != shot.kept
            ends.next = index + 1 == shot.kept
            # A pair is met at both ends, and counts at the lower. Boundary copies lie above all events.
            adds.next = status == OK and partner > index
            lookup.valid.next = True
            lookup.i.next = index
            if partner < shot.kept:
                lookup.j.next = partner
            else:
                # The partner is a boundary copy, and the table's diagonal holds the paths to the boundary.
                lookup.j.next = index
            index.next = index + 1
            partners.next = partners >> vertex_bits

        if entry_adds:
            flips.next = flips ^ entry[entry_bits:flips_from]
        if loaded.finished:
            # A table frame is answered with a status alone.
            for_shot.next = False
            if loaded.whole:
                status.next = TABLES_LOADED
            else:
                status.next = BAD_FRAME
        if entry_ends or loaded.finished:
            sending.next = True
        if rst or (sending and m_axis.tready):
            started.next = False
            looking_up.next = False
            sending.next = False
            adds.next = False
            ends.next = False

    @always_comb
    def pack() -> None:
        word = modbv(0)[result_bits:]
        word[:] = 0
        word[3:0] = status
        if for_shot:
            word[32:16] = shot.events
            word[weight_top:32] = outcome.weight
            word[flips_top:flips_at] = flips
            word[partners_top:partners_at] = outcome.partners
        m_axis.tdata.next = word
        m_axis.tvalid.next = sending
        m_axis.tlast.next = sending
        outcome.taken.next = sending and m_axis.tready

    return (
        collect,
        pack,
        delay(clk=clk, rst=rst, source=adds, sink=entry_adds, cycles=path_lookup.LATENCY),
        delay(clk=clk, rst=rst, source=ends, sink=entry_ends, cycles=path_lookup.LATENCY),
    )
