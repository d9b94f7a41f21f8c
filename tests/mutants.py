"""Builds a core for strength/bench.cpp: with many mutants in one program, or with line coverage."""

import collections
import re
import subprocess
from pathlib import Path
from typing import NamedTuple

from aiger import read_netlist
from equivalence import TO_GATES, equivalent
from prover import COUNTER_CYCLES, verdict

from detmatch.cosim.cache import cached_folder, digest
from detmatch.cosim.verilator import compiled_bench
from detmatch.fpga.synthesis import ToolRun, tool_version, yosys_step
from detmatch.workloads.output import write_files

BENCH = Path(__file__).with_name("strength") / "bench.cpp"
SELECT_BITS = 10
#: The hierarchy is kept, so a mutant is in every instance of its block, as a slip in the source would be.
TRIM = "prep -top detmatch_top", "opt -full", "wreduce", "setundef -zero -params", "opt_clean -purge"
NOISY_STARTS = 40


class Mutant(NamedTuple):
    """`change` says which bit of which cell is changed, and `lines` are those of the HDL that made that cell."""

    number: int
    change: str
    lines: tuple[str, ...]


def _program(design, sources, *options, defines=()):
    defines = [f"RESULT_BITS={design.hardware.result.bits}", *defines]
    # Only the bench may catch a mutant, and not a check that Verilator puts into a `case`.
    options = ["-Wno-fatal", "-Wno-lint", "-Wno-style", "--no-assert", *options]
    return compiled_bench(sources, BENCH.read_text(), options=options, defines=defines, level="1")


def play(program, folder, mutant=0, script="script.txt", *options):
    """What the bench found wrong, or None."""
    done = subprocess.run([program, str(mutant), script, *options], cwd=folder, capture_output=True, text=True)
    return (done.stdout.strip() or "a crash") if done.returncode else None


def faults(program, design, folder, mutant):
    """What goes wrong with each memory's contents lost in turn, from starts with noise, and in the long script."""
    lost = (("lost.txt", f"+lose={Path(name).stem};") for name in design.memories)
    noisy = (("noise.txt", "+verilator+rand+reset+2", f"+verilator+seed+{k + 1}") for k in range(NOISY_STARTS))
    return filter(None, (play(program, folder, mutant, *run) for run in (*lost, *noisy, ())))


def _lines(design, places):
    found = {(name, int(line)) for name, line in re.findall(r"(detmatch_\w+\.v):(\d+)", places)}
    texts = ((name, design.files[name].splitlines()[line - 1].strip()) for name, line in sorted(found))
    return tuple(f"{name[9:-2]}: {text}" for name, text in texts if not text.startswith("detmatch_"))


def _yosys(design, steps, results, files):
    job = ToolRun(design.files | files, (yosys_step(design, *TRIM, *steps),), results)
    return cached_folder("mutants", digest(job, tool_version("yosys")), job.run)


def _drawn(design, count, seed):
    """Yosys's commands. It also picks the clock and reset pins of unclocked read ports, and spares replace those."""
    steps = f"mutate -list {count} -seed {seed} -o first.ys", f"mutate -list 20 -seed {seed + 1000} -o spare.ys"
    folder = _yosys(design, steps, names := ("first.ys", "spare.ys"), {})
    commands = (command for name in names for command in (folder / name).read_text().splitlines())
    return [command for command in commands if not re.search(r"-port RD_(CLK|EN|ARST|SRST) ", command)][:count]


def _forgetful(design, text):
    """The Verilog, such that a run can leave out the contents of any one memory."""
    for name in (Path(name).stem for name in design.memories):
        opening = rf"(module {name}\((?:(?!endmodule).)*?initial) begin"
        guarded = rf'\1 if (!$test$plusargs("lose={name};")) begin'
        text, found = re.subn(opening, guarded, text, count=1, flags=re.DOTALL)
        assert found, name
    return text


class Mutants:
    """Some mutants of a design, all in one program that plays the scripts in `folder`. Number 0 is the design."""

    def __init__(self, design, count, seed, folder):
        commands = _drawn(design, count, seed)
        script = "".join(f"{command} -ctrl mutant {SELECT_BITS} {k}\n" for k, command in enumerate(commands, 1))
        steps = "script mutants.ys", "opt_clean", "write_verilog -noattr mutated.v", *TO_GATES
        built = _yosys(design, steps, ("mutated.v", "gates.aag"), {"mutants.ys": script})
        self.drawn = [
            Mutant(number, re.sub(r"^.*-mode | -src \S+", "", command), _lines(design, command))
            for number, command in enumerate(commands, 1)
        ]
        self._design, self._folder, self._text = design, folder, (built / "mutated.v").read_text()
        self._netlist = read_netlist((built / "gates.aag").read_text())
        self._program = _program(design, {"mutated.v": _forgetful(design, self._text)}, "-O3", defines=["MUTANTS"])

    def fault(self, number):
        """What the bench finds wrong first, or None."""
        return next(faults(self._program, self._design, self._folder, number), None)

    def miscounts(self, number):
        """Whether it fails the proof of the counters, whose upper bits no simulation reaches."""
        [text] = re.findall(r"^module detmatch_registers\(.*?^endmodule", self._text, re.MULTILINE | re.DOTALL)
        files = {"detmatch_registers.v": re.sub(r"initial begin.*?end\n", "", text, flags=re.DOTALL)}
        found = verdict(
            self._folder / "proof", files, "counters", block="registers", cycles=COUNTER_CYCLES, MUTANT=number
        )
        return found == "FAIL"

    def equivalent(self, number):
        # The netlist has one clock, whatever a mutant does to it.
        return "CLK" not in self.drawn[number - 1].change and equivalent(self._netlist, number, self._folder)


class Coverage(NamedTuple):
    """`branches` also counts each `else` that is not written. A line is missed if no instance runs all of it."""

    lines: float
    branches: float
    missed: list[str]


def line_coverage(design, folder):
    """Of the script in `folder`."""
    write_files(folder, design.memories)
    program = _program(design, {name: design.files[name] for name in design.sources}, "--coverage-line")
    assert (fault := play(program, folder)) is None, fault
    hits, lines = collections.Counter(), collections.defaultdict(set)
    for keys, count in re.findall(r"^C '(.*)' (\d+)$", (folder / "coverage.dat").read_text(), re.MULTILINE):
        point = dict(pair.split("\2") for pair in keys.split("\1")[1:])
        hits[branch := (point["f"], point["l"], point["n"], point["o"])] += int(count)
        for first, last in re.findall(r"(\d+)-?(\d*)", point.get("S", "")):
            for line in range(int(first), int(last or first) + 1):
                lines[point["f"], line].add(branch)
    missed = [f"{name}:{line}" for (name, line), branches in lines.items() if not all(map(hits.get, branches))]
    return Coverage(1 - len(missed) / len(lines), len(+hits) / len(hits), _lines(design, " ".join(missed)))
