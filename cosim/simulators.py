"""The four RTL simulators behind one interface."""

import contextlib
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from detmatch.cosim.cache import cached_design
from detmatch.cosim.tools import run_tool
from detmatch.cosim.verilator import build_verilator, why_no_verilator
from detmatch.decoder.errors import InputError
from detmatch.fpga.bench import BENCH, Action, bench_file, stimulus_lines
from detmatch.fpga.convert import Design
from detmatch.fpga.hardware import Hardware
from detmatch.workloads.output import open_output, write_files

SIMULATORS = ("verilator", "myhdl", "ghdl", "icarus")
#: The programs that each simulator needs, and the Debian packages that have them.
_PROGRAMS = {
    "verilator": (("g++", "make", "perl"), "g++ make perl"),
    "myhdl": ((), ""),
    "ghdl": (("ghdl",), "ghdl"),
    "icarus": (("iverilog", "vvp"), "iverilog"),
}
_LONGEST_CAP = (1 << 31) - 2

#: Given a folder, a stall and a cycle cap, it prepares a run there and returns the command that starts it.
Command = Callable[[Path, int, int], list[str]]


class Reply(NamedTuple):
    """One output word with its cycle count. `word` is None if some of its bits were unknown."""

    cycles: int
    word: int | None


def _reply(line: str) -> Reply:
    """From a bench's line `result CYCLES WORD`, in which an unknown bit shows as a letter that is no hex digit."""
    _, cycles, word = line.split()
    has_unknown_bits = bool(word.strip("0123456789abcdef"))
    return Reply(int(cycles), None if has_unknown_bits else int(word, 16))


def why_unavailable(name: str) -> str | None:
    """What is missing for a simulator to run, with the remedy."""
    programs, packages = _PROGRAMS[name]
    for program in programs:
        if shutil.which(program) is None:
            return f"{name} needs {program}, which is not on PATH. Install it (Debian: apt install {packages})."
    return why_no_verilator() if name == "verilator" else None


@dataclass(frozen=True)
class Simulator:
    """A core made ready to simulate.

    Attributes:
        tables_to_load: Tables that the memories do not start with, and that a run must send first.
        design: The HDL that it runs, if it runs any.
    """

    name: str
    hardware: Hardware
    command: Command
    vcd: str | None = None
    tables_to_load: Any = None
    design: Design | None = None

    @contextlib.contextmanager
    def start(
        self, stimulus: Iterable[Action], *, cycle_cap: int, stall: int = 0
    ) -> Iterator[Callable[[], list[Reply]]]:
        """Start a run in the background, and yield a function that waits for its replies.

        The replies end early if no word moves for `cycle_cap` cycles. The output is refused in `stall` of
        every 256 cycles.
        """
        with tempfile.TemporaryDirectory(prefix="detmatch-") as name:
            folder = Path(name)
            with open(folder / "stimulus.txt", "w") as file:
                file.writelines(stimulus_lines(stimulus))
            command = self.command(folder, stall, min(cycle_cap, _LONGEST_CAP))
            with open(folder / "log", "wb") as log:
                process = subprocess.Popen(command, cwd=folder, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
            try:
                yield lambda: self._replies(process, folder)
            finally:
                process.kill()
                process.wait()

    def _replies(self, process: subprocess.Popen[bytes], folder: Path) -> list[Reply]:
        code = process.wait()
        lines = (folder / "log").read_text(errors="replace").splitlines()
        if code:
            last = lines[-1].strip() if lines else "no message"
            raise InputError(f"{self.name} stopped with exit code {code}: {last}. Try another --sim.")
        if self.vcd is not None:
            with open(folder / "wave.vcd", "rb") as wave, open_output(self.vcd) as file:
                shutil.copyfileobj(wave, file)
        return [_reply(line) for line in lines if line.startswith("result ")]

    def run(self, stimulus: Iterable[Action], *, cycle_cap: int, stall: int = 0) -> list[Reply]:
        with self.start(stimulus, cycle_cap=cycle_cap, stall=stall) as replies:
            return replies()


def _myhdl_command(hardware: Hardware, tables: Any, trace: bool) -> Command:
    def command(folder: Path, stall: int, cap: int) -> list[str]:
        (folder / "top.pickle").write_bytes(hardware.top(tables).dumps())
        waveform = ["vcd"] if trace else []
        return [sys.executable, "-m", "detmatch.cosim.myhdl_bench", str(stall), str(cap), *waveform]

    return command


def _verilator_command(design: Design, trace: bool) -> Command:
    program = str(build_verilator(design, trace))

    def command(folder: Path, stall: int, cap: int) -> list[str]:
        write_files(folder, design.memories)
        return [program, str(stall), str(cap)]

    return command


def _icarus_command(design: Design, trace: bool) -> Command:
    def command(folder: Path, stall: int, cap: int) -> list[str]:
        bench = bench_file(design, cap)
        write_files(folder, design.files | bench)
        parameters = [f"-P{BENCH}.CHECK=0", f"-P{BENCH}.STALL={stall}"]
        run_tool(["iverilog", "-s", BENCH, *parameters, "-o", "bench.vvp", *design.sources, *bench], folder)
        waveform = ["+vcd"] if trace else []
        return ["vvp", "-n", "bench.vvp", *waveform]

    return command


def _ghdl_command(design: Design, trace: bool) -> Command:
    def command(folder: Path, stall: int, cap: int) -> list[str]:
        bench = bench_file(design, cap)
        write_files(folder, design.files | bench)
        run_tool(["ghdl", "-a", "--std=08", *design.sources, *bench], folder)
        generics = ["-gCHECK=0", f"-gSTALL={stall}"]
        waveform = ["--vcd=wave.vcd"] if trace else []
        return ["ghdl", "--elab-run", "--std=08", BENCH, *generics, "--ieee-asserts=disable", *waveform]

    return command


_HDL_COMMANDS = {"verilator": _verilator_command, "icarus": _icarus_command, "ghdl": _ghdl_command}


def prepare(
    name: str,
    hardware: Hardware,
    tables: Any = None,
    *,
    vcd: str | None = None,
    design: Design | None = None,
    exact: bool = False,
) -> Simulator:
    """Convert and build what a simulator needs. `design` stands in for the converted HDL.

    Verilator loads `tables` at run time, so that one build serves every model. With `exact` it starts with
    them in memory, as the slower simulators always do, and so runs the very files of an export.
    """
    reason = why_unavailable(name)
    if reason is not None:
        raise InputError(reason)
    if exact and name == "myhdl":
        raise InputError("--exact runs the exported HDL, and myhdl runs none. Use --sim verilator, ghdl or icarus.")
    trace = vcd is not None
    if name == "myhdl":
        return Simulator(name, hardware, _myhdl_command(hardware, tables, trace), vcd)
    if name == "verilator" and not exact:
        tables_in_memory, tables_to_load = None, tables
    else:
        tables_in_memory, tables_to_load = tables, None
    if design is None:
        design = cached_design(hardware, "vhdl" if name == "ghdl" else "verilog", tables_in_memory)
    return Simulator(name, hardware, _HDL_COMMANDS[name](design, trace), vcd, tables_to_load, design)
