"""The manual's examples run and print what it says, and its links lead somewhere."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from support import ROOT, need_simulator

from detmatch.decoder.paper import berkowitz
from detmatch.decoder.ring import PolynomialRing
from detmatch.decoder.tutte import tutte_matrix

PAGES = [*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/*.md"))]
TUTORIAL = (ROOT / "docs/tutorial.md").read_text()


def blocks(text, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text(), flags=re.MULTILINE | re.DOTALL)


def anchors(page):
    titles = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


def links(page):
    for target in re.findall(r"\]\(([^)]+)\)", prose(page)):
        if not target.startswith("https://"):
            path, _, anchor = target.partition("#")
            yield (page.parent / path).resolve() if path else page, anchor


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in links(page):
        assert path.exists()
        assert not anchor or anchor in anchors(path), f"{path.name}#{anchor}"


def test_the_readme_lists_every_page_and_every_picture_is_shown():
    assert set(ROOT.glob("docs/*.md")) <= {path for path, _ in links(ROOT / "README.md")}
    pictures = {path for path in ROOT.glob("docs/**/*") if path.suffix in (".svg", ".png")}
    assert pictures <= {path for page in PAGES for path, _ in links(page)}


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if blocks(page.read_text(), "python") and page.name != "CONTRIBUTING.md"],
    ids=lambda page: page.name,
)
def test_python_examples_run(page, tmp_path, monkeypatch):
    need_simulator("verilator")
    monkeypatch.chdir(tmp_path)
    names = {}
    for block in blocks(page.read_text(), "python"):
        exec(block, names)
    assert "detmatch" in names


def follow(heading, folder):
    """Run a section's commands in a shell. Each must print the lines below it."""
    folder.mkdir(exist_ok=True)
    for name in ("examples", "scripts"):
        if not (link := folder.parent / name).exists():
            link.symlink_to(ROOT / name)
    section = TUTORIAL.split(f"\n## {heading}\n")[1].split("\n## ")[0]
    settings = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}", "COLUMNS": "200"}
    steps = re.split(r"^\$ ", "".join(blocks(section, "console")).replace("\\\n", ""), flags=re.MULTILINE)[1:]
    assert steps
    for command, *shown in map(str.splitlines, steps):
        done = subprocess.run(["bash", "-ec", command], cwd=folder, env=settings, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        printed = [line.split() for line in done.stdout.splitlines()]
        assert [line for line in shown if line.split() not in printed] == [], done.stdout


def labels(picture):
    """Matplotlib's versions draw differently, and all name each label in a comment."""
    return sorted(re.findall(r"<!-- (.*?) -->", picture.read_text()))


def test_one_shot_from_its_circuit_to_an_exported_core(tmp_path):
    need_simulator("verilator")
    need_simulator("ghdl")
    follow("One shot", folder := tmp_path / "tutorial")
    for picture in (folder / "shot/shot.svg", folder / "shot/timeline.svg", folder / "waveform.svg"):
        assert labels(picture) == labels(ROOT / "docs/tutorial" / picture.name), f"Copy {picture} to docs/tutorial."
    follow("Export a core and run its bench", folder)


def test_the_architects_path(tmp_path):
    follow("Size an array for a deadline", tmp_path / "tutorial")


def test_the_researchers_path(tmp_path):
    follow("Plot logical errors beside PyMatching", folder := tmp_path / "tutorial")
    assert (folder / "errors.png").read_bytes().startswith(b"\x89PNG")


def test_the_tutorials_minors_are_those_of_its_matrix():
    def word(text):
        return sum(0 if term == "0" else 1 << int(term.partition("^")[2] or 0) for term in text.split(" + "))

    matrix = [list(map(word, row.split(" | "))) for row in re.findall(r"^\| \*\*\d\*\* \| (.*) \|$", TUTORIAL, re.M)]
    ring = PolynomialRing(512)
    sparse = tutte_matrix(
        ring, 4, {(i, j): matrix[i][j].bit_length() - 1 for j in range(4) for i in range(j) if matrix[i][j]}
    )
    minors = berkowitz.minors(ring, sparse, berkowitz.characteristic_polynomial(ring, sparse))
    rows = re.findall(r"^\| (\d), (\d)[^|]*\| (.*?) \| (.*?) \| (\d+) \|", TUTORIAL, re.MULTILINE)
    assert len(rows) == 3
    for i, j, entry, minor, lowest in rows:
        assert (matrix[int(i)][int(j)], minors[int(i)][int(j)]) == (word(entry), word(minor))
        product = word(entry) * word(minor)
        assert product & -product == 1 << int(lowest)
