"""Builds a core for strength/bench.cpp: with many mutants in one program, or with line coverage."""

import collections
import re
import shutil
import subprocess
from pathlib import Path
from typing import NamedTuple

from detmatch.cosim.cache import cached_folder, digest
from detmatch.cosim.verilator import compiled_bench
from detmatch.fpga.synthesis import ToolRun, tool_version, yosys_step
from detmatch.workloads.output import write_files

BENCH = Path(__file__).with_name("strength") / "bench.cpp"
SELECT_BITS = 10
#: The hierarchy is kept, so a mutant is in every instance of its block, as a slip in the source would be.
TRIM = "prep -top detmatch_top", "opt -full", "wreduce", "setundef -zero -params", "opt_clean -purge"
#: Gates and registers that start at zero. The ports of all but the smallest memories become the design's own.
TO_GATES = (
    "flatten", "opt_clean", "memory_nordff", "memory_map t:$mem_v2 r:SIZE<=8 %i", "expose -evert t:$mem_v2", "techmap",
    "opt -fast -nodffe -nosdff", "dffunmap", "setundef -zero -undriven -init", "aigmap", "opt_clean",
    "write_aiger -zinit -symbols mutated.aig",
)  # fmt: skip


class Mutant(NamedTuple):
    """`change` says which bit of which cell is changed, and `lines` are those of the HDL that made that cell."""

    number: int
    change: str
    lines: tuple[str, ...]


def _program(design, sources, *options, defines=""):
    flags = f"-DRESULT_BITS={design.hardware.result.bits} {defines}"
    common = (
        "--cc --exe --build -Wno-fatal -Wno-lint -Wno-style --x-initial 0 --top-module detmatch_top --output-split 0"
    )
    make = ["-MAKEFLAGS", "CFG_CXXFLAGS_PCH_I=-include", "-MAKEFLAGS", "OPT_FAST=-O1", "-CFLAGS", flags]
    return compiled_bench(sources | {"bench.cpp": BENCH.read_text()}, [*common.split(), *make, *options])


def play(program, folder, mutant=0, script="script.txt", *options):
    """What the bench found wrong, or None."""
    done = subprocess.run([program, str(mutant), script, *options], cwd=folder, capture_output=True, text=True)
    return (done.stdout.strip() or "a crash") if done.returncode else None


def caught(program, design, folder, mutant):
    """What a mutant does wrong: with each memory's contents lost in turn, and then with them all."""
    runs = [*(("lost.txt", f"+lose={Path(name).stem};") for name in design.memories), ()]
    return next(filter(None, (play(program, folder, mutant, *run) for run in runs)), None)


def _lines(design, places):
    found = {(name, int(line)) for name, line in re.findall(r"(detmatch_\w+\.v):(\d+)", places)}
    texts = ((name, design.files[name].splitlines()[line - 1].strip()) for name, line in sorted(found))
    return tuple(f"{name[9:-2]}: {text}" for name, text in texts if not text.startswith("detmatch_"))


def mutated(design, count, seed):
    """A program whose argument selects a mutant, from 1, or with 0 the core as it is; the mutants; and its RTLIL."""
    steps = (
        f"mutate -list {count} -seed {seed} -ctrl mutant {SELECT_BITS} 1 -o mutants.ys",
        "script mutants.ys",
        "opt_clean",
        "write_verilog -noattr mutated.v",
        "write_rtlil mutated.il",
    )
    job = ToolRun(design.files, (yosys_step(design, *TRIM, *steps),), ("mutants.ys", "mutated.v", "mutated.il"))
    folder = cached_folder("mutants", digest(job, tool_version("yosys")), job.run)
    commands = (folder / "mutants.ys").read_text().splitlines()
    mutants = [
        Mutant(number, re.sub(r"^.* -mode | -src \S+", "", command), _lines(design, command))
        for number, command in enumerate(commands, 1)
    ]
    text = (folder / "mutated.v").read_text()
    # A run can then leave out the contents of any one memory.
    for name in (Path(name).stem for name in design.memories):
        opening = rf"(module {name}\((?:(?!endmodule).)*?initial) begin"
        text, found = re.subn(
            opening, rf'\1 if (!$test$plusargs("lose={name};")) begin', text, count=1, flags=re.DOTALL
        )
        assert found, name
    return (
        _program(design, {"mutated.v": text}, "-O3", defines="-DMUTANTS"),
        mutants,
        (folder / "mutated.il").read_text(),
    )


def equivalent(rtlil, mutant, folder):
    """Whether ABC proves that a mutant changes no output, register or memory port, from any state."""
    if "CLK" in mutant.change:
        return False
    job = ToolRun({"mutated.il": rtlil}, (("yosys", "-q", "-p", "; ".join(TO_GATES), "mutated.il"),), ("mutated.aig",))
    shutil.copy(cached_folder("mutants", digest(job, tool_version("yosys")), job.run) / "mutated.aig", folder)

    def selected(number):
        ties = "; ".join(f"cof mutant[{bit}] {number >> bit & 1}" for bit in range(SELECT_BITS))
        return f"read mutated.aig; logic; {ties}; strash; write {number}.aig"

    check = f"{selected(0)}; {selected(mutant.number)}; cec -n 0.aig {mutant.number}.aig"
    said = subprocess.check_output(["berkeley-abc", "-q", check], cwd=folder, text=True)
    assert "Networks are" in said, said
    return "Networks are equivalent" in said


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
