"""The whole `stream` core: rounds in, and a correction out soon after the last."""

from detmatch.rtl.blocks import structure
from detmatch.rtl.fast.engine import engine
from detmatch.rtl.fast.pfaffian.sizes import PfaffianSizes
from detmatch.rtl.fast.ports import Conclusion, Partnering, Shot
from detmatch.rtl.fast.sizes import EventSizes
from detmatch.rtl.lib.first_valid import first_valid
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.shell.codes import BEAT_BITS
from detmatch.rtl.shell.layouts import Identity, ResultLayout, TableLayout
from detmatch.rtl.shell.ports import AxiLite, Beat, Lookup, Stream
from detmatch.rtl.signals import In, Instances, Out, bit, bits, like, width_for
from detmatch.rtl.stream.band_loader import band_loader
from detmatch.rtl.stream.band_source import band_source
from detmatch.rtl.stream.event_former import event_former
from detmatch.rtl.stream.frame_receiver import frame_receiver
from detmatch.rtl.stream.ports import BandWrites, Entrant, Progress, Retirement, Round, RoundFrame, SlotWords
from detmatch.rtl.stream.retirer import retirer
from detmatch.rtl.stream.round_fifo import fifo_places, round_fifo
from detmatch.rtl.stream.round_scanner import round_scanner
from detmatch.rtl.stream.run_registers import run_registers
from detmatch.rtl.stream.run_sender import run_sender
from detmatch.rtl.stream.sizes import BandContents, BandSizes, Former, WindowSizes, frame_words
from detmatch.rtl.stream.slot_file import slot_file
from detmatch.rtl.stream.table_header import table_header
from detmatch.rtl.stream.window_control import RunEnd, window_control


