"""The figure of one shot's way through a core."""

import collections
from collections.abc import Sequence

from detmatch.arch.ledger import CAUSES, Span
from detmatch.reports.drawing.plots import COLOURS, plot

#: More bars than this are stored as pixels.
_MOST_SHAPES = 2000


def timeline_figure(spans: Sequence[Span], cycles: int) -> str:
    dense = len(spans) > _MOST_SHAPES
    phases = collections.Counter[str]()
    for span in spans:
        phases[span.phase] += span.cycles
    with plot(height=4.4) as drawing:
        lanes = drawing.axes[0]
        for colour, cause in zip(COLOURS, CAUSES, strict=False):
            for position, phase in enumerate(phases):
                bars = [(s.start, s.cycles) for s in spans if (s.phase, s.cause) == (phase, cause)]
                if bars:
                    new = cause not in lanes.get_legend_handles_labels()[1]
                    lanes.broken_barh(
                        bars,
                        (-position - 1.4, 0.8),
                        color=colour,
                        linewidth=0,
                        label=cause if new else None,
                        rasterized=dense,
                    )
        ticks = {-place: f"{phase} ({spent:,})" for place, (phase, spent) in enumerate(phases.items(), 1)}
        if peak := max(span.busy for span in spans):
            heights, edges = [2 * s.busy / peak for s in spans], [*(s.start for s in spans), cycles]
            lanes.stairs(heights, edges, fill=True, rasterized=dense, color=COLOURS[6])
            ticks |= {2: f"{peak:,} busy", 0: "0 busy"}
        lanes.set_yticks(list(ticks), list(ticks.values()))
        lanes.set(xlabel="cycle", ylabel="phase (its cycles)", xlim=(0, cycles))
        lanes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=len(CAUSES))
    return drawing.svg
