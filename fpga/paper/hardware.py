"""The paper's core: whole with a capacity, and else the path-graph core alone."""

import functools
from collections.abc import Iterable
from pathlib import Path

from detmatch.arch.config import InputError
from detmatch.arch.paper.architecture import PaperArchitecture
from detmatch.arch.paper.schedule import high_bits
from detmatch.arch.paper.schedules import schedule_of
from detmatch.arch.shell import StoredTables
from detmatch.fpga.frames import Frame
from detmatch.fpga.hardware import SheetText
from detmatch.fpga.hdl_text import fill
from detmatch.fpga.paper.arrays import ARRAYS
from detmatch.fpga.shell import SHOT_JOB, ShellHardware
from detmatch.fpga.top import Top
from detmatch.rtl.paper.graph_core import graph_core
from detmatch.rtl.paper.sizes import ArrayChoice, GraphSizes, SetPlan
from detmatch.rtl.paper.syndrome_core import syndrome_core
from detmatch.rtl.shell.layouts import ResultLayout, TableLayout
from detmatch.rtl.shell.tables import Tables
from detmatch.rtl.signals import width_for

_NO_EDGE = 0xFFFFFFFF


class PaperHardware(ShellHardware):
    architecture_type = PaperArchitecture

    @functools.cached_property
    def sizes(self) -> GraphSizes:
        config = self.config
        most = self.config.max_vertices
        set_bits = width_for(config.set_count(most) + self.architecture.groups)
        return GraphSizes(most, config.word_bits, high_bits(config), width_for(config.wmax(most)), set_bits)

    @property
    def _array(self) -> ArrayChoice:
        return ARRAYS[self.config.schedule](schedule_of(self.config))

    def defining_modules(self) -> set[str]:
        parts = type(schedule_of(self.config)), ARRAYS[self.config.schedule]
        return super().defining_modules() | {part.__module__ for part in parts}

    @property
    def repetitive(self) -> bool:
        return self._array.repetitive

    @property
    def slot_bits(self) -> int:
        return self.sizes.vertex_bits

    @property
    def layout(self) -> TableLayout:
        return self._layout(self.sizes.exponent_bits, self.sizes.high_bits)

    @functools.cached_property
    def result(self) -> ResultLayout:
        sizes = self.sizes
        weight = {"weight": (32, self.sizes.weight_bits)}
        if self.capacity is None:
            return ResultLayout.of(weight, {"partners": sizes.partner_bits, "determinant": sizes.word_bits})
        wide = {"flips": self.capacity.observables, "partners": sizes.partner_bits}
        return ResultLayout.of({"events": (16, 16)} | weight, wide)

    def top(self, tables: Tables | None = None) -> Top:
        config = self.config
        vertex_counts = range(config.max_vertices + 1)
        plan = SetPlan(
            wmax=tuple(map(config.wmax, vertex_counts)),
            sets=tuple(map(config.set_count, vertex_counts)),
            gain=tuple(map(config.gain, vertex_counts)),
        )
        own = {"sizes": self.sizes, "plan": plan, "array": self._array}
        if self.capacity is None:
            return Top(graph_core, own | {"result": self.result}, self.result.bits, whole=False)
        return self._whole_top(syndrome_core, tables, **own)

    def graph_frame(self, vertices: int, edges: Iterable[tuple[int, int, int, int]], *, perturb: bool = True) -> Frame:
        """A path graph with edges `(i, j, low, high)`. One that the header alone settles is sent without them."""
        config = self.config
        header = min(vertices, 0xFFFF) | (not perturb) << 16 | config.perturbation_seed << 32
        if vertices > config.max_vertices or vertices % 2:
            return Frame((header,))
        words = {}
        for i, j, low, high in edges:
            # A heavier edge can be in no candidate, so it does not matter that its weight saturates.
            if 2 * low < config.word_bits and high >> self.sizes.high_bits:
                raise InputError(
                    f"edge {i}-{j} weighs {high} at high precision and only {low} at low, and the RTL holds "
                    f"{self.sizes.high_bits} bits of the first. Raise high_precision."
                )
            words[i, j] = low | high << 32
        pairs = [(i, j) for j in range(vertices) for i in range(j)]
        edge_words = [words.get(pair, _NO_EDGE) for pair in pairs]
        return Frame((header, *edge_words))

    def pack_tables(self, stored: StoredTables) -> Tables:
        low_bits = self.sizes.exponent_bits
        weight_bits = self.sizes.high_bits
        absent = (1 << low_bits) - 1
        unreachable = (1 << weight_bits) - 1

        def entry(a: int, b: int) -> int:
            low, high, flips = stored.path(a, b)
            if high < 0:
                low = absent
                high = unreachable
            else:
                # All ones means no path, so a real path saturates one below that.
                low = min(low, absent)
                high = min(high, unreachable - 1)
            return (flips << weight_bits | high) << low_bits | low

        nodes = stored.detectors
        entries = (entry(a, b) for b in range(nodes) for a in range(b + 1))
        return self._tables(stored, nodes, (), entries)

    def sheet_text(self) -> SheetText:
        config = self.config
        sizes = self.sizes
        events = self.architecture.event_limit
        limits = f"{config.max_vertices} vertices ({events} events), by {config.word_bits:,}-bit determinants"
        fields = {
            "partners": f"{self.slot_bits} bits for each vertex, its partner; with k events, vertex k + i is the "
            "boundary copy of event i",
            "determinant": "the determinant, after a single unperturbed pass",
        }
        if self.capacity is None:
            frames = fill(
                Path(__file__).with_name("graph_frames.md"), high_bits=sizes.high_bits, max_vertices=config.max_vertices
            )
            job = "A weighted graph goes in, and its lightest perfect matching comes out"
            return SheetText(job, limits, frames, fields)
        frames = self._frames_text(f"a {sizes.exponent_bits}-bit low-precision weight")
        return SheetText(SHOT_JOB, limits, frames, fields)
