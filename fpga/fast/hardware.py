"""The `fast` core."""

import functools
from collections.abc import Iterator

from detmatch.arch.area import bank_depths
from detmatch.arch.config import Config, InputError
from detmatch.arch.fast.architecture import FastArchitecture, path_weight_bits
from detmatch.arch.shell import StoredTables
from detmatch.fpga.hardware import SheetText
from detmatch.fpga.shell import SHOT_JOB, ShellHardware
from detmatch.fpga.top import Top
from detmatch.rtl.fast import path_table
from detmatch.rtl.fast.fast_core import fast_core
from detmatch.rtl.fast.node_map import KEPT_AT, NODE_MAP_BITS, REACH_AT, ROW_AT
from detmatch.rtl.fast.pfaffian.sizes import PfaffianSizes
from detmatch.rtl.fast.sizes import EventSizes
from detmatch.rtl.shell.layouts import ResultLayout, TableLayout
from detmatch.rtl.shell.tables import Tables


def pfaffian_sizes(config: Config, sizes: EventSizes) -> PfaffianSizes | None:
    """Those of the array, if the core has one."""
    if config.finish == "none":
        return None
    most = config.max_vertices
    return PfaffianSizes(
        max_vertices=most,
        word_bits=config.word_bits,
        cost_bits=sizes.cost_bits,
        pipeline_depth=config.pipeline_depth,
        sets=config.set_count(most),
        wmax=config.wmax(most),
        patience=config.patience,
        first_shift=config.first_shift,
    )


def finish_in_words(config: Config) -> str:
    """For the limits in a data sheet."""
    if config.finish == "none":
        return "with no Pfaffian array"
    return f"with clusters of {config.max_vertices} by {config.word_bits}-bit Pfaffians"


class FastHardware(ShellHardware):
    architecture_type = FastArchitecture

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.capacity is None:
            raise InputError("the fast core starts from detection events. Add a workload, such as --distance 5.")

    @functools.cached_property
    def sizes(self) -> EventSizes:
        """A weight holds a path of 42 typical edges."""
        assert self.capacity is not None
        return EventSizes(
            events=self.architecture.event_limit,
            high_bits=path_weight_bits(self.config),
            observables=self.capacity.observables,
            first_potential=self.config.first_potential,
            table_latency=path_table.LATENCY,
        )

    @property
    def slot_bits(self) -> int:
        return self.sizes.slot_bits

    @property
    def layout(self) -> TableLayout:
        """An entry starts with a detour flag."""
        return self._layout(low_bits=1, high_bits=self.sizes.high_bits, node_map_bits=NODE_MAP_BITS)

    @functools.cached_property
    def result(self) -> ResultLayout:
        narrow = {"events": (16, 16), "weight": (32, self.sizes.weight_bits), "proved": (8, 1)}
        return ResultLayout.of(narrow, {"flips": self.sizes.observables, "partners": self.sizes.partner_bits})

    def top(self, tables: Tables | None = None) -> Top:
        pfaffian = pfaffian_sizes(self.config, self.sizes)
        banks = bank_depths(self.layout.depth)
        return self._whole_top(fast_core, tables, sizes=self.sizes, pfaffian=pfaffian, banks=banks)

    def _entries(self, stored: StoredTables, nodes: int) -> Iterator[int]:
        """Where two events do as well by going to the boundary, their entry is that detour, flagged."""
        weight_bits = self.sizes.high_bits
        unreachable = (1 << weight_bits) - 1
        # A node's path to itself is its path to the boundary, and a negative weight means that there is none.
        boundary = [stored.path(node, node) for node in range(nodes)]
        for b, (_, from_b, flips_b) in enumerate(boundary):
            for a, (_, from_a, flips_a) in enumerate(boundary[: b + 1]):
                _, weight, flips = stored.path(a, b)
                both_have_a_boundary = from_a >= 0 and from_b >= 0
                direct_is_lighter = 0 <= weight < from_a + from_b
                detour = a != b and both_have_a_boundary and not direct_is_lighter
                if detour:
                    weight, flips = from_a + from_b, flips_a ^ flips_b
                if weight >= unreachable:
                    raise InputError(
                        f"a path weighs {weight:,}, and the core's tables hold {unreachable - 1:,}, which is 42 "
                        "typical edges. Use a smaller model, or drop its least likely errors."
                    )
                if weight < 0:
                    weight = unreachable
                yield (flips << weight_bits | weight) << 1 | detour

    def pack_tables(self, stored: StoredTables) -> Tables:
        def word(node: int) -> int:
            row_start = node * (node + 1) // 2  # The table is a triangle.
            return node | stored.reach(node) << REACH_AT | row_start << ROW_AT | 1 << KEPT_AT

        nodes = sum(node >= 0 for node in stored.node)
        node_map = [word(node) if node >= 0 else 0 for node in stored.node] or [0]
        return self._tables(stored, nodes, node_map, self._entries(stored, nodes))

    def sheet_text(self) -> SheetText:
        limits = f"{self.sizes.events} kept events, {finish_in_words(self.config)}"
        node_map = "a word for each detector (node in bits 11:0, reach in 23:12, table row in 47:24, kept flag in 48); "
        fields = {
            "partners": f"{self.slot_bits} bits for each vertex, its partner; an event matched to the boundary is "
            "its own partner",
            "proved": "the matching is proved to be the lightest",
        }
        return SheetText(SHOT_JOB, limits, self._frames_text("a 1-bit detour flag", node_map), fields)