@structure
def stream_core(
    clk: In, rst: In, s_axis: In[Stream], m_axis: Out[Stream], s_axil: In[AxiLite], *, former: Former,
    band: BandSizes, window: WindowSizes, sizes: EventSizes, pfaffian: PfaffianSizes, layout: TableLayout,
    result: ResultLayout, identity: Identity, tables: BandContents | None,
) -> Instances:  # fmt: skip
    """Decode runs of any number of rounds in a sliding window.

    Ports: `s_axis` (in), a frame for each round, and table frames marked by `tuser`; `m_axis` (out), one word for each
    run or table frame; `s_axil` (in), the registers.
    Parameters: `tables`, what the memories hold at power-up; with None, they must be loaded first.
    Latency: 5 from the last word of a run whose window is empty. Throughput: one word a cycle in; the window's
    depends on the events.
    """
    contents = tables or BandContents()
    horizons = window.horizons + (0,) * ((1 << window.place_bits) - len(window.horizons))
    _, _, boundary_depth, _ = band.depths

    # From the input stream to the FIFO's exit.
    frame = RoundFrame(frame_words(former.widest))
    formed, offered = Round(band.nodes), Round(band.nodes)
    patient, crowded, empty, lost = bit(), bit(), bit(), bit()
    backlog = bits(width_for(fifo_places(window.fifo_rounds)))

    # The tables.
    table_beat, writes = Beat(BEAT_BITS), BandWrites(band)
    boundaries_intact, paths_intact, usable, live_course = bit(), bit(), bit(), bit()
    course, reach = like(writes.course.data), bits(2)

    # The window. An entrant is a fresh event of the newest round, or a survivor of a retirement.
    waiting, load, scanned, overflowed, opened, exposing = bit(), bit(), bit(), bit(), bit(), bit()
    fresh, survivor, entrant = Entrant(band, window), Entrant(band, window), Entrant(band, window)
    count, spans = bits(sizes.slot_bits + 1), Write(1 << sizes.slot_bits, sizes.slot_bits)
    retirement, slot, passed = Retirement(band, window), bits(sizes.slot_bits), SlotWords(band, window)

    # The engine, and its look-ups of the path between an earlier and a later event.
    shot, partnering, conclusion, seed = Shot(), Partnering(sizes), Conclusion(sizes), bits(32)
    lookup, entry = Lookup(sizes.slot_bits), bits(1 + band.path_bits)
    earlier, later = SlotWords(band, window), SlotWords(band, window)

    # The result.
    run_end, progress, idle, now = RunEnd(), Progress(band.observables), bit(), bits(32)

    return [
        frame_receiver(
            clk=clk, rst=rst, s_axis=s_axis, m_axis=m_axis, crowded=crowded, idle=idle, now=now, frame=frame,
            table_beat=table_beat,
        ),
        event_former(
            clk=clk, rst=rst, frame=frame, loaded=writes.loaded, formed=formed, patient=patient, former=former
        ),
        round_fifo(
            clk=clk, rst=rst, formed=formed, patient=patient, waiting=waiting, offered=offered, backlog=backlog,
            empty=empty, crowded=crowded, lost=lost, limit=window.fifo_rounds,
        ),

        band_loader(clk=clk, rst=rst, beat=table_beat, live_course=live_course, writes=writes, band=band),
        table_header(
            clk=clk, rst=rst, writes=writes, boundaries_intact=boundaries_intact, paths_intact=paths_intact,
            usable=usable, live_course=live_course, kind=fresh.kind, course=course, contents=contents.course,
        ),

        window_control(
            clk=clk, rst=rst, offered=offered, waiting=waiting, usable=usable, kind=fresh.kind, course=course,
            reach=reach, place=fresh.place, load=load, scanned=scanned, count=count, overflowed=overflowed,
            opened=opened, exposing=exposing, shot=shot, conclusion=conclusion, retirement=retirement,
            run_end=run_end, rounds=len(window.horizons), stride=window.stride,
        ),
        round_scanner(
            clk=clk, rst=rst, load=load, nodes=offered.nodes, found=fresh.valid, node=fresh.node, scanned=scanned,
            encode_latency=window.encode_latency,
        ),
        first_valid(sources=[survivor, fresh], chosen=entrant),
        slot_file(
            clk=clk, rst=rst, opened=opened, entrant=entrant, reach=reach, boundaries=writes.boundaries, spans=spans,
            count=count, overflowed=overflowed, slots=[lookup.i, lookup.j, slot], words=[earlier, later, passed],
            intact=boundaries_intact, capacity=sizes.events, nodes=band.nodes, depth=boundary_depth,
            horizons=horizons, contents=contents.boundaries,
        ),
        band_source(
            clk=clk, rst=rst, writes=writes, opened=opened, spans=spans, exposing=exposing, lookup=lookup,
            earlier=earlier, later=later, entry=entry, intact=paths_intact, band=band, horizons=horizons,
            latency=sizes.table_latency, contents=contents,
        ),
        engine(
            clk=clk, rst=rst, seed=seed, opened=opened, spans=spans, shot=shot, lookup=lookup, entry=entry,
            partnering=partnering, conclusion=conclusion, sizes=sizes, pfaffian=pfaffian,
        ),
        retirer(
            clk=clk, rst=rst, partnering=partnering, count=count, slot=slot, words=passed, retirement=retirement,
            survivor=survivor, stride=window.stride, band=band.band,
        ),

        run_sender(
            clk=clk, rst=rst, offered=offered, waiting=waiting, empty=empty, found=fresh.valid,
            retired=retirement.valid, weight=retirement.weight, flips=retirement.flips, conclusion=conclusion,
            run_end=run_end, idle=idle, progress=progress, m_axis=m_axis, result=result,
            granted_flips=window.granted_flips,
        ),
        run_registers(
            clk=clk, rst=rst, s_axil=s_axil, m_axis=m_axis, now=now, progress=progress, lost=lost, backlog=backlog,
            seed=seed, identity=identity, layout=layout,
        ),
    ]  # fmt: skip
