"""The boards, and the clocks that each can give a core."""

import functools
from importlib import metadata
from typing import Any, NamedTuple

from detmatch.arch.config import InputError

#: The limits of LiteX's `ECP5PLL`, in MHz: at the phase detector, and of the oscillator within.
_SLOWEST_DETECTOR = 10
_VCO_RANGE = (400, 800)
_LARGEST_DIVIDER = 128
#: Far beyond any core on these parts.
_FASTEST_CLOCK = 300
#: The share of the routed clock that a chosen one may have. The rest is assumed for jitter, which nextpnr leaves out.
_USABLE_SHARE = 0.98


class Board(NamedTuple):
    """`name` is that of its platform in litex-boards, which takes the `options`.

    Attributes:
        part, package: The FPGA, as `PARTS` and nextpnr name it.
        held_high: Pins that must be driven high.
        caution: What its serial port needs before it works.
    """

    name: str
    part: str
    package: str
    oscillator_pin: str
    oscillator_mhz: int
    options: tuple[tuple[str, Any], ...] = ()
    held_high: tuple[str, ...] = ()
    caution: str = ""


BOARDS = {
    board.name: board
    for board in (
        Board(
            "lattice_ecp5_evn",
            part="LFE5UM5G-85F-8",
            package="CABGA381",
            oscillator_pin="clk12",
            oscillator_mhz=12,
            caution="its serial port needs R22 and R23 removed, R34 and R35 bridged, and FTDI port B set to UART",
        ),
        Board(
            "radiona_ulx3s",
            part="LFE5U-85F-6",
            package="CABGA381",
            oscillator_pin="clk25",
            oscillator_mhz=25,
            options=(("device", "LFE5U-85F"),),
            # Otherwise the board's ESP32 resets the FPGA.
            held_high=("wifi_gpio0",),
        ),
    )
}


def extra_versions(*packages: str) -> list[str]:
    """The versions of some packages of the extra `board`, which must be installed."""
    try:
        return [metadata.version(package) for package in packages]
    except metadata.PackageNotFoundError as error:
        raise InputError(f"a board needs {error.name}, which is missing. Run: pip install 'detmatch[board]'.") from None


@functools.cache
def clocks_of(board: Board) -> list[int]:
    """The whole numbers of MHz that the PLL can make exactly, slowest first."""
    slowest, fastest = _VCO_RANGE
    dividers = range(1, _LARGEST_DIVIDER + 1)
    clocks = set()
    for input_divider in range(1, board.oscillator_mhz // _SLOWEST_DETECTOR + 1):
        for multiplier in dividers:
            vco = board.oscillator_mhz * multiplier / input_divider
            if slowest <= vco <= fastest:
                clocks |= {int(vco // divider) for divider in dividers if vco % divider == 0}
    return sorted(clock for clock in clocks if clock <= _FASTEST_CLOCK)


def exact_clock(board: Board, mhz: float) -> int:
    """Refuse a clock that the PLL cannot make. One close to it would not do, since cycles become times by it."""
    clocks = clocks_of(board)
    if mhz in clocks:
        return int(mhz)
    below = [clock for clock in clocks if clock < mhz]
    above = [clock for clock in clocks if clock > mhz]
    nearest = " or ".join(map(str, below[-1:] + above[:1]))
    raise InputError(f"the PLL of {board.name} cannot make {mhz:g} MHz. Set clock_mhz to {nearest}, or leave it out.")


def fastest_clock(board: Board, fmax_mhz: float) -> int:
    """The PLL's fastest clock that a design of this routed clock meets with a margin; or else its slowest."""
    clocks = clocks_of(board)
    return max((clock for clock in clocks if clock <= _USABLE_SHARE * fmax_mhz), default=clocks[0])
