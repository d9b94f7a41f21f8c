"""Draw the worked example of docs/stream.md from the reference decoder's own values.

python scripts/stream_pictures.py [FOLDER] writes the pictures, by default to docs/stream/.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

import stim

from detmatch.decoder.stream.reference import Fired, MatchedPair, SlidingWindow
from detmatch.registry.configs import load_config
from detmatch.workloads.stream.plan import prepared
from detmatch.workloads.workload import Workload

CHECKS, ROUNDS, HISTORY, STRIDE = 4, 11, 4, 3
#: Each event's round and check, in the order of their arrival.
EVENTS = {"A": (0, 3), "B": (2, 1), "C": (3, 1), "D": (4, 0), "E": (6, 2), "F": (7, 2), "G": (9, 1), "H": (9, 2)}
NAMES = list(EVENTS)

LEFT, TOP, STEP = 110, 80, 56
INK, PALE = "#1f2933", "#9aa5b1"
PROVISIONAL = 'stroke="#c2570c" stroke-width="4" stroke-dasharray="7 5"'
COMMITTED = 'stroke="#1b7a43" stroke-width="6"'


def x_of(round: float) -> float:
    return LEFT + STEP * round


def y_of(check: float) -> float:
    return TOP + STEP * check


def text(x: float, y: float, words: str, colour: str = INK) -> str:
    return f'<text x="{x:g}" y="{y:g}" text-anchor="middle" fill="{colour}">{words}</text>'


def line(start: tuple[float, float], end: tuple[float, float], style: str) -> str:
    """Between two places, each a round and a check."""
    return f'<path d="M{x_of(start[0]):g} {y_of(start[1]):g}L{x_of(end[0]):g} {y_of(end[1]):g}" {style}/>'


def region(start: int, stop: int, name: str, fill: str) -> str:
    """The rounds from `start` to before `stop`."""
    x, width, height = x_of(start - 0.5), STEP * (stop - start), STEP * (CHECKS + 0.4)
    box = f'<rect x="{x:g}" y="{y_of(-0.7):g}" width="{width}" height="{height:g}" fill="{fill}"/>'
    return box + text(x + width / 2, y_of(-0.95), name)


def grid(arrived: int) -> Iterator[str]:
    """The two boundaries, the numbers of the rounds, and a dot for each detector that has arrived."""
    for check in (-0.7, CHECKS - 0.3):
        yield line((-0.5, check), (ROUNDS - 0.5, check), f'stroke="{INK}" stroke-width="2"')
        yield text(42, y_of(check) + 4, "boundary")
    yield text(42, y_of(CHECKS + 0.1), "round")
    for round in range(ROUNDS):
        yield text(x_of(round), y_of(CHECKS + 0.1), str(round), INK if round < arrived else PALE)
    for round in range(arrived):
        for check in range(CHECKS):
            yield f'<circle cx="{x_of(round):g}" cy="{y_of(check):g}" r="2.5" fill="{PALE}"/>'


def path(pair: MatchedPair, arrived: int, style: str) -> str:
    round, check = pair.earlier.round, pair.earlier.node
    if pair.in_future:
        return line((round, check), (arrived - 0.2, check), style)
    if pair.earlier == pair.later:
        return line((round, check), (round, -0.7 if check < CHECKS / 2 else CHECKS - 0.3), style)
    return line((round, check), (pair.later.round, pair.later.node), style)


def dot(event: Fired) -> str:
    x, y = x_of(event.round), y_of(event.node)
    return f'<circle cx="{x:g}" cy="{y:g}" r="12" fill="{INK}"/>' + text(x, y + 4.5, NAMES[event.number], "white")


def picture(regions: list[str], arrived: int, committed: list[MatchedPair], provisional: list[MatchedPair]) -> str:
    width, height = x_of(ROUNDS - 0.3), y_of(CHECKS + 0.4)
    events = {event for pair in [*committed, *provisional] for event in (pair.earlier, pair.later)}
    shapes = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:g}" height="{height:g}" font-family="sans-serif" '
        'font-size="13">',
        f'<rect width="{width:g}" height="{height:g}" fill="white"/>',
        *regions,
        *grid(arrived),
        *(path(pair, arrived, COMMITTED) for pair in committed),
        *(path(pair, arrived, PROVISIONAL) for pair in provisional),
        *map(dot, sorted(events)),
        "</svg>",
    ]
    return "\n".join(shapes) + "\n"


def repetition_code_window() -> SlidingWindow:
    noise = {"before_round_data_depolarization": 0.015, "before_measure_flip_probability": 0.01}
    circuit = stim.Circuit.generated("repetition_code:memory", distance=CHECKS + 1, rounds=ROUNDS - 1, **noise)
    config = load_config("stream", {"history": HISTORY, "stride": STRIDE})
    return SlidingWindow(prepared(Workload.of(circuit).graph, config).plan(config), config)


def pictures() -> Iterator[str]:
    """One for each solve."""
    window = repetition_code_window()
    committed: list[MatchedPair] = []
    oldest = 0
    for round in range(ROUNDS):
        last = round == ROUNDS - 1
        bits = sum(1 << check for when, check in EVENTS.values() if when == round)
        committed += window.push(bits, last)
        if last:
            yield picture([region(oldest, ROUNDS, "all is committed", "#d9f0e1")], ROUNDS, committed, [])
        elif round + 1 - oldest == HISTORY + STRIDE:
            regions = [
                region(oldest, oldest + STRIDE, "commit region", "#d9f0e1"),
                region(oldest + STRIDE, round + 1, "buffer region", "#fde3c0"),
                region(round + 1, ROUNDS, "future", "#f0f2f5"),
            ]
            provisional = [pair for pair in window.matching if pair not in committed]
            yield picture(regions, round + 1, committed, provisional)
            oldest += STRIDE


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", nargs="?", type=Path, default=Path(__file__).parents[1] / "docs/stream")
    folder = parser.parse_args().folder
    folder.mkdir(exist_ok=True)
    for name, svg in zip(("first_solve", "second_solve", "last_solve"), pictures(), strict=True):
        (folder / f"{name}.svg").write_text(svg)


if __name__ == "__main__":
    main()
