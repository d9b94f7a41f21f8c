"""What Verilator's builds share, and the level of their optimisation."""

import subprocess

import pytest
from support import SMALL_FAST, flags, need_simulator

from detmatch.cosim import verilator

DESIGN = {"top.v": "module detmatch_top (input clk); endmodule"}
BENCH = """
#include <cstdio>
int main() {
#ifdef __OPTIMIZE__
    std::printf("optimised ");
#endif
    std::printf("%d", NUMBER);
}
"""


def output_of(number, level):
    program = verilator.compiled_bench(DESIGN, BENCH, options=["-Wno-lint"], defines=[f"NUMBER={number}"], level=level)
    return subprocess.check_output(program, text=True)


@pytest.fixture
def runtimes(monkeypatch, tmp_path):
    """The keys of the runtimes that builds ask for. Only runtimes are cached, so that every build does ask."""
    need_simulator("verilator")
    keys, cached_folder = [], verilator.cached_folder

    def watched(kind, key, build):
        if kind == "verilator-runtime":
            keys.append(key)
            return cached_folder(kind, key, build)
        (tmp_path / key).mkdir()
        build(tmp_path / key)
        return tmp_path / key

    monkeypatch.setattr(verilator, "cached_folder", watched)
    return keys


def test_builds_with_other_macros_and_levels_share_a_runtime(runtimes):
    assert [output_of(1, "0"), output_of(2, "1")] == ["1", "optimised 2"]
    first, second = runtimes
    assert first == second


def test_other_compiler_flags_get_another_runtime(tmp_path, monkeypatch):
    need_simulator("verilator")
    keys = set()
    for flag in ("-DONE", "-DOTHER"):
        monkeypatch.setenv("CXXFLAGS", flag)
        (folder := tmp_path / flag).mkdir()
        (folder / "top.v").write_text(DESIGN["top.v"])
        workspace = verilator._workspace_in(folder)
        workspace.translate(["top.v"])
        keys.add(verilator._runtime_key(workspace))
    assert len(keys) == 2


def test_an_unknown_level_is_refused(refusal, monkeypatch):
    need_simulator("verilator")
    monkeypatch.setenv("DETMATCH_VERILATOR_OPT", "quick")
    assert "Choose from: 0, g, 1, 2, 3" in refusal("cosim --distance 3 --shots 1", *flags("fast", SMALL_FAST))
