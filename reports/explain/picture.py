"""A shot's events with the core's correction and PyMatching's, side by side."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from detmatch.reports.drawing.plots import COLOURS, literal, plot
from detmatch.reports.explain.layout import Projection, views_of
from detmatch.reports.explain.measure import Ends, ShotStory
from detmatch.software.base import Mark

_FAINT, _MOST_LABELS, _MOST_DOTS = "#b4bac2", 30, 3000
_HALOS = ("#f5d547", "#e9b3d5", "#a9dcf5")
_SHAPES: dict[str, dict[str, Any]] = {
    "ring": {"color": COLOURS[2], "linewidth": 6, "alpha": 0.35, "solid_joinstyle": "round"},
    "link": {"color": COLOURS[2], "linewidth": 1.6, "linestyle": ":"},
    "group": {"marker": "o", "markersize": 19, "markeredgewidth": 0, "linestyle": "none"},
}


def answer_in_words(flips: str | None, truth: str | None) -> str:
    if flips is None:
        return "no answer"
    ones = [f"L{bit}" for bit, flipped in enumerate(flips) if flipped == "1"]
    said = f"{len(ones)} observables flip" if len(ones) > 6 else f"{', '.join(ones)} flipped" if ones else "no flip"
    return said if truth is None else f"{said}, {'right' if flips == truth else 'WRONG'}"


def _segment(view: Projection, ends: Sequence[int]) -> Any:
    start = view.points[ends[0]]
    return np.array([start, start + view.outward[ends[0]] if ends[1] < 0 else view.points[ends[1]]])


def _marks(axes: Any, view: Projection, marks: Sequence[Mark]) -> None:
    for place, mark in enumerate(mark for mark in marks if mark.shape == "group"):
        style = _SHAPES["group"] | {"color": _HALOS[place % len(_HALOS)]}
        axes.plot(*view.points[mark.events].T, label=literal(mark.name), zorder=1, **style)
    for mark in (mark for mark in marks if mark.shape != "group"):
        ring = mark.shape == "ring"
        line = view.points[[*mark.events, *mark.events[:2]]] if ring else _segment(view, [*mark.events, -1])
        axes.plot(*line.T, label=literal(mark.name), zorder=1.5 if ring else 3.5, **_SHAPES[mark.shape])


def _correction(axes: Any, view: Projection, story: ShotStory, edges: Sequence[Ends], others: Collection[Ends]) -> None:
    graph, dropped = story.workload.graph, {*story.fired} - {*story.kept}
    part, crossing = graph.parts()[0], graph.flips.any(axis=1)
    ignored = {part[detector] for detector in dropped}
    flipping = {*zip(graph.u[crossing].tolist(), graph.v[crossing].tolist(), strict=True)}
    for ends in edges:
        line, colour, label = _segment(view, ends), COLOURS[1], "error in this correction only"
        if part[ends[0]] in ignored:
            colour, label = _FAINT, "_"
        elif ends in others:
            colour, label = COLOURS[0], "error in both corrections"
        axes.plot(*line.T, color=colour, linewidth=2, label=label, zorder=3, solid_capstyle="round")
        if ends[1] < 0:
            axes.plot(*line[1], "s", color=colour if label == "_" else COLOURS[6], markersize=5, zorder=4,
                      label="_" if label == "_" else "boundary")  # fmt: skip
        if (ends[0], graph.detectors if ends[1] < 0 else ends[1]) in flipping:
            axes.plot(*line.mean(axis=0), "D", color="white", markeredgecolor="black", markersize=5, zorder=4,
                      label="flips an observable")  # fmt: skip


def _events(axes: Any, view: Projection, story: ShotStory, labelled: bool) -> None:
    dense = len(view.points) > _MOST_DOTS
    axes.plot(*view.points.T, ".", color="#d5d9de", markersize=2.5, zorder=0.5, label="detector", rasterized=dense)
    if dropped := sorted({*story.fired} - {*story.kept}):
        axes.plot(*view.points[dropped].T, "o", color=_FAINT, markersize=5, zorder=3, label="event that is dropped")
    if story.kept:
        axes.plot(*view.points[story.kept].T, "o", color="black", markersize=6, zorder=5, label="event")
    if labelled and len(story.kept) <= _MOST_LABELS:
        # Neighbours in a row have their labels above and below in turn.
        for place, detector in enumerate(sorted(story.kept, key=lambda d: view.points[d, ::-1].tolist())):
            offset = 3, -11 if place % 2 else 5
            axes.annotate(
                f"D{detector}", view.points[detector], offset, textcoords="offset points", fontsize=7, zorder=6
            )


def shot_figure(story: ShotStory) -> str | None:
    if not (views := views_of(story.workload, story.fired)):
        return None
    status = story.solution.status
    ours = str(status) if status else answer_in_words(story.prediction, story.true_flips)
    sides = (
        (f"detmatch: {ours}", story.edges, {*story.their_edges}),
        (f"PyMatching: {answer_in_words(story.their_prediction, story.true_flips)}", story.their_edges, {*story.edges}),
    )
    with plot(2, 1 + 3.9 * len(views), rows=len(views), legends=False) as drawing:
        for row, view in enumerate(views):
            left, right = drawing.axes[2 * row : 2 * row + 2]
            right.sharex(left)
            right.sharey(left)
            _marks(left, view, story.marks)
            for axes, (title, edges, others) in zip((left, right), sides, strict=True):
                # From above, the labels of successive rounds would cover each other.
                _events(axes, view, story, labelled=row == len(views) - 1)
                _correction(axes, view, story, edges, others)
                axes.set(xlabel=view.across, ylabel=view.up, title="" if row else title)
                axes.grid(False)
                axes.margins(0.08)
                if not view.up:
                    axes.set(xticks=[], yticks=[])
                    axes.spines[:].set_visible(False)
                elif view.square:
                    axes.set_box_aspect(1)
                if view.up:
                    axes.locator_params(integer=True)
        named = (zip(*axes.get_legend_handles_labels(), strict=True) for axes in drawing.axes)
        legend = {label: handle for pairs in named for handle, label in pairs}
        left.figure.legend(legend.values(), legend, loc="outside lower center", ncols=4, labelspacing=1)
        if story.true_flips is not None:
            left.figure.suptitle(f"The truth: {answer_in_words(story.true_flips, None)}", fontsize=11)
    return drawing.svg
