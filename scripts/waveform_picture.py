"""Draws the tutorial's waveform.

python scripts/waveform_picture.py shot.vcd waveform.svg, where shot.vcd has one shot through the `paper` core.
"""

import itertools
import sys
from collections.abc import Iterator
from pathlib import Path

from detmatch.reports.drawing.plots import COLOURS, plot

#: The first signal of each name in the file, and what it shows.
SIGNALS = {
    "s_axis_tvalid": "the shot",
    "edges_enable": "the path graph",
    "batch_launch": "a set starts",
    "step_valid": "shift and XOR",
    "step_minor": "minors",
    "candidate0_valid": "a checked matching",
    "m_axis_tvalid": "the result",
}
MARGIN = 8


def samples(vcd: str) -> Iterator[dict[str, bool]]:
    """The signals as each rising edge of the clock finds them."""
    header, _, changes = vcd.partition("$enddefinitions $end")
    codes: dict[str, str] = {}
    for words in map(str.split, header.splitlines()):
        if words[:3] == ["$var", "wire", "1"]:
            codes.setdefault(words[4], words[3])
    high: dict[str, bool] = {}
    for instant in changes.split("\n#"):
        changed = {line[1:]: line[0] == "1" for line in instant.splitlines()[1:] if line[:1] in ("0", "1")}
        if changed.get(codes["clk"]) and high:
            yield {name: high[codes[name]] for name in SIGNALS}
        high |= changed


def picture(vcd: str) -> str:
    rows = list(samples(vcd))
    # The tables come first on the same stream, so the shot is its last word.
    first, last = (max(at for at, row in enumerate(rows) if row[name]) for name in ("s_axis_tvalid", "m_axis_tvalid"))
    with plot(height=3, legends=False) as drawing:
        (axes,) = drawing.axes
        for place, name in enumerate(SIGNALS):
            levels = list(itertools.chain([False] * MARGIN, (row[name] for row in rows[first : last + 1]), [False]))
            cycles = range(-MARGIN, len(levels) - MARGIN)
            axes.step(cycles, [0.6 * level - place for level in levels], where="post", color=COLOURS[0], linewidth=1)
        axes.set_yticks([0.3 - place for place in range(len(SIGNALS))], [f"{b}: {a}" for a, b in SIGNALS.items()])
        axes.set_xlabel(f"cycle (simulated in RTL); the result leaves at {last - first}")
        axes.grid(axis="y", visible=False)
    return drawing.svg


if __name__ == "__main__":
    Path(sys.argv[2]).write_text(picture(Path(sys.argv[1]).read_text()))
