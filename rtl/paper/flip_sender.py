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
    vertex_bits, result_bits = sizes.vertex_bits, result.bits
    flips_from, entry_bits = sizes.exponent_bits + sizes.high_bits, len(entry)
    weight_top = result.span("weight")[0]
    flips_top, flips_at = result.span("flips")
    partners_top, partners_at = result.span("partners")
    started, running, sending, for_shot = bit(), bit(), bit(), bit()
    counts, ends, counts_now, ends_now = bit(), bit(), bit(), bit()
    index, partners, status, flips = bits(vertex_bits), like(outcome.partners), bits(3), bits(entry_bits - flips_from)

    @always(clk.posedge)
    def collect() -> None:
        partner = modbv(0)[vertex_bits:]
        partner[:] = partners[vertex_bits:0]
        lookup.valid.next = False
        counts.next = False
        ends.next = False
        if outcome.valid and not started:
            # This cycle's idle look-up brings the flips taken for granted.
            started.next = True
            for_shot.next = True
            running.next = shot.kept != 0
            ends.next = shot.kept == 0
            counts.next = shot.fault == OK
            index.next = 0
            partners.next = outcome.partners
            flips.next = 0
            if shot.fault != OK:
                status.next = shot.fault
            elif unmatchable and shot.kept != 0:
                status.next = UNMATCHABLE
            else:
                status.next = outcome.status
        elif running:
            running.next = index + 1 != shot.kept
            ends.next = index + 1 == shot.kept
            counts.next = status == OK and partner > index
            lookup.valid.next = True
            lookup.i.next = index
            if partner < shot.kept:
                lookup.j.next = partner
            else:
                lookup.j.next = index
            index.next = index + 1
            partners.next = partners >> vertex_bits

        if counts_now:
            flips.next = flips ^ entry[entry_bits:flips_from]
        if loaded.finished:
            for_shot.next = False
            if loaded.whole:
                status.next = TABLES_LOADED
            else:
                status.next = BAD_FRAME
        if ends_now or loaded.finished:
            sending.next = True
        if rst or (sending and m_axis.tready):
            started.next = False
            running.next = False
            sending.next = False
            counts.next = False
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
        delay(clk=clk, rst=rst, source=counts, sink=counts_now, cycles=path_lookup.LATENCY),
        delay(clk=clk, rst=rst, source=ends, sink=ends_now, cycles=path_lookup.LATENCY),
    )
