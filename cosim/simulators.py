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
_PROGRAMS = {
    "verilator": (("g++", "make", "perl"), "g++ make perl"),
    "myhdl": ((), ""),
    "ghdl": (("ghdl",), "ghdl"),
    "icarus": (("iverilog", "vvp"), "iverilog"),
}
_LONGEST_CAP = (1 << 31) - 2


class Reply(NamedTuple):
    """One output word with its cycle count. `word` is None if some of its bits were unknown."""

    cycles: int
    word: int | None


def why_unavailable(name: str) -> str | None:
    """What is missing for a simulator to run, with the remedy."""
    programs, packages = _PROGRAMS[name]
    for program in programs:
        if shutil.which(program) is None:
            return f"{name} needs {program}, which is not on PATH. Install it (Debian: apt install {packages})."
    return why_no_verilator() if name == "verilator" else None


@dataclass(frozen=True)
class Simulator:
    """A core made ready to simulate. `command(folder, stall, cap)` prepares a run and gives its command.

    Attributes:
        tables_to_load: Tables that the memories do not start with, and that a run must send first.
        design: The HDL that it runs, if it runs any.
    """

    name: str
    hardware: Hardware
    command: Callable[[Path, int, int], list[str]]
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
        results = (line.split() for line in lines if line.startswith("result "))
        return [Reply(int(n), None if word.strip("0123456789abcdef") else int(word, 16)) for _, n, word in results]

    def run(self, stimulus: Iterable[Action], *, cycle_cap: int, stall: int = 0) -> list[Reply]:
        with self.start(stimulus, cycle_cap=cycle_cap, stall=stall) as replies:
            return replies()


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
    trace, loads = vcd is not None, name == "verilator" and not exact

    def myhdl(folder: Path, stall: int, cap: int) -> list[str]:
        (folder / "top.pickle").write_bytes(hardware.top(tables).dumps())
        return [sys.executable, "-m", "detmatch.cosim.myhdl_bench", str(stall), str(cap), *(["vcd"] if trace else [])]

    if name == "myhdl":
        return Simulator(name, hardware, myhdl, vcd)
    hdl = design or cached_design(hardware, "vhdl" if name == "ghdl" else "verilog", None if loads else tables)
    if name == "verilator":
        program = str(build_verilator(hdl, trace))

        def compiled(folder: Path, stall: int, cap: int) -> list[str]:
            write_files(folder, hdl.memories)
            return [program, str(stall), str(cap)]

        return Simulator(name, hardware, compiled, vcd, tables if loads else None, hdl)

    def with_bench(folder: Path, stall: int, cap: int) -> list[str]:
        bench = bench_file(hdl, cap)
        write_files(folder, hdl.files | bench)
        if name == "icarus":
            values = [f"-P{BENCH}.CHECK=0", f"-P{BENCH}.STALL={stall}"]
            run_tool(["iverilog", "-s", BENCH, *values, "-o", "bench.vvp", *hdl.sources, *bench], folder)
            return ["vvp", "-n", "bench.vvp", *(["+vcd"] if trace else [])]
        run_tool(["ghdl", "-a", "--std=08", *hdl.sources, *bench], folder)
        values = ["-gCHECK=0", f"-gSTALL={stall}", "--ieee-asserts=disable", *(["--vcd=wave.vcd"] if trace else [])]
        return ["ghdl", "--elab-run", "--std=08", BENCH, *values]

    return Simulator(name, hardware, with_bench, vcd, None, hdl)
