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
from detmatch.rtl.stream.committer import committer
from detmatch.rtl.stream.event_former import event_former
from detmatch.rtl.stream.frame_receiver import frame_receiver
from detmatch.rtl.stream.ports import BandWrites, Commit, Entrant, Progress, Round, RoundFrame, RunEnd, SlotWords
from detmatch.rtl.stream.round_fifo import fifo_places, round_fifo
from detmatch.rtl.stream.round_scanner import round_scanner
from detmatch.rtl.stream.run_registers import run_registers
from detmatch.rtl.stream.run_sender import run_sender
from detmatch.rtl.stream.sizes import BandContents, BandSizes, Former, WindowSizes, frame_words
from detmatch.rtl.stream.slot_file import slot_file
from detmatch.rtl.stream.table_header import table_header
from detmatch.rtl.stream.window_control import window_control


@structure
def stream_core(
    clk: In, rst: In, s_axis: In[Stream], m_axis: Out[Stream], s_axil: In[AxiLite], *, former: Former,
    band: BandSizes, window: WindowSizes, sizes: EventSizes, pfaffian: PfaffianSizes | None, layout: TableLayout,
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
    # A ROM has an entry for every value of a place.
    future_weights = window.future_weights + (0,) * ((1 << window.place_bits) - len(window.future_weights))

    # From the input stream to the FIFO's exit.
    frame = RoundFrame(frame_words(former.widest))
    formed = Round(band.nodes)
    patient = bit()  # The formed round may be kept waiting, and must not be lost.
    offered = Round(band.nodes)
    crowded = bit()  # The FIFO has no place even for a last round.
    empty = bit()
    lost = bit()  # The run that is arriving has overrun the FIFO.
    backlog = bits(width_for(fifo_places(window.fifo_rounds)))

    # The tables.
    table_beat = Beat(BEAT_BITS)
    writes = BandWrites(band)
    boundaries_intact = bit()
    paths_intact = bit()
    usable = bit()
    live_succession = bit()  # Which of the two copies is in use.
    succession = like(writes.succession.data)  # The word of the newest round's kind.
    reach = bits(2)

    # The window.
    waiting = bit()  # The control takes the next round that is offered.
    load = bit()  # That round's events go to the scanner.
    scanned = bit()
    fresh = Entrant(band, window)  # An event of the newest round.
    survivor = Entrant(band, window)  # An event that a commit pass has left.
    entrant = Entrant(band, window)  # Whichever of those two is valid.
    spans = Write(1 << sizes.slot_bits, sizes.slot_bits)  # Each entrant's slot, and the earlier ones in its reach.
    count = bits(sizes.slot_bits + 1)
    overflowed = bit()  # An entrant found no slot.
    opened = bit()  # Empties the window and the engine.
    future_open = bit()  # More rounds will follow this solve.
    commit = Commit(band, window)
    slot = bits(sizes.slot_bits)  # The one that the commit pass is reading.
    passed = SlotWords(band, window)

    # The engine, and its look-ups of the path between an earlier and a later event.
    seed = bits(32)
    shot = Shot()
    lookup = Lookup(sizes.slot_bits)
    earlier = SlotWords(band, window)
    later = SlotWords(band, window)
    entry = bits(1 + band.path_bits)
    partnering = Partnering(sizes)
    conclusion = Conclusion(sizes)

    # The result.
    run_end = RunEnd()
    progress = Progress(band.observables)
    idle = bit()  # No round or result is in the core, but for the rounds in the window.
    now = bits(32)  # The count of cycles.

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

        band_loader(clk=clk, rst=rst, beat=table_beat, live_succession=live_succession, writes=writes, band=band),
        table_header(
            clk=clk, rst=rst, writes=writes, boundaries_intact=boundaries_intact, paths_intact=paths_intact,
            usable=usable, live_succession=live_succession, kind=fresh.kind, succession=succession,
            contents=contents.succession,
        ),

        window_control(
            clk=clk, rst=rst, offered=offered, waiting=waiting, usable=usable, kind=fresh.kind, succession=succession,
            reach=reach, place=fresh.place, load=load, scanned=scanned, count=count, overflowed=overflowed,
            opened=opened, future_open=future_open, shot=shot, conclusion=conclusion, commit=commit,
            run_end=run_end, rounds=len(window.future_weights), stride=window.stride,
        ),
        round_scanner(
            clk=clk, rst=rst, load=load, nodes=offered.nodes, found=fresh.valid, node=fresh.node, scanned=scanned,
            encode_latency=window.encode_latency,
        ),
        first_valid(sources=[survivor, fresh], chosen=entrant),
        slot_file(
            clk=clk, rst=rst, opened=opened, entrant=entrant, reach=reach, boundaries=writes.boundaries, spans=spans,
            count=count, overflowed=overflowed, slots=[lookup.i, lookup.j, slot], words=[earlier, later, passed],
            intact=boundaries_intact, capacity=sizes.events, nodes=band.nodes, depth=band.depths.boundaries,
            future_weights=future_weights, contents=contents.boundaries,
        ),
        band_source(
            clk=clk, rst=rst, writes=writes, opened=opened, spans=spans, future_open=future_open, lookup=lookup,
            earlier=earlier, later=later, entry=entry, intact=paths_intact, band=band, future_weights=future_weights,
            latency=sizes.table_latency, contents=contents,
        ),
        engine(
            clk=clk, rst=rst, seed=seed, opened=opened, spans=spans, shot=shot, lookup=lookup, entry=entry,
            partnering=partnering, conclusion=conclusion, sizes=sizes, pfaffian=pfaffian,
        ),
        committer(
            clk=clk, rst=rst, partnering=partnering, count=count, slot=slot, words=passed, commit=commit,
            survivor=survivor, stride=window.stride, band=band.band,
        ),

        run_sender(
            clk=clk, rst=rst, offered=offered, waiting=waiting, empty=empty, found=fresh.valid,
            committed=commit.valid, weight=commit.weight, flips=commit.flips, conclusion=conclusion,
            run_end=run_end, idle=idle, progress=progress, m_axis=m_axis, result=result,
            granted_flips=window.granted_flips,
        ),
        run_registers(
            clk=clk, rst=rst, s_axil=s_axil, m_axis=m_axis, now=now, progress=progress, lost=lost, backlog=backlog,
            seed=seed, identity=identity, layout=layout,
        ),
    ]  # fmt: skip
