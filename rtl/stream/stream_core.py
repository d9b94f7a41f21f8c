"""The whole `stream` core: rounds in, and a correction out soon after the last."""

from myhdl import always

from detmatch.rtl.blocks import block, structure
from detmatch.rtl.fast.engine import engine
from detmatch.rtl.fast.pfaffian.sizes import PfaffianSizes
from detmatch.rtl.fast.ports import Conclusion, Partnering, Shot
from detmatch.rtl.fast.sizes import EventSizes
from detmatch.rtl.lib.first_valid import first_valid
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.lib.ram import ram
from detmatch.rtl.shell.codes import BEAT_BITS
from detmatch.rtl.shell.layouts import Identity, ResultLayout, TableLayout
from detmatch.rtl.shell.ports import AxiLite, Beat, Lookup, Stream
from detmatch.rtl.shell.table_ram import table_ram
from detmatch.rtl.signals import In, Instances, Out, bit, bits, constant, like, width_for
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
from detmatch.rtl.stream.window_control import RunEnd, window_control


@block
def table_guard(clk: In, header: In, course: In, boundaries: In, paths: In, usable: Out) -> Instances:
    """Say whether the tables are whole. Those of power-up must also be intact in each memory.

    Ports: `header` (in), a bit that they are whole, under one that they are those of power-up; `course`, `boundaries`
    and `paths` (in), each from a `table_ram`; `usable` (out).
    Latency: 1. Throughput: continuous.
    """

    @always(clk.posedge)
    def guard() -> None:
        usable.next = header[0] and (not header[1] or (course and boundaries and paths))

    return guard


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
    contents, slots = tables or BandContents(), 1 << sizes.slot_bits
    horizons = window.horizons + (0,) * ((1 << window.place_bits) - len(window.horizons))
    frame, table_beat, writes = RoundFrame(frame_words(former.widest)), Beat(BEAT_BITS), BandWrites(band)
    formed, offered, backlog = Round(band.nodes), Round(band.nodes), bits(width_for(fifo_places(window.fifo_rounds)))
    fresh, survivor, entrant = (Entrant(band, window) for _ in range(3))
    earlier, later, passed = (SlotWords(band, window) for _ in range(3))
    crowded, idle, patient, waiting, empty, lost, usable, load, scanned, overflowed, opened, exposing = like([rst] * 12)
    now, seed, header, course, reach = bits(32), bits(32), bits(2), like(writes.course.data), bits(2)
    spans, lookup, entry = Write(slots, sizes.slot_bits), Lookup(sizes.slot_bits), bits(1 + band.path_bits)
    shot, partnering, conclusion = Shot(), Partnering(sizes), Conclusion(sizes)
    count, slot, intact = bits(sizes.slot_bits + 1), bits(sizes.slot_bits), [bit(), bit(), bit()]
    retirement, ending, progress = Retirement(band), RunEnd(), Progress(band.observables)
    course_depth, _, boundary_depth, _ = band.depths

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

        band_loader(clk=clk, rst=rst, beat=table_beat, writes=writes, band=band),
        ram(clk=clk, write=writes.header, address=constant(0, 1), data=header, depth=2, contents=(3 * bool(tables),)),
        table_ram(
            clk=clk, rst=rst, write=writes.course, address=fresh.kind, data=course, intact=intact[0],
            depth=course_depth, contents=contents.course,
        ),
        table_guard(clk=clk, header=header, course=intact[0], boundaries=intact[1], paths=intact[2], usable=usable),

        window_control(
            clk=clk, rst=rst, offered=offered, waiting=waiting, usable=usable, kind=fresh.kind, course=course,
            reach=reach, place=fresh.place, load=load, scanned=scanned, count=count, overflowed=overflowed,
            opened=opened, exposing=exposing, shot=shot, conclusion=conclusion, retirement=retirement, ending=ending,
            rounds=len(window.horizons), stride=window.stride,
        ),
        round_scanner(
            clk=clk, rst=rst, load=load, nodes=offered.nodes, found=fresh.valid, node=fresh.node, scanned=scanned,
            encode_latency=window.encode_latency,
        ),
        first_valid(sources=[survivor, fresh], chosen=entrant),
        slot_file(
            clk=clk, rst=rst, opened=opened, entrant=entrant, reach=reach, boundaries=writes.boundaries, spans=spans,
            count=count, overflowed=overflowed, slots=[lookup.i, lookup.j, slot], words=[earlier, later, passed],
            intact=intact[1], capacity=sizes.events, nodes=band.nodes, depth=boundary_depth, horizons=horizons,
            contents=contents.boundaries,
        ),
        band_source(
            clk=clk, rst=rst, writes=writes, opened=opened, spans=spans, exposing=exposing, lookup=lookup,
            earlier=earlier, later=later, entry=entry, intact=intact[2], band=band, horizons=horizons,
            latency=sizes.table_latency, contents=contents,
        ),
        engine(
            clk=clk, rst=rst, seed=seed, opened=opened, spans=spans, shot=shot, lookup=lookup, entry=entry,
            partnering=partnering, conclusion=conclusion, sizes=sizes, pfaffian=pfaffian,
        ),
        retirer(
            clk=clk, rst=rst, partnering=partnering, count=count, slot=slot, words=passed, retirement=retirement,
            survivor=survivor, stride=window.stride,
        ),

        run_sender(
            clk=clk, rst=rst, offered=offered, waiting=waiting, empty=empty, found=fresh.valid,
            retired=retirement.valid, weight=retirement.weight, flips=retirement.flips, conclusion=conclusion,
            ending=ending, idle=idle, progress=progress, m_axis=m_axis, result=result,
            granted_flips=window.granted_flips,
        ),
        run_registers(
            clk=clk, rst=rst, s_axil=s_axil, m_axis=m_axis, now=now, progress=progress, lost=lost, backlog=backlog,
            seed=seed, identity=identity, layout=layout,
        ),
    ]  # fmt: skip
