"""A shot's events with the core's correction and PyMatching's, side by side."""

import itertools
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from detmatch.reports.drawing.plots import BLUE, GREEN, GREY, ORANGE, literal, plot
from detmatch.reports.explain.layout import Projection, views_of
from detmatch.reports.explain.measure import Ends, ShotStory
from detmatch.software.base import Mark

_FAINT = "#b4bac2"
#: More events than this go unlabelled, and more detectors than this are stored as pixels.
_MOST_LABELS = 30
_MOST_DOTS = 3000
#: Matplotlib leaves a line with this label out of the legend.
_UNLISTED = "_"
_GROUP_COLOURS = ("#f5d547", "#e9b3d5", "#a9dcf5")
_SHAPES: dict[str, dict[str, Any]] = {
    "ring": {"color": GREEN, "linewidth": 6, "alpha": 0.35, "solid_joinstyle": "round"},
    "link": {"color": GREEN, "linewidth": 1.6, "linestyle": ":"},
    "group": {"marker": "o", "markersize": 19, "markeredgewidth": 0, "linestyle": "none"},
}


def answer_in_words(flips: str | None, truth: str | None) -> str:
    if flips is None:
        return "no answer"
    ones = [f"L{bit}" for bit, flipped in enumerate(flips) if flipped == "1"]
    if not ones:
        said = "no flip"
    elif len(ones) <= 6:
        said = f"{', '.join(ones)} flipped"
    else:
        said = f"{len(ones)} observables flip"
    if truth is None:
        return said
    return f"{said}, {'right' if flips == truth else 'WRONG'}"


def _segment(view: Projection, detector: int, other: int = -1) -> Any:
    """The two points of a line from a detector to another, or to the boundary."""
    start = view.points[detector]
    end = start + view.outward[detector] if other < 0 else view.points[other]
    return np.array([start, end])


def _marks(axes: Any, view: Projection, marks: Sequence[Mark]) -> None:
    groups = [mark for mark in marks if mark.shape == "group"]
    for mark, colour in zip(groups, itertools.cycle(_GROUP_COLOURS)):
        axes.plot(*view.points[mark.events].T, label=literal(mark.name), zorder=1, color=colour, **_SHAPES["group"])
    for mark in marks:
        if mark.shape == "ring":
            # It runs on past its start, so that every corner is rounded.
            line = view.points[[*mark.events, *mark.events[:2]]]
            axes.plot(*line.T, label=literal(mark.name), zorder=1.5, **_SHAPES["ring"])
        elif mark.shape == "link":
            line = _segment(view, *mark.events[:2])
            axes.plot(*line.T, label=literal(mark.name), zorder=3.5, **_SHAPES["link"])


def _correction(axes: Any, view: Projection, story: ShotStory, edges: Sequence[Ends], others: Collection[Ends]) -> None:
    """Draw one decoder's errors. `others` are the other decoder's."""
    graph = story.workload.graph
    part, _ = graph.parts()
    dropped_parts = {part[detector] for detector in set(story.fired) - set(story.kept)}
    flips = graph.flips.any(axis=1)
    flipping_edges = set(zip(graph.u[flips].tolist(), graph.v[flips].tolist(), strict=True))
    for detector, other in edges:
        line = _segment(view, detector, other)
        dropped = part[detector] in dropped_parts
        if dropped:
            colour, label = _FAINT, _UNLISTED
        elif (detector, other) in others:
            colour, label = BLUE, "error in both corrections"
        else:
            colour, label = ORANGE, "error in this correction only"
        axes.plot(*line.T, color=colour, linewidth=2, label=label, zorder=3, solid_capstyle="round")
        if other < 0:
            colour, label = (_FAINT, _UNLISTED) if dropped else (GREY, "boundary")
            axes.plot(*line[-1], "s", color=colour, markersize=5, zorder=4, label=label)
        # The detector graph numbers the boundary after the last detector.
        if (detector, graph.detectors if other < 0 else other) in flipping_edges:
            axes.plot(
                *line.mean(axis=0),
                "D",
                color="white",
                markeredgecolor="black",
                markersize=5,
                zorder=4,
                label="flips an observable",
            )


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


def _frame(axes: Any, view: Projection, title: str) -> None:
    axes.set(xlabel=view.across, ylabel=view.up, title=title)
    axes.grid(False)
    axes.margins(0.08)
    if not view.up:
        # The detectors have no coordinates, so a scale would mean nothing.
        axes.set(xticks=[], yticks=[])
        axes.spines[:].set_visible(False)
        return
    if view.square:
        axes.set_box_aspect(1)
    axes.locator_params(integer=True)


def _shared_legend(figure: Any, panels: Any) -> None:
    handle_of: dict[str, Any] = {}
    for axes in panels:
        handles, labels = axes.get_legend_handles_labels()
        handle_of.update(zip(labels, handles, strict=True))
    figure.legend(handle_of.values(), handle_of, loc="outside lower center", ncols=4, labelspacing=1)


def shot_figure(story: ShotStory) -> str | None:
    """A row for each view, with the core on the left and PyMatching on the right."""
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
                _frame(axes, view, "" if row else title)
        _shared_legend(left.figure, drawing.axes)
        if story.true_flips is not None:
            left.figure.suptitle(f"The truth: {answer_in_words(story.true_flips, None)}", fontsize=11)
    return drawing.svg
