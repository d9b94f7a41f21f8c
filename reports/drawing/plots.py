"""Figures as SVG text. The same data give the same bytes."""

import contextlib
import io
import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import matplotlib
from cycler import cycler
from matplotlib.figure import Figure

BLUE = "#0072b2"
ORANGE = "#d55e00"
GREEN = "#009e73"
LIGHT_BLUE = "#56b4e9"
GREY = "#555555"
#: For a figure's lines, in turn.
COLOURS = (BLUE, ORANGE, GREEN, "#cc79a7", "#e69f00", LIGHT_BLUE, GREY, "#8c564b", "#9467bd", "#bcbd22")
_STYLE: Any = {
    "svg.hashsalt": "detmatch",
    "font.size": 10,
    "axes.grid": True,
    "grid.alpha": 0.25,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": cycler(color=COLOURS),
    "legend.frameon": False,
    "legend.fontsize": 9,
    "axes.titlesize": 10,
    "axes.axisbelow": True,
}


def literal(text: str) -> str:
    """Keep Matplotlib from reading a user's text as mathematics, or hiding it from a legend."""
    return ("\N{ZERO WIDTH SPACE}" if text.startswith("_") else "") + text.replace("$", r"\$")


class Plot:
    """`axes` has one entry for each panel, row by row. `svg` is set when the `plot` block ends."""

    def __init__(self, figure: Figure, panels: int, rows: int) -> None:
        self.axes: Any = figure.subplots(rows, panels, squeeze=False).ravel()
        self.svg = ""


def _add_missing_legend(axes: Any) -> None:
    handles, _ = axes.get_legend_handles_labels()
    if handles and axes.get_legend() is None:
        axes.legend()


def _drop_empty_log_scales(axes: Any) -> None:
    """Matplotlib cannot draw a logarithmic axis that has no positive value."""
    for axis, set_scale in ((axes.xaxis, axes.set_xscale), (axes.yaxis, axes.set_yscale)):
        if axis.get_scale() == "log" and not axis.get_data_interval().max() > 0:
            set_scale("linear")


@contextlib.contextmanager
def plot(panels: int = 1, height: float = 3.9, *, rows: int = 1, legends: bool = True) -> Iterator[Plot]:
    """A figure to draw on, with `panels` in each of its `rows`. `height` is in inches."""
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        # A panel may be empty, and a label may be in a script that the font lacks.
        warnings.simplefilter("ignore", UserWarning)
        figure = Figure(figsize=(9.6 if panels > 1 else 8, height), layout="constrained")
        drawing = Plot(figure, panels, rows)
        yield drawing
        for axes in drawing.axes:
            if legends:
                _add_missing_legend(axes)
            axes.tick_params(axis="x", which="minor", labelsize=7)
            _drop_empty_log_scales(axes)
        text = io.StringIO()
        figure.savefig(text, format="svg", metadata={"Date": None, "Creator": None, "Format": None, "Type": None})
        drawing.svg = text.getvalue()


def plot_points(axes: Any, points: Sequence[tuple[float, float]], style: str, **options: Any) -> None:
    """A line through (x, y) pairs. With none, it gets no place in the legend either."""
    if points:
        xs, ys = zip(*points, strict=True)
        axes.plot(xs, ys, style, **options)
