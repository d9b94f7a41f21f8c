"""How much the vectors see: the lines that they run, and the faults that they catch. `pytest -rP` shows the figures."""

import collections
import functools
import re
import tomllib
from pathlib import Path

import pytest
from exercises.shots import CORES, exercises
from exercises.stream import stream_exercises
from mutants import caught, equivalent, line_coverage, mutated
from support import need, need_simulator

from detmatch.cosim.cache import cached_design
from detmatch.workloads.output import write_files

pytestmark = pytest.mark.slow
HARMLESS = tomllib.loads(Path(__file__).with_name("harmless.toml").read_text())
scripted = functools.cache(exercises)


def explained(mutant):
    return any(re.search(entry["pattern"], mutant, re.DOTALL) for entry in HARMLESS["mutants"])


@pytest.fixture(params=CORES)
def design(request, tmp_path):
    need_simulator("verilator")
    rig, scripts = scripted(request.param, 100)
    write_files(tmp_path, scripts)
    return cached_design(rig.hardware, "verilog", rig.tables)


def test_line_coverage(design, tmp_path):
    coverage = line_coverage(design, tmp_path)
    print(f"{coverage.lines:.1%} of lines, {coverage.branches:.1%} of branches. Not run:", *coverage.missed, sep="\n")
    assert coverage.lines >= 0.98


def test_line_coverage_of_stream(tmp_path):
    need_simulator("verilator")
    rig, scripts = stream_exercises(100)
    write_files(tmp_path, scripts)
    coverage = line_coverage(cached_design(rig.hardware, "verilog", rig.tables), tmp_path)
    print(f"{coverage.lines:.1%} of lines, {coverage.branches:.1%} of branches. Not run:", *coverage.missed, sep="\n")
    assert coverage.lines >= 0.98


def test_mutants_are_caught_or_cannot_matter(design, tmp_path):
    need("berkeley-abc")
    program, mutants, rtlil = mutated(design, 200, seed=1)
    assert (caught(program, design, tmp_path, 0), len(mutants)) == (None, 200)
    fates = collections.defaultdict(list)
    for mutant in mutants:
        description = "\n".join([mutant.change, *mutant.lines])
        if fault := caught(program, design, tmp_path, mutant.number):
            fates[f"caught by {fault.split(':')[0]}"].append(mutant)
        elif equivalent(rtlil, mutant, tmp_path):
            fates["proved equivalent"].append(mutant)
        elif explained(description):
            fates["harmless, by a stated reason"].append(mutant)
        else:
            fates["unexplained"].append(mutant)
            print(description, end="\n\n")
    print({fate: len(those) for fate, those in fates.items()})
    assert not any(equivalent(rtlil, mutant, tmp_path) for mutant in fates["caught by shots"][:10])
    assert len(fates["unexplained"]) <= 0.05 * len(mutants)
