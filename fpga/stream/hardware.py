"""The `stream` core."""

import functools
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from detmatch.arch.config import InputError
from detmatch.arch.stream.room import Plan, Room, horizons, room_of
from detmatch.fpga.fast.hardware import pfaffian_sizes
from detmatch.fpga.frames import Frame, split
from detmatch.fpga.hardware import Hardware, SheetText
from detmatch.fpga.hdl_text import fill, markdown_table, register_table
from detmatch.fpga.top import Top
from detmatch.rtl.fast.sizes import EventSizes
from detmatch.rtl.shell.layouts import Identity, ResultLayout, TableLayout
from detmatch.rtl.signals import width_for
from detmatch.rtl.stream import sizes as codes
from detmatch.rtl.stream.run_registers import STREAM_REGISTERS
from detmatch.rtl.stream.sizes import BandContents, BandSizes, Former, Network, WindowSizes
from detmatch.rtl.stream.stream_core import stream_core

_MOST_WIRED_KINDS, _MOST_NODES, _MOST_ROUND_BITS, _MOST_ENTRIES = 32, 1024, 4096, 1 << 23
_TOO_HEAVY = "Use a smaller model, or drop its least likely errors."


def round_frame(bits: int, width: int, *, last: bool, due: int | None = None, patient: bool = False) -> Frame:
    """A round of `width` bits."""
    flags = last << codes.LAST_FLAG | patient << codes.PATIENT_FLAG
    return Frame(split(bits << codes.FLAG_BITS | flags, codes.FLAG_BITS + width), due=due)


