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
#: The cycle that stands for the decoding, and the edges between which `cycles` is counted.
_GAP, _FIRST, _LAST = 5, 2, 9
_LEFT, _CYCLE, _ROW, _SWING, _SLOPE = 125, 60, 34, 20, 4


def _x(edge: float) -> float:
    return _LEFT + _CYCLE * edge


def _wave(levels: str, top: int, step: float) -> Iterator[str]:
    points, edge = [], 0.0
    for level, run in itertools.groupby(levels):
        start, edge = edge, edge + step * len(list(run))
        left, right, middle = _x(start) + _SLOPE * (step == 1), _x(edge), top + _SWING // 2
        if level in _WORDS:
            corners = (left - _SLOPE, middle), (left, top), (right - _SLOPE, top), (right, middle)
            outline = [*corners, (right - _SLOPE, top + _SWING), (left, top + _SWING)]
            yield f'<polygon fill="#dbe9f6" stroke="#123" points="{" ".join(f"{x:g},{y}" for x, y in outline)}"/>'
            yield f'<text x="{(_x(start) + right) / 2:g}" y="{middle + 4}" text-anchor="middle">{_WORDS[level]}</text>'
        elif level == ".":
            yield f'<path stroke="#999" d="M{_x(start):g} {middle}H{right:g}"/>'
        else:
            points += [f"{x:g},{top + _SWING * (level == '0')}" for x in (left, right)]
    if points:
        yield f'<polyline fill="none" stroke="#123" stroke-width="1.5" points="{" ".join(points)}"/>'


def timing_diagram() -> str:
    cycles, bottom = len(_WAVES["s_axis_tvalid"]), _ROW * (len(_WAVES) + 1) + 10
    width, height = _x(cycles) + 15, bottom + 45
    parts = [f'<rect width="{width:g}" height="{height}" fill="#fff"/>']
    for edge in range(cycles + 1):
        counted = edge in (_FIRST, _LAST)
        parts.append(f'<path stroke="{"#c40" if counted else "#e4e4e4"}" d="M{_x(edge):g} 8V{bottom + 16 * counted}"/>')
    for row, (name, levels) in enumerate(({"clk": "10" * cycles} | _WAVES).items()):
        top = 14 + _ROW * row
        parts += [f'<text x="10" y="{top + 15}">{name}</text>', *_wave(levels, top, cycles / len(levels))]
    parts += [
        f'<rect x="{_x(_GAP + 0.1):g}" y="6" width="{_CYCLE * 0.8:g}" height="{bottom - 6}" fill="#fff"/>',
        f'<text x="{_x(_GAP + 0.5):g}" y="{bottom // 2}" text-anchor="middle">...</text>',
        f'<path stroke="#c40" d="M{_x(_FIRST):g} {bottom + 10}H{_x(_LAST):g}"/>',
        f'<text x="{_x((_FIRST + _LAST) / 2):g}" y="{bottom + 30}" text-anchor="middle" fill="#c40">cycles</text>',
    ]
    opening = f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:g}" height="{height}" '
    return "\n".join([f'{opening}font-family="monospace" font-size="13">', *parts, "</svg>", ""])
