import os
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

from detmatch.cli import main

# Builds are shared by all test processes and kept between runs, apart from the user's own cache.
os.environ.setdefault("DETMATCH_CACHE", str(Path(__file__).resolve().parents[1] / "build/test-cache"))
os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"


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
        return Outcome(code, *capfd.readouterr())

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
