"""What `cosimulate` does differently for a board."""

import contextlib

from detmatch.arch.config import Config
from detmatch.cosim.board.connection import BoardConnection, connect
from detmatch.cosim.board.plays import check_shot_bits
from detmatch.decoder.errors import InputError
from detmatch.reports.common import options
from detmatch.reports.common.keywords import DesignKeywords
from detmatch.workloads.workload import Workload

#: The value of `sim` that stands for a board.
BOARD = "board"


def check_board_flags(sim: str, source: Workload | None, *, port: object, vcd: object) -> None:
    """Refuse all that can be told before the port is opened."""
    if sim != BOARD:
        if port is not None:
            raise InputError("--port names a board's serial port. Add --sim board, or leave it out.")
        return
    if not port:
        raise InputError("--sim board needs the board's serial port. Add --port DEVICE, such as /dev/ttyUSB1.")
    if source is None:
        raise InputError("a board holds a whole core, which takes no graph. Give the workload that it was built for.")
    if vcd:
        raise InputError("a board gives no waveform. Leave out --vcd, or use --sim verilator --exact.")
    circuit = source.graph.measured_by
    check_shot_bits(source.graph.detectors if circuit is None else circuit.num_measurements)


def board_for(port: object) -> contextlib.AbstractContextManager[BoardConnection | None]:
    """The board at a port, if one is given."""
    return contextlib.nullcontext() if port is None else connect(options.path_from("port", port))


def at_board_clock(design: Config, shared: DesignKeywords, board: BoardConnection) -> Config:
    """Rounds are due, and cycles become times, by the clock that the board really has."""
    stated = options.stated_clock(design, shared)
    if stated not in (None, board.clock_mhz):
        raise InputError(
            f"{board.port}: the board's core runs at {board.clock_mhz} MHz, and clock_mhz is {stated:g}. Leave that "
            "key out, or load a bitstream that was exported with it."
        )
    return design.replace(clock_mhz=float(board.clock_mhz))
