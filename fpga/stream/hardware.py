"""The `stream` core."""

import functools
from pathlib import Path
from typing import Any

from detmatch.arch.config import InputError
from detmatch.arch.fast.architecture import path_weight_bits
from detmatch.arch.stream.architecture import StreamArchitecture
from detmatch.arch.stream.room import Plan, Room, Wiring, future_weights, room_of, tap_position
from detmatch.fpga.fast.hardware import finish_in_words, pfaffian_sizes
from detmatch.fpga.frames import Frame, signature_of, split
from detmatch.fpga.hardware import Hardware, SheetText
from detmatch.fpga.hdl_text import fill, markdown_table, register_table
from detmatch.fpga.stream.tables import pack_tables, table_frame
from detmatch.fpga.top import Top
from detmatch.rtl.fast.sizes import EventSizes
from detmatch.rtl.shell.layouts import Identity, ResultLayout, TableLayout
from detmatch.rtl.signals import width_for
from detmatch.rtl.stream import sizes as codes
from detmatch.rtl.stream.run_registers import STREAM_REGISTERS
from detmatch.rtl.stream.sizes import BandContents, BandSizes, Former, Network, WindowSizes
from detmatch.rtl.stream.stream_core import stream_core

_MOST_NETWORKS = 32
_MOST_NODES = 1024
_MOST_ROUND_BITS = 4096
_MOST_ENTRIES = 1 << 23
_MOST_WIRED_KINDS = 4096
#: A kind's number must fit its field in a table frame.
_MOST_KINDS = 1 << (codes.ENDING_AT - codes.FOLLOWING_AT)


def _refuse_over(most: int, count: int, what: str) -> None:
    if count > most:
        raise InputError(f"{count:,} {what}, and the stream RTL is limited to {most:,}. Use a smaller model.")


def check_rounds(wiring: Wiring, nodes: int) -> None:
    """Refuse rounds that the RTL cannot take."""
    _refuse_over(_MOST_NETWORKS, len(set(wiring.kinds)), "kinds of round that differ in their detectors")
    _refuse_over(_MOST_WIRED_KINDS, len(wiring.kinds), "rounds before their detectors repeat to the end")
    _refuse_over(_MOST_ROUND_BITS, wiring.widest, "bits in a round")
    _refuse_over(_MOST_NODES, nodes, "places with a decoded detector")


def round_frame(bits: int, width: int, *, last: bool, due: int | None = None, patient: bool = False) -> Frame:
    """A round of `width` bits."""
    flags = last << codes.LAST_FLAG | patient << codes.PATIENT_FLAG
    return Frame(split(bits << codes.FLAG_BITS | flags, codes.FLAG_BITS + width), due=due)


