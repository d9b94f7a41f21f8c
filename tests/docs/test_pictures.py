"""The worked examples of the manual show what the reference decoders do."""

import subprocess
import sys

import pytest
from support import ROOT


def pictures_in(folder):
    return {path.name: path.read_text() for path in folder.glob("*.svg")}


@pytest.mark.parametrize("core", ["fast", "stream"])
def test_the_pictures_are_not_stale(tmp_path, core):
    subprocess.run([sys.executable, ROOT / f"scripts/{core}_pictures.py", tmp_path], check=True)
    drawn = pictures_in(tmp_path)
    assert drawn
    assert pictures_in(ROOT / "docs" / core) == drawn, f"Run: python scripts/{core}_pictures.py"
