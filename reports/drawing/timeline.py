"""The figure of one shot's way through a core."""

import collections
from collections.abc import Sequence
from typing import Any

from detmatch.arch.ledger import CAUSES, Span
from detmatch.reports.drawing.plots import COLOURS, GREY, plot

#: More bars than this are stored as pixels.
_MOST_SHAPES = 2000
#: Each phase has a lane below 0, at -1, -2 and so on. The busy processors rise from 0 to this height.
_BUSY_HEIGHT = 2
#: What each cause of a cycle means, for a note under a figure or a table.
CAUSES_IN_WORDS = "; ".join(f"{cause}: {meaning}" for cause, meaning in CAUSES.items()) + "."


def _draw_lanes(axes: Any, spans: Sequence[Span], phases: Sequence[str], *, dense: bool) -> None:
    for colour, cause in zip(COLOURS, CAUSES, strict=False):
        label: str | None = cause
        for position, phase in enumerate(phases):
            bars = [(span.start, span.cycles) for span in spans if span.phase == phase and span.cause == cause]
            if bars:
                bottom = -position - 1.4
                axes.broken_barh(bars, (bottom, 0.8), color=colour, linewidth=0, label=label, rasterized=dense)
                # The legend names each cause once.
                label = None


def timeline_figure(spans: Sequence[Span], cycles: int) -> str:
    dense = len(spans) > _MOST_SHAPES
    phases = collections.Counter[str]()
    for span in spans:
        phases[span.phase] += span.cycles
    with plot(height=4.4) as drawing:
        [axes] = drawing.axes
        _draw_lanes(axes, spans, list(phases), dense=dense)
        ticks = {-lane: f"{phase} ({spent:,})" for lane, (phase, spent) in enumerate(phases.items(), 1)}
        if peak := max(span.busy for span in spans):
            heights = [_BUSY_HEIGHT * span.busy / peak for span in spans]
            edges = [*(span.start for span in spans), cycles]
            axes.stairs(heights, edges, fill=True, rasterized=dense, color=GREY)
            ticks |= {_BUSY_HEIGHT: f"{peak:,} busy", 0: "0 busy"}
        axes.set_yticks(list(ticks), list(ticks.values()))
        axes.set(xlabel="cycle", ylabel="phase (its cycles)", xlim=(0, cycles))
        axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=len(CAUSES))
    return drawing.svg
