"""All the Verilog of a board: a whole core, unchanged, with its player and the LiteX design round them."""

import os
import pickle
import subprocess
import sys
from dataclasses import dataclass, replace
from typing import Any, Self

from detmatch.fpga.board.boards import Board
from detmatch.fpga.board.bus import Nameplate
from detmatch.fpga.board.outline import BOARD_TOP, INNER, PLAYER_TOP, Outline, Wrapper
from detmatch.fpga.convert import Design, convert_top
from detmatch.fpga.top import Top
from detmatch.rtl.blocks import Call
from detmatch.rtl.board.layout import ENTRY_BITS, RECORD_WORD_BITS, RECORD_WORDS, STIMULUS_ENTRIES
from detmatch.rtl.board.player import player
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.shell.codes import BEAT_BITS
from detmatch.rtl.shell.ports import AxiLite, Stream
from detmatch.rtl.signals import bit, bits, width_for

PINS_FILE = f"{BOARD_TOP}.lpf"


@dataclass(frozen=True)
class PlayerTop(Top):
    """The player, for a core of so many `result_bits`."""

    name = PLAYER_TOP
    prefix = PLAYER_TOP

    @classmethod
    def of(cls, result_bits: int) -> Self:
        return cls(player, {}, result_bits, whole=True)

    def call(self) -> Call:
        ports = {
            "clk": bit(),
            "rst": bit(),
            "cap": bits(RECORD_WORD_BITS),
            "address": bits(width_for(STIMULUS_ENTRIES - 1)),
            "read": bit(),
            "entry": bits(ENTRY_BITS),
            "record": Write(RECORD_WORDS, RECORD_WORD_BITS),
            "finished": bit(),
            f"{INNER}s_axis": Stream(BEAT_BITS, user=True),
            f"{INNER}m_axis": Stream(self.result_bits),
            f"{INNER}s_axil": AxiLite(),
        }
        return Call(self.block, ports, self.parameters, {})


def _run_litex(outline: Outline) -> Wrapper:
    """In a fresh process, since LiteX changes folder and numbers its signals by what the process has made before."""
    done = subprocess.run(
        [sys.executable, "-P", "-m", "detmatch.fpga.board.litex_top"],
        input=pickle.dumps(outline),
        capture_output=True,
        env=os.environ | {"PYTHONHASHSEED": "0"},
    )
    if done.returncode:
        raise RuntimeError(f"LiteX failed:\n{done.stderr.decode(errors='replace')}")
    return pickle.loads(done.stdout)


@dataclass(frozen=True)
class BoardDesign:
    """`parts` has the files of the core and of the player."""

    outline: Outline
    parts: dict[str, str]
    wrapper: Wrapper

    @classmethod
    def of(cls, core: Design, tables: Any, board: Board, *, clock_mhz: int, label: str) -> Self:
        """`core` is Verilog that starts with the `tables`. `label` tells a user of another core what this one is."""
        nameplate = Nameplate.of(core, tables, label)
        player_files, player_ports = convert_top(PlayerTop.of(core.hardware.result.bits), "verilog")
        outline = Outline(board, clock_mhz, nameplate, core.ports, tuple(player_ports))
        return cls(outline, core.files | player_files, _run_litex(outline))

    def at_clock(self, clock_mhz: int) -> Self:
        outline = self.outline._replace(clock_mhz=clock_mhz)
        return replace(self, outline=outline, wrapper=_run_litex(outline))

    @property
    def files(self) -> dict[str, str]:
        """The Verilog, the memories' contents and the pins."""
        return self.parts | {f"{BOARD_TOP}.v": self.wrapper.verilog, PINS_FILE: self.wrapper.pins}
