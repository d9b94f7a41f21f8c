"""In CI, no test on outside data skips where that data's folder exists."""

import os
import re
import shutil
import subprocess
import sys

import pytest
from support import ROOT

ON_DATA = """
import pytest
from support import outside_data

def test_present():
    outside_data("present")

def test_absent():
    outside_data("absent")

def test_skipping_first():
    pytest.skip("another reason")
    outside_data("present")

@pytest.mark.skip
def test_marked():
    outside_data("present")
"""
FILES = {
    "test_data.py": ON_DATA,
    "test_whole_file.py": f"import pytest; pytest.importorskip('no_such_module'){ON_DATA}",
    "test_other.py": "import pytest\ndef test_unrelated(): pytest.skip('it has no data')",
}


def checkout_in(folder):
    """A checkout with this suite's rules, and only the tests above."""
    tests = folder / "checkout/tests"
    tests.mkdir(parents=True)
    (tests / "cases").symlink_to(ROOT / "tests/cases")
    for name in ("conftest.py", "support.py"):
        shutil.copy(ROOT / "tests" / name, tests)
    for name, text in FILES.items():
        (tests / name).write_text(text)
    return tests.parent


@pytest.mark.parametrize(
    ("ci", "has_folder", "summary"),
    [
        ("true", True, "2 failed, 1 passed, 1 skipped, 2 errors"),
        ("true", False, "6 skipped"),
        ("", True, "1 passed, 5 skipped"),
    ],
    ids=["CI with the folder", "CI without it", "outside CI"],
)
def test_a_skip_fails_only_in_ci_beside_the_data(tmp_path, ci, has_folder, summary):
    if has_folder:
        (tmp_path / "shared/data/present").mkdir(parents=True)
    environment = os.environ | {"CI": ci, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    command = sys.executable, "-m", "pytest", "--quiet", "--color=no", "--continue-on-collection-errors"
    done = subprocess.run(command, cwd=checkout_in(tmp_path), env=environment, capture_output=True, text=True)
    assert re.search(rf"^{summary} in ", done.stdout, re.MULTILINE), done.stdout
    assert bool(done.returncode) == ("failed" in summary)
