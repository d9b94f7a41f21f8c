"""What the host and the tools see of any core that is built on `rtl.shell`."""

from abc import abstractmethod
from collections.abc import Iterable
from typing import Any

from detmatch.arch.shell import StoredTables
from detmatch.fpga.frames import Frame, signature_of, split
from detmatch.fpga.hardware import Hardware
from detmatch.fpga.hdl_text import fill, register_table
from detmatch.fpga.top import Top
from detmatch.rtl.shell.codes import BEAT_BITS
from detmatch.rtl.shell.layouts import Identity, TableLayout
from detmatch.rtl.shell.registers import REGISTERS
from detmatch.rtl.shell.tables import Tables

SHOT_JOB = "Detection events go in, and observable flips come out"


class ShellHardware(Hardware):
    registers = REGISTERS

    @property
    @abstractmethod
    def layout(self) -> TableLayout:
        """The room in the tables of a whole core."""

    def _layout(self, low_bits: int, high_bits: int, node_map_bits: int = 0) -> TableLayout:
        assert self.capacity is not None
        detectors, observables, nodes, _ = self.capacity
        signature = signature_of((low_bits, high_bits, observables, self.config.low_precision, node_map_bits > 0))
        return TableLayout(detectors, nodes, low_bits, high_bits, observables, node_map_bits, signature)

    def _whole_top(self, block: Any, tables: Tables | None, **own: Any) -> Top:
        identity = Identity(self.config.word_bits, self.config.max_vertices, self.config.perturbation_seed)
        shell = {"layout": self.layout, "result": self.result, "identity": identity, "tables": tables}
        return Top(block, own | shell, self.result.bits, whole=True)

    def _tables(self, stored: StoredTables, nodes: int, node_map: Iterable[int], entries: Iterable[int]) -> Tables:
        # The flips that are taken for granted come first, as an entry of no weight.
        granted_flips = stored.granted_flips << (self.layout.low_bits + self.layout.high_bits)
        granted_events = split(stored.granted_events, stored.detectors)
        return Tables(stored.detectors, nodes, granted_events, tuple(node_map), (granted_flips, *entries))

    def table_frame(self, tables: Tables) -> Frame:
        entries, layout = tables.entries, self.layout
        if layout.entry_bits > BEAT_BITS:
            entries = tuple(word for entry in entries for word in split(entry, layout.entry_bits))
        header = tables.detectors | tables.nodes << 16 | layout.signature << 32
        return Frame((header, *tables.granted_events, *tables.node_map, *entries), tables=True)

    def manifest(self) -> dict[str, int | None]:
        return super().manifest() | {"table_signature": self.layout.signature if self.capacity else None}

    def _frames_text(self, low_field: str, node_map: str = "") -> str:
        layout = self.layout
        words = -(-layout.entry_bits // BEAT_BITS)
        return fill(
            "shot_frames.md",
            words=max(1, -(-layout.detectors // BEAT_BITS)),
            detectors=layout.detectors,
            nodes=layout.nodes,
            signature=f"0x{layout.signature:08X}",
            node_map=node_map,
            entry_words="1 word" if words == 1 else f"{words} words",
            high_bits=layout.high_bits,
            observables=layout.observables,
            low_field=low_field,
            registers=register_table(self.registers),
        )
