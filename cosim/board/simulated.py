"""A board's design in Verilator, behind a pseudo-terminal that stands for its serial port.

    python -m detmatch.cosim.board.simulated DIR

runs the design that `export --board` wrote to DIR, and prints the port to give `cosim`. Ctrl-C ends it.
"""

import argparse
import contextlib
import json
import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from detmatch.cosim.simulators import why_unavailable
from detmatch.cosim.verilator import chosen_level, compiled_bench
from detmatch.decoder.errors import InputError
from detmatch.fpga.board.boards import BOARDS, Board
from detmatch.fpga.board.bus import BAUD
from detmatch.fpga.board.outline import SOURCES_FOLDER
from detmatch.fpga.export import MANIFEST
from detmatch.workloads.output import write_files

_OPTIONS = ("-O3", "-Wno-fatal", "-Wno-lint", "--unroll-count", "8")


class SimulatedBoard(NamedTuple):
    """To end the `process` is to pull the cable."""

    port: str
    process: subprocess.Popen[bytes]


def _program(files: Mapping[str, str]) -> Path:
    if reason := why_unavailable("verilator"):
        raise InputError(reason)
    here = Path(__file__).parent
    sources = {name: text for name, text in sorted(files.items()) if name.endswith(".v")}
    sources["stand_ins.v"] = (here / "stand_ins.v").read_text()
    bench = (here / "board_bench.cpp").read_text()
    return compiled_bench(sources, bench, options=_OPTIONS, defines=(), level=chosen_level(), top="detmatch_simulated")


@contextlib.contextmanager
def simulated_board(board: Board, files: Mapping[str, str]) -> Iterator[SimulatedBoard]:
    """Run the files of a `BoardDesign`."""
    program = _program(files)
    bit_cycles = board.oscillator_mhz * 1_000_000 // BAUD
    with contextlib.ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="detmatch-"))
        write_files(folder, {name: text for name, text in files.items() if name.endswith(".mem")})
        board_end, host_end = os.openpty()
        # Held open here, the terminal outlasts each host.
        stack.callback(os.close, host_end)
        try:
            command = [str(program), str(board_end), str(bit_cycles)]
            process = subprocess.Popen(command, cwd=folder, stdin=subprocess.DEVNULL, pass_fds=[board_end])
        finally:
            os.close(board_end)
        stack.callback(process.wait)
        stack.callback(process.kill)
        yield SimulatedBoard(os.ttyname(host_end), process)


def exported_board(folder: Path) -> tuple[Board, dict[str, str]]:
    """The board of an export, and the files that its bitstream was made from."""
    try:
        manifest = json.loads((folder / MANIFEST).read_text())
        paths = [folder / name for name in manifest["sha256"] if name.startswith(f"{SOURCES_FOLDER}/")]
        return BOARDS[manifest["board"]["name"]], {path.name: path.read_text() for path in paths}
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(f"{folder}: holds no whole design for a board. Give the --out of export --board.") from None


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, metavar="DIR")
    # Stop the simulator after `kill` as after Ctrl-C, which a program in the background does not get.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with simulated_board(*exported_board(parser.parse_args().folder)) as running:
            print(running.port, flush=True)
            return running.process.wait()
    except InputError as error:
        print(f"detmatch: error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 0


if __name__ == "__main__":
    sys.exit(main())