class StreamHardware(Hardware):
    architecture_type = StreamArchitecture
    status_names = codes.STREAM_STATUS_NAMES
    registers = STREAM_REGISTERS

    def __post_init__(self) -> None:
        room = None if self.capacity is None else room_of(self.capacity)
        if room is None:
            raise InputError("the stream core starts from rounds. Add a workload, such as --distance 5.")
        object.__setattr__(self, "config", room.keys(self.config))
        super().__post_init__()
        check_rounds(room.wiring, room.nodes)
        _refuse_over(_MOST_KINDS, room.kinds, "kinds of round in the tables")
        _refuse_over(_MOST_ENTRIES, sum(room.banks), "entries in the band")
        _refuse_over(codes.ADDRESS_AT - self.band.high_bits, self.band.observables, "observables")

    @property
    def room(self) -> Room:
        assert self.capacity is not None
        return self.capacity.own

    @functools.cached_property
    def former(self) -> Former:
        wiring = self.room.wiring
        width = max(1, wiring.widest)
        held_at = codes.held_at(wiring.depth, width)

        def positions(taps: tuple[tuple[int, int], ...]) -> tuple[int, ...]:
            return tuple(tap_position(tap, width, held_at) for tap in taps)

        networks = tuple(Network(kind.bits, tuple(map(positions, kind.taps)), kind.inverted) for kind in wiring.kinds)
        may_end = tuple(map(int, wiring.succession.may_end))
        return Former(networks, wiring.succession.following, may_end, wiring.depth)

    @functools.cached_property
    def band(self) -> BandSizes:
        """A weight holds a path of 42 typical edges."""
        assert self.capacity is not None
        room = self.room
        high_bits = path_weight_bits(self.config)
        observables = self.capacity.observables
        signature = signature_of((self.former, room.wiring.granted_flips, room.band, high_bits, observables))
        offset_bits = width_for(room.bank_blocks * room.nodes**2 - 1)
        return BandSizes(room.nodes, room.kinds, room.band, room.banks, offset_bits, high_bits, observables, signature)

    @functools.cached_property
    def result(self) -> ResultLayout:
        narrow = {"status": (0, codes.STATUS_BITS), "rounds": (codes.STATUS_BITS, codes.ROUNDS_BITS)}
        narrow |= {"events": (16, 16), "weight": (32, 32)}
        return ResultLayout.of(narrow, {"flips": self.band.observables})

    def top(self, tables: BandContents | None = None) -> Top:
        config, room, band = self.config, self.room, self.band
        sizes = EventSizes(room.slots, band.high_bits, band.observables, config.first_potential, room.table_latency)
        futures = future_weights(config, room.history + room.stride)
        window = WindowSizes(futures, room.stride, config.fifo_rounds, room.encode_latency, room.wiring.granted_flips)
        # The common registers read their sizes from this. A band has no low weights and no node map.
        layout = TableLayout(
            detectors=room.wiring.widest,
            nodes=room.nodes,
            low_bits=0,
            high_bits=band.high_bits,
            observables=band.observables,
            node_map_bits=0,
            signature=band.signature,
        )
        parameters = {
            "former": self.former,
            "band": band,
            "window": window,
            "sizes": sizes,
            "pfaffian": pfaffian_sizes(config, sizes),
            "layout": layout,
            "result": self.result,
            "identity": Identity(config.word_bits, config.max_vertices, config.perturbation_seed),
            "tables": tables,
        }
        return Top(stream_core, parameters, self.result.bits, whole=True)

    def pack_tables(self, plan: Plan) -> BandContents:
        return pack_tables(plan.band, self.band, self.room.bank_blocks)

    def table_frame(self, tables: BandContents) -> Frame:
        return table_frame(tables, self.band)

    def _round_kinds(self) -> list[dict[str, int]]:
        wiring = self.room.wiring
        kinds = zip(wiring.kinds, wiring.succession.following, wiring.succession.may_end, strict=True)
        return [{"bits": kind.bits, "following": following, "may_end": may_end} for kind, following, may_end in kinds]

    def _kinds_table(self) -> str:
        rows = []
        for number, kind in enumerate(self._round_kinds()):
            words = codes.frame_words(kind["bits"])
            may_end = "yes" if kind["may_end"] else "no"
            rows.append((number or "0, the last", kind["bits"], words, kind["following"] or "", may_end))
        return markdown_table(["Kind", "Bits", "Words", "Next kind", "The last may follow"], rows)

    def manifest(self) -> dict[str, Any]:
        return super().manifest() | {
            "table_signature": self.band.signature,
            "round_kinds": self._round_kinds(),
            "round_frame": {
                "flag_last": 1 << codes.LAST_FLAG,
                "flag_patient": 1 << codes.PATIENT_FLAG,
                "payload_bit": codes.FLAG_BITS,
            },
        }

    def sheet_text(self) -> SheetText:
        config, room = self.config, self.room
        limits = (
            f"{room.slots} events in a window of {room.history + room.stride} rounds, of which it commits "
            f"{room.stride} at a time, {finish_in_words(config)}"
        )
        frames = fill(
            Path(__file__).with_name("round_frames.md"),
            kinds=self._kinds_table(),
            fifo_rounds=config.fifo_rounds,
            signature=f"0x{self.band.signature:08X}",
            kinds_room=room.kinds,
            blocks=room.blocks,
            registers=register_table(self.registers),
        )
        fields = {
            "rounds": "the run's rounds, modulo 2^12, for statuses 0 to 4; a lost round or last flag shows here",
            "events": "the run's events that were to be matched, modulo 2^16, if the status is ok",
            "weight": "the weight of its matching, modulo 2^32, if the status is ok",
        }
        answers = "The core takes a word in every cycle, and answers\neach run or table frame with one word"
        return SheetText(
            "Rounds go in as they are measured, and observable flips come out", limits, frames, fields, answers
        )
