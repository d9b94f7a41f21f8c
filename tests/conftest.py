import os
import re
import sys
from collections.abc import Generator
from pathlib import Path
from typing import Any, NamedTuple

import pytest
from support import outside_data_is_required

from detmatch.cli import main

# Builds are shared by all test processes and kept between runs, apart from the user's own cache.
os.environ.setdefault("DETMATCH_CACHE", str(Path(__file__).resolve().parents[1] / "build/test-cache"))
os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
# No test gains from BLAS threads, and they spin in every process that imports NumPy.
os.environ.setdefault("OMP_NUM_THREADS", "1")
# Otherwise cocotb rewrites the assertions of every library that a bench imports.
os.environ.setdefault("COCOTB_REWRITE_ASSERTION_FILES", "*_client.py")

#: The C++ compiler's level for Verilator's builds. Most tests run too few cycles to repay the default one.
QUICK_BUILD_LEVEL = "g"


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item: pytest.Item) -> None:
    """Choose the level of a test's builds. A fixture would come too late for those of a module's fixtures."""
    if item.get_closest_marker("slow") or item.get_closest_marker("default_build"):
        os.environ.pop("DETMATCH_VERILATOR_OPT", None)
    else:
        os.environ["DETMATCH_VERILATOR_OPT"] = QUICK_BUILD_LEVEL


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items: list[pytest.Item]) -> None:
    """Spread the longest tests evenly. Each worker is dealt a run of neighbours, and so starts with one of them."""
    longest = [item for item in items if item.get_closest_marker("longest")]
    total = len(items)
    items[:] = [item for item in items if item not in longest]
    for number, item in enumerate(longest):
        items.insert(number * total // len(longest), item)


def _forbid_skip(report: pytest.TestReport | pytest.CollectReport, path: Path) -> None:
    """Where outside data is required, turn a skip in a file that uses it into a failure, whatever its reason."""
    if not report.skipped or hasattr(report, "wasxfail") or not outside_data_is_required():
        return
    # A test may skip before it asks for its data, so only the file's text can tell.
    if path.is_file() and "outside_data(" in path.read_text():
        _, _, reason = report.longrepr
        report.outcome = "failed"
        report.longrepr = f"In CI, a test on outside data may not skip. {reason}"


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector: pytest.Collector) -> Generator[None, Any, pytest.CollectReport]:
    report = yield
    _forbid_skip(report, collector.path)
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item: pytest.Item) -> Generator[None, Any, pytest.TestReport]:
    report = yield
    _forbid_skip(report, item.path)
    return report


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def cli(capfd, tmp_path, monkeypatch):
    """Runs a command in this process, in a scratch folder. Its first argument is split at spaces."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "200")

    def run(words, *arguments):
        capfd.readouterr()
        code = main([*words.split(), *map(str, arguments)])
        out, err = capfd.readouterr()
        # Whether a command has to compile depends on what ran before it.
        return Outcome(code, out, re.sub(r"^detmatch: compiling the decoder.*\n", "", err))

    return run


@pytest.fixture
def refusal(cli):
    """Runs a command that must be refused in one line, and returns that line."""

    def run(*arguments):
        code, _, err = cli(*arguments)
        assert code == 2
        assert len(err.splitlines()) == 1
        return err

    return run