class StreamHardware(Hardware):
    status_names, registers = codes.STREAM_STATUS_NAMES, STREAM_REGISTERS

    def __post_init__(self) -> None:
        if self.capacity is None or (room := room_of(self.capacity)) is None:
            raise InputError("the stream core starts from rounds. Add a workload, such as --distance 5.")
        object.__setattr__(self, "config", room.keys(self.config))
        super().__post_init__()
        for count, most, what in (
            (len(room.wiring.kinds), _MOST_WIRED_KINDS, "kinds of round that differ in their detectors"),
            (room.wiring.widest, _MOST_ROUND_BITS, "bits in a round"),
            (room.nodes, _MOST_NODES, "places with a decoded detector"),
            (sum(room.banks), _MOST_ENTRIES, "entries in the band"),
            (self.band.observables, codes.ADDRESS_AT - self.band.high_bits, "observables"),
        ):
            if count > most:
                raise InputError(f"{count:,} {what}, and the stream RTL is limited to {most:,}. Use a smaller model.")

    @property
    def room(self) -> Room:
        assert self.capacity is not None
        return self.capacity.own

    @functools.cached_property
    def former(self) -> Former:
        wiring, width = self.room.wiring, max(1, self.room.wiring.widest)
        networks = (
            Network(
                kind.bits, tuple(tuple(back * width + bit for back, bit in own) for own in kind.taps), kind.inverted
            )
            for kind in wiring.kinds
        )
        return Former(tuple(networks), wiring.course.following, tuple(map(int, wiring.course.may_end)), wiring.depth)

    @functools.cached_property
    def band(self) -> BandSizes:
        """A weight holds a path of 42 typical edges."""
        assert self.capacity is not None
        room, high_bits, observables = self.room, self.config.high_precision + 5, self.capacity.observables
        meaning = self.former, room.wiring.granted_flips, room.band, high_bits, observables
        signature, offset_bits = (
            zlib.crc32(repr(meaning).encode()) >> 1,
            width_for(room.bank_blocks * room.nodes**2 - 1),
        )
        return BandSizes(room.nodes, room.kinds, room.band, room.banks, offset_bits, high_bits, observables, signature)

    @functools.cached_property
    def result(self) -> ResultLayout:
        narrow = {"status": (0, codes.STATUS_BITS), "events": (16, 16), "weight": (32, 32)}
        return ResultLayout.of(narrow, {"flips": self.band.observables})

    def top(self, tables: BandContents | None = None) -> Top:
        config, room, band = self.config, self.room, self.band
        sizes = EventSizes(room.slots, band.high_bits, band.observables, config.first_potential, room.table_latency)
        window = WindowSizes(
            horizons(config, room.history + room.stride), room.stride, config.fifo_rounds, room.encode_latency,
            room.wiring.granted_flips,
        )  # fmt: skip
        parameters = {
            "former": self.former,
            "band": band,
            "window": window,
            "sizes": sizes,
            "pfaffian": pfaffian_sizes(config, sizes),
            "layout": TableLayout(
                room.wiring.widest, room.nodes, 0, band.high_bits, band.observables, 0, band.signature
            ),
            "result": self.result,
            "identity": Identity(config.word_bits, config.max_vertices, config.perturbation_seed),
            "tables": tables,
        }
        return Top(stream_core, parameters, self.result.bits, whole=True)

    def pack_tables(self, plan: Plan) -> BandContents:
        paths, band, room = plan.band, self.band, self.room
        none, missing = (1 << band.high_bits) - 1, 1 << 40
        # A node that a round lacks has no path at all, not even to itself.
        present = paths.weights[paths.blocks[:, 0]].min(axis=1) < missing
        closed = bool((paths.boundary[present] > missing).any())

        def words(weights: np.ndarray, flips: np.ndarray, most: int | None) -> np.ndarray:
            if most is not None and (heaviest := weights[weights < missing].max(initial=0)) > most:
                raise InputError(f"a path weighs {heaviest:,}, and the core's tables hold {most:,}. {_TOO_HEAVY}")
            masks = (flips.astype(np.int64) << 8 * np.arange(flips.shape[-1])).sum(axis=-1)
            return masks << band.high_bits | np.minimum(weights, none)

        def by_kind(rows: np.ndarray, address_bits: int) -> tuple[int, ...]:
            return tuple(np.pad(rows, ((0, 0), (0, (1 << address_bits) - rows.shape[1]))).ravel().tolist())

        # Where every node has a boundary, a path too heavy to store is a detour anyway.
        entries = words(paths.weights, paths.flips, none - 1 if closed else None)
        reach = min(paths.reach, codes.ANY_REACH) << codes.REACH_AT
        bank, within = np.divmod(paths.blocks, room.bank_blocks)
        return BandContents(
            tuple(kind << codes.FOLLOWING_AT | reach | ends for kind, ends in zip(*paths.course, strict=True)),
            by_kind(bank << band.offset_bits | within * room.nodes**2, band.back_bits),
            by_kind(words(paths.boundary, paths.boundary_flips, none // 2), band.node_bits),
            tuple(
                tuple(entries[start : start + room.bank_blocks].ravel().tolist())
                for start in range(0, len(entries), room.bank_blocks)
            ),
        )

    def table_frame(self, tables: BandContents) -> Frame:
        def writes(memory: int, contents: tuple[int, ...], start: int = 0) -> Iterator[int]:
            return (
                memory << codes.MEMORY_AT | at << codes.ADDRESS_AT | word for at, word in enumerate(contents, start)
            )

        words = [
            *writes(codes.COURSE, tables.course),
            *writes(codes.POINTERS, tables.pointers),
            *writes(codes.BOUNDARIES, tables.boundaries),
        ]
        for number, bank in enumerate(tables.banks):
            words += writes(codes.ENTRIES, bank, number << self.band.offset_bits)
        return Frame((self.band.signature << 32 | len(words), *words), tables=True)

    def manifest(self) -> dict[str, Any]:
        wiring = self.room.wiring
        kinds = zip(wiring.kinds, *wiring.course, strict=True)
        return super().manifest() | {
            "table_signature": self.band.signature,
            "round_kinds": [
                {"bits": kind.bits, "following": following, "may_end": ends} for kind, following, ends in kinds
            ],
        }

    def sheet_text(self) -> SheetText:
        config, room, wiring = self.config, self.room, self.room.wiring
        limits = (
            f"{room.slots} events in a window of {room.history + room.stride} rounds, of which it retires "
            f"{room.stride} at a time, with clusters of {config.max_vertices} by {config.word_bits}-bit Pfaffians"
        )
        kinds = (
            (number or "0, the last", kind.bits, codes.frame_words(kind.bits), following or "", "yes" if ends else "no")
            for number, (kind, following, ends) in enumerate(zip(wiring.kinds, *wiring.course, strict=True))
        )
        frames = fill(
            str(Path(__file__).with_name("round_frames.md")),
            kinds=markdown_table(["Kind", "Bits", "Words", "Next kind", "The last may follow"], kinds),
            fifo_rounds=config.fifo_rounds,
            signature=f"0x{self.band.signature:08X}",
            kinds_room=room.kinds,
            blocks=room.blocks,
            registers=register_table(self.registers),
        )
        fields = {
            "events": "the run's events that were to be matched, modulo 2^16, if the status is ok",
            "weight": "the weight of its matching, modulo 2^32, if the status is ok",
        }
        answers = "The core takes a word in every cycle, and answers\neach run or table frame with one word"
        return SheetText(
            "Rounds go in as they are measured, and observable flips come out", limits, frames, fields, answers
        )
