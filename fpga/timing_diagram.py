"""The data sheet's picture of a frame and its result."""

import itertools
from collections.abc import Iterator

DIAGRAM = "timing.svg"
#: A character for each cycle: 1 and 0 are levels, a letter is a word, and a dot does not matter.
_WAVES = {
    "s_axis_tvalid": "0111000000",
    "s_axis_tready": "1101000001",
    "s_axis_tdata": ".abb......",
    "s_axis_tlast": "0011000000",
    "m_axis_tvalid": "0000000110",
    "m_axis_tready": "0000000010",
    "m_axis_tdata": ".......rr.",
}
_WORDS = {"a": "word 0", "b": "word 1", "r": "result"}
#: The cycle that stands for the decoding.
_GAP = 5
#: The clock edges between which `cycles` is counted.
_FIRST_EDGE, _LAST_EDGE = 2, 9
#: In pixels: the room for the names, the width of a cycle, and the height of a row.
_LEFT, _CYCLE, _ROW = 125, 60, 34
#: In pixels: from a signal's high level to its low one, and the width of a change.
_SWING, _SLOPE = 20, 4


def _x(edge: float) -> float:
    return _LEFT + _CYCLE * edge


def _word(name: str, start: float, stop: float, top: int) -> list[str]:
    """A hexagon with its name in it."""
    middle, bottom = top + _SWING // 2, top + _SWING
    outline = [
        (start, middle),
        (start + _SLOPE, top),
        (stop - _SLOPE, top),
        (stop, middle),
        (stop - _SLOPE, bottom),
        (start + _SLOPE, bottom),
    ]
    points = " ".join(f"{x:g},{y}" for x, y in outline)
    return [
        f'<polygon fill="#dbe9f6" stroke="#123" points="{points}"/>',
        f'<text x="{(start + stop) / 2:g}" y="{middle + 4}" text-anchor="middle">{name}</text>',
    ]


def _wave(levels: str, top: int, cycles_a_level: float) -> Iterator[str]:
    # The clock has two levels in a cycle, and upright edges.
    slope = _SLOPE if cycles_a_level == 1 else 0
    points = []
    edge = 0.0
    for level, run in itertools.groupby(levels):
        start = _x(edge)
        edge += cycles_a_level * len(list(run))
        stop = _x(edge)
        if level in _WORDS:
            yield from _word(_WORDS[level], start, stop, top)
        elif level == ".":
            yield f'<path stroke="#999" d="M{start:g} {top + _SWING // 2}H{stop:g}"/>'
        else:
            y = top if level == "1" else top + _SWING
            points += [f"{start + slope:g},{y}", f"{stop:g},{y}"]
    if points:
        yield f'<polyline fill="none" stroke="#123" stroke-width="1.5" points="{" ".join(points)}"/>'


def _grid(cycles: int, bottom: int) -> Iterator[str]:
    for edge in range(cycles + 1):
        if edge in (_FIRST_EDGE, _LAST_EDGE):
            yield f'<path stroke="#c40" d="M{_x(edge):g} 8V{bottom + 16}"/>'
        else:
            yield f'<path stroke="#e4e4e4" d="M{_x(edge):g} 8V{bottom}"/>'


def _notes(bottom: int) -> list[str]:
    """The break that stands for the decoding, and the span that `cycles` counts."""
    first, last = _x(_FIRST_EDGE), _x(_LAST_EDGE)
    return [
        f'<rect x="{_x(_GAP + 0.1):g}" y="6" width="{_CYCLE * 0.8:g}" height="{bottom - 6}" fill="#fff"/>',
        f'<text x="{_x(_GAP + 0.5):g}" y="{bottom // 2}" text-anchor="middle">...</text>',
        f'<path stroke="#c40" d="M{first:g} {bottom + 10}H{last:g}"/>',
        f'<text x="{(first + last) / 2:g}" y="{bottom + 30}" text-anchor="middle" fill="#c40">cycles</text>',
    ]


def timing_diagram() -> str:
    cycles = len(_WAVES["s_axis_tvalid"])
    waves = {"clk": "10" * cycles} | _WAVES
    bottom = _ROW * len(waves) + 10
    size = f'width="{_x(cycles) + 15:g}" height="{bottom + 45}"'
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="monospace" font-size="13">',
        f'<rect {size} fill="#fff"/>',
        *_grid(cycles, bottom),
    ]
    for row, (name, levels) in enumerate(waves.items()):
        top = 14 + _ROW * row
        parts.append(f'<text x="10" y="{top + 15}">{name}</text>')
        parts += _wave(levels, top, cycles / len(levels))
    return "\n".join([*parts, *_notes(bottom), "</svg>", ""])
