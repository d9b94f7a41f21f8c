"""What LiteX is told of a board's design, and what it gives back. Neither needs LiteX itself."""

from typing import NamedTuple

from detmatch.fpga.board.boards import Board
from detmatch.fpga.board.bus import Nameplate
from detmatch.fpga.hdl_text import Net

#: Where an export has the bitstream, and the files that it was made from.
BOARD_FOLDER = "board"
SOURCES_FOLDER = f"{BOARD_FOLDER}/hdl"
BOARD_TOP = "detmatch_board"
PLAYER_TOP = "detmatch_player"
#: How the names start of the player's ports that join the core.
INNER = "core_"


class Outline(NamedTuple):
    board: Board
    clock_mhz: int
    nameplate: Nameplate
    core_ports: tuple[Net, ...]
    player_ports: tuple[Net, ...]


class Wrapper(NamedTuple):
    """The top module, its pins as an LPF file, and the parameters of its PLL."""

    verilog: str
    pins: str
    pll: dict[str, int | str]
