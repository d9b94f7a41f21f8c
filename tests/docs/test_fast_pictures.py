"""The worked example of docs/fast.md shows what the reference decoder does."""

import subprocess
import sys

from support import ROOT


def pictures_in(folder):
    return {path.name: path.read_text() for path in folder.glob("*.svg")}


def test_the_pictures_are_not_stale(tmp_path):
    subprocess.run([sys.executable, ROOT / "scripts/fast_pictures.py", tmp_path], check=True)
    drawn = pictures_in(tmp_path)
    assert drawn
    assert pictures_in(ROOT / "docs/fast") == drawn, "Run: python scripts/fast_pictures.py"
