"""Routes a board's design, sets its clock, and packs the bitstream.

What clock a design meets is known only once it is routed, and only the PLL's dividers depend on the clock. So a
design is routed once, at its part's target, and the dividers of the final clock are then written into the result.
"""

import json
import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from detmatch.arch.config import InputError
from detmatch.fpga.board.boards import Board, clocks_of
from detmatch.fpga.board.design import PINS_FILE, BoardDesign
from detmatch.fpga.board.outline import BOARD_TOP
from detmatch.fpga.synthesis import ECP5_MAPPING, PARTS, Area, ToolRun, nextpnr_step, routed_area

BITSTREAM = "detmatch.bit"
_CONFIGURATION = "board.config"
_REPORT = "route.json"
_LOG = "route.log"
#: The PLL's parameters that depend on its clock, and how much less than each the chip stores.
_PLL_OFFSETS = {"CLKI_DIV": 1, "CLKFB_DIV": 1, "CLKOP_DIV": 1, "CLKOP_CPHASE": 0}
_PLL_WORD_BITS = 7


class BoardRoute(NamedTuple):
    """`fmax_mhz` is of the core's clock, `area` of the whole design, and `configuration` is nextpnr's text."""

    fmax_mhz: float
    area: Area
    configuration: str


def routing_clock(board: Board) -> int:
    """The clock that every design for this board is routed at."""
    return max(clock for clock in clocks_of(board) if clock <= PARTS[board.part].target_mhz)


def board_route_job(design: BoardDesign) -> ToolRun:
    board = design.outline.board
    sources = " ".join(name for name in design.files if name.endswith(".v"))
    mapping = "yosys", "-q", "-p", f"read_verilog {sources}; {ECP5_MAPPING} -top {BOARD_TOP} -json net.json"
    routing = nextpnr_step(board.part, board.package, f"--lpf {PINS_FILE} --textcfg {_CONFIGURATION} --log {_LOG}")
    return ToolRun(design.files, (mapping, routing), (_REPORT, _LOG, _CONFIGURATION))


def _achieved(clocks: Mapping[str, Mapping[str, float]], constraint_mhz: int) -> float:
    """The routed clock of the domain with this constraint. nextpnr works that out from the pins and the PLL."""
    found = [
        each["achieved"] for each in clocks.values() if math.isclose(each["constraint"], constraint_mhz, rel_tol=0.01)
    ]
    if not found:
        raise InputError(f"nextpnr timed no clock of {constraint_mhz} MHz. Install the versions in constraints.txt.")
    return min(found)


def read_route(design: BoardDesign, results: Path) -> BoardRoute:
    """Refuse a route with a fault that no choice of the core's clock would mend."""
    board = design.outline.board
    report = json.loads((results / _REPORT).read_text())
    bridge_met = _achieved(report["fmax"], board.oscillator_mhz) >= board.oscillator_mhz
    if not bridge_met or "time violation" in (results / _LOG).read_text(errors="replace"):
        raise InputError(f"the route misses a hold time or the bridge's clock; see {results / _LOG}. Change a key.")
    fmax_mhz = _achieved(report["fmax"], design.outline.clock_mhz)
    return BoardRoute(fmax_mhz, routed_area(report), (results / _CONFIGURATION).read_text())


def _pll_line(name: str, pll: Mapping[str, int | str]) -> str:
    return f"word: {name} {int(pll[name]) - _PLL_OFFSETS[name]:0{_PLL_WORD_BITS}b}"


def retuned(configuration: str, routed: Mapping[str, int | str], wanted: Mapping[str, int | str]) -> str:
    """A configuration whose PLL has the parameters `routed`, with those `wanted` in their place."""
    differing = {name for name in routed.keys() | wanted.keys() if routed.get(name) != wanted.get(name)}
    understood = differing <= _PLL_OFFSETS.keys()
    for name in _PLL_OFFSETS:
        # Finding the old value, once, shows that the word is stored as it is written here.
        line = re.compile(f"^{_pll_line(name, routed)}$", re.MULTILINE)
        configuration, count = line.subn(_pll_line(name, wanted), configuration)
        understood &= count == 1
    if not understood:
        raise InputError("LiteX or nextpnr sets the PLL in an unknown way. Install the versions in constraints.txt.")
    return configuration


def pack_job(configuration: str) -> ToolRun:
    packing = "ecppack", "--compress", _CONFIGURATION, "--bit", BITSTREAM
    return ToolRun({_CONFIGURATION: configuration}, (packing,), (BITSTREAM,))
