"""Draw the worked example of docs/fast.md from the reference decoder's own values.

python scripts/fast_pictures.py [FOLDER] writes the pictures, by default to docs/fast/.
"""

import argparse
import math
from pathlib import Path

from detmatch.decoder.fast.events import Events
from detmatch.decoder.fast.potentials import augment, set_greedy_potentials, set_optimal_potentials
from detmatch.decoder.fast.walks import link_odd_sets, open_odd_sets
from detmatch.registry.configs import load_config

#: The events lie on a plane with the boundary at x = 0. A path weighs its length, so a potential is a disc.
PLACES = {"A": (420, 190), "B": (540, 190), "C": (620, 190), "D": (740, 190)}
PLACES |= {"E": (80, 170), "F": (160, 110), "G": (170, 250)}
NAMES = list(PLACES)
POINTS = list(PLACES.values())

INK = "#1f2933"
DISC = 'fill="#dbe9f6" stroke="#5b8db8"'
MOAT = 'fill="#fde3c0"'
TIGHT = 'stroke="#1f5f99" stroke-width="4"'
FORMER = 'stroke="#7b8794" stroke-width="2" stroke-dasharray="5 4"'
LOOP = 'stroke="#c2570c" stroke-width="4"'
LINK = 'stroke="#c2570c" stroke-width="3" stroke-dasharray="7 5"'
MATCHED = 'stroke="#1b7a43" stroke-width="6"'


def distance(i: int, j: int) -> int:
    """The weight of the path between two events; for `i == j`, of that to the boundary."""
    return POINTS[i][0] if i == j else round(math.dist(POINTS[i], POINTS[j]))


def undoubled(value: int) -> str:
    """The decoder doubles all weights, and the pictures do not."""
    return f"{value / 2:g}"


def text(x: float, y: float, words: str, style: str = 'text-anchor="middle"') -> str:
    return f'<text x="{x:g}" y="{y:g}" {style}>{words}</text>'


def circle(i: int, radius: float, style: str) -> str:
    x, y = POINTS[i]
    return f'<circle cx="{x}" cy="{y}" r="{radius:g}" {style}/>'


def ends(i: int, j: int) -> tuple[int, int, int, int]:
    x, y = POINTS[i]
    return (x, y, 0, y) if i == j else (x, y, *POINTS[j])


def path(i: int, j: int, style: str) -> str:
    x1, y1, x2, y2 = ends(i, j)
    return f'<line x1="{x1}" y1="{y1}" x2="{x2}" y2="{y2}" {style}/>'


def weight_label(i: int, j: int) -> str:
    """A path's weight, above its middle or beside it if it is steep."""
    x1, y1, x2, y2 = ends(i, j)
    right, up = (24, -5) if abs(y2 - y1) > abs(x2 - x1) else (0, 12)
    style = 'text-anchor="middle" fill="#1b7a43" font-weight="bold"'
    return text((x1 + x2) / 2 + right, (y1 + y2) / 2 - up, str(distance(i, j)), style)


def discs(events: Events) -> list[str]:
    return [circle(i, events.potential[i] / 2, DISC) for i in events.all]


def bands(events: Events) -> list[str]:
    """An odd set's dual is a moat round the discs of all its events."""
    return [circle(i, (events.potential[i] + odd_set.dual) / 2, MOAT) for i, odd_set in events.odd_set.items()]


def pairs(events: Events) -> list[tuple[int, int]]:
    return [(i, j) for i, j in enumerate(events.mate) if j is not None and i <= j and i not in events.odd_set]


def tight_paths(events: Events) -> list[str]:
    loops = [(i, j) for i, j in enumerate(events.mate) if j is not None and i in events.odd_set]
    return [path(i, j, TIGHT) for i, j in pairs(events)] + [path(i, j, LOOP) for i, j in loops]


def dots(events: Events) -> list[str]:
    """Each event by its name, hollow while it is loose."""
    shapes = []
    for i, (x, y) in enumerate(POINTS):
        fill, letter = ("white", INK) if events.mate[i] is None else (INK, "white")
        shapes.append(circle(i, 12, f'fill="{fill}" stroke="{INK}" stroke-width="2"'))
        shapes.append(text(x, y + 5, NAMES[i], f'text-anchor="middle" fill="{letter}" font-weight="bold"'))
    return shapes


def potential_labels(events: Events) -> list[str]:
    """Each event's potential, on the side of it that no path of the example crosses."""
    labels = []
    for i, (x, y) in enumerate(POINTS):
        below = NAMES[i] == "G"
        labels.append(text(x, y + 30 if below else y - 22, undoubled(events.potential[i])))
    return labels


def picture(events: Events, caption: str, shapes: list[str]) -> str:
    lines = [
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="-40 -40 860 430" width="860" height="430" '
        f'font-family="sans-serif" font-size="15" fill="{INK}">',
        f"<title>{caption}</title>",
        '<rect x="-40" y="-40" width="860" height="430" fill="white"/>',
        text(-24, -14, caption, 'font-size="17"'),
        '<rect x="-24" y="5" width="24" height="370" fill="#cbd2d9"/>',
        text(-190, -7, "boundary", 'text-anchor="middle" transform="rotate(-90)"'),
        *shapes,
        *dots(events),
        "</svg>",
    ]
    return "\n".join(lines) + "\n"


def state(events: Events, caption: str, *more: str) -> str:
    """The potentials, duals and tight paths as they stand."""
    shapes = [*bands(events), *discs(events), *more, *tight_paths(events), *potential_labels(events)]
    return picture(events, caption, shapes)


def pictures() -> dict[str, str]:
    """Run the reference's steps one by one, and draw the shot after each."""
    numbers = range(len(POINTS))
    events = Events([[distance(i, j) for j in numbers] for i in numbers])
    drawn = {}

    set_greedy_potentials(events, load_config("fast").first_potential)
    drawn["greedy.svg"] = state(events, f"Greedy potentials add up to {undoubled(sum(events.potential))}")

    before = pairs(events)
    augment(events, events.mate.index(None))
    former = [path(i, j, FORMER) for i, j in before if (i, j) not in pairs(events)]
    caption = f"After an augmenting path, they add up to {undoubled(sum(events.potential))}"
    drawn["augmenting_path.svg"] = state(events, caption, *former)

    set_optimal_potentials(events)
    potentials = undoubled(sum(events.potential))
    drawn["odd_set.svg"] = state(events, f"With an odd set closed, they add up to {potentials}")

    link_odd_sets(events)
    [odd_set] = events.odd_sets()
    nearest = min(events.around(odd_set.head), key=lambda i: events.cost(i, i))
    caption = f"The odd set's dual grows to {undoubled(odd_set.dual)}, and links it to the boundary"
    drawn["dual.svg"] = state(events, caption, path(nearest, nearest, LINK))

    open_odd_sets(events)
    matching = [(i, j) for i, j in enumerate(events.partner) if i <= j]
    weight = sum(distance(i, j) for i, j in matching)
    caption = f"The matching weighs {weight}, and the bound is {potentials} + {undoubled(odd_set.dual)}"
    shapes = [*bands(events), *discs(events)]
    for i, j in matching:
        shapes += [path(i, j, MATCHED), weight_label(i, j)]
    drawn["matching.svg"] = picture(events, caption, shapes)
    return drawn


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", nargs="?", type=Path, default=Path(__file__).resolve().parents[1] / "docs/fast")
    folder = parser.parse_args().folder
    folder.mkdir(parents=True, exist_ok=True)
    for name, svg in pictures().items():
        (folder / name).write_text(svg)


if __name__ == "__main__":
    main()
