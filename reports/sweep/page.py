"""The page and the tables of a study."""

import collections
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from detmatch.reports.drawing.page import Page, csv_text, json_text, number
from detmatch.reports.drawing.plots import BLUE, COLOURS, GREY, LIGHT_BLUE, ORANGE, literal, plot, plot_points
from detmatch.reports.measuring.shots import TOLERATED_FAILURES
from detmatch.reports.sweep.measure import Row, fits, is_ranked, workload_of
from detmatch.reports.sweep.study_file import WORKLOAD_KEYS, Study

_SHOWN = (
    "graph_vertices",
    "detectors",
    "mean_cycles",
    "p99_cycles",
    "mean_ns",
    "pymatching_ns",
    "pymatching_all_events_ns",
    "needed_word_bits",
    "depth",
    "busy_processors",
    "failures",
    "logical_errors",
    "pymatching_errors",
    "missed_least_weight",
    "proved",
    "pfaffians_per_shot",
    "largest_cluster",
    "shots_with_pfaffians",
    "odd_cycles_per_shot",
    "luts",
    "brams",
    "rtl",
    "pareto",
    "extrapolated",
    "error",
)
_BASELINES = {
    "PyMatching on the events that are kept (measured)": "pymatching_ns",
    "PyMatching on all events (measured)": "pymatching_all_events_ns",
}
_BASELINE_COLOURS = {"pymatching_ns": "black", "pymatching_all_events_ns": "grey"}
#: What one page shows at most.
_MOST_WORKLOADS = 12
_MOST_LINES = 10
_MOST_ROWS = 2000


class _Curve(NamedTuple):
    label: str
    column: str
    rows: list[Row]


def _words(pairs: Iterable[tuple[str, Any]]) -> str:
    return ", ".join(
        f"{key} = {str(value).lower() if isinstance(value, bool) else value}"
        for key, value in pairs
        if value is not None
    )


def _varied(study: Study) -> list[str]:
    keys = dict.fromkeys(key for point in study.points for key in point)
    return [key for key in keys if len({point.get(key) for point in study.points}) > 1]


def _design(study: Study, row: Row) -> str:
    keys = _words((key, row[key]) for key in _varied(study) if key not in ("name", *WORKLOAD_KEYS))
    return keys or f"config = {row['config']}"


def _labelling_keys(study: Study, name: str | None, axis: str) -> list[str]:
    """The keys that tell one line from another. A name stands for those that all its points share."""
    varied = [key for key in _varied(study) if key != axis]
    if name is None:
        return varied
    named = [point for point in study.points if point.get("name") == name]
    return [key for key in varied if len({point.get(key) for point in named}) > 1]


def _lines(study: Study, rows: Iterable[Row], axis: str) -> dict[str, list[Row]]:
    """The timed rows in order of a numeric key, under a label for each setting of the others."""
    names = {None, *(point.get("name") for point in study.points)}
    keys = {name: _labelling_keys(study, name, axis) for name in names}
    timed = [row for row in rows if row.get("mean_ns") and type(row[axis]) in (int, float)]
    lines = collections.defaultdict(list)
    for row in sorted(timed, key=lambda row: row[axis]):
        name = row.get("name")
        settings = _words((key, row[key]) for key in keys[name])
        lines[", ".join(filter(None, [name, settings]))].append(row)
    return lines


def _races(study: Study, rows: Sequence[Row]) -> list[str]:
    """For each line of the study's one plot, where it is ahead of PyMatching, and where it can be built."""

    def places(some: list[Row]) -> str:
        values = ", ".join(str(row[study.plot]) for row in some)
        return f"{study.plot} {values}" if some else "none"

    compared = [row for row in rows if is_ranked(row) and row.get("pymatching_ns")]
    said = []
    for label, line in _lines(study, compared, study.plot).items():
        ahead = [row for row in line if row["mean_ns"] < row["pymatching_ns"]]
        fitting = [row for row in line if fits(row, study.device)]
        said.append(
            f"{label or 'The design'}, at {places(line)}: ahead of PyMatching on the same events at {places(ahead)}; "
            f"fits the {study.device} at {places(fitting)} (modelled, at an assumed {line[0]['clock_mhz']:g} MHz)."
        )
    return said[:_MOST_LINES]


def _best_designs(study: Study, rows: Sequence[Row]) -> list[str]:
    """For each workload, the fastest design that fits the device, or that there is none."""
    best = {workload_of(row): row for row in rows if row["best_for_device"]}
    workloads = list(dict.fromkeys(workload_of(row) for row in rows if not row.get("extrapolated")))
    served = [workload for workload in workloads if workload in best]
    said = []
    for workload in served[:_MOST_WORKLOADS]:
        row = best[workload]
        caution = f" But {row['caution']}" if row.get("caution") else ""
        said.append(
            f"For {_words(workload)}, the fastest design that fits the {study.device} has {_design(study, row)}: "
            f"{number(row['mean_ns'])} ns at an assumed {row['clock_mhz']:g} MHz, in {row['luts']:,} LUTs "
            f"(modelled; RTL: {row['rtl']}).{caution}"
        )
    if unserved := [_words(workload) for workload in workloads if workload not in best]:
        listed = "; ".join(unserved[:_MOST_WORKLOADS]) + ("; and others" if len(unserved) > _MOST_WORKLOADS else "")
        said.append(
            f"No design both fits the {study.device} and decodes {1 - TOLERATED_FAILURES:.1%} of shots for {listed}."
        )
    return said


def findings(study: Study, rows: Sequence[Row]) -> list[str]:
    said = []
    if disputed := sum(row.get("rtl") == "mismatch" for row in rows):
        said.append(f"The RTL disagrees with the model on {disputed} points. Do not use their figures.")
    if cautions := [row["caution"] for row in rows if row.get("caution")]:
        said.append(f"{len(cautions):,} of {len(study.points):,} points have a caution. The first: {cautions[0]}")
    if study.plot and study.time_pymatching:
        said += _races(study, rows)
    else:
        said += _best_designs(study, rows)
    if crowded := sum(bool(row.get("too_large")) for row in rows):
        said.append(
            f"{crowded:,} of {len(study.points):,} points had too_large shots. Raise max_vertices, and for a fast "
            "core processors or max_events."
        )
    if failed := sum(bool(row["error"]) for row in rows):
        said.append(f"{failed:,} of {len(study.points):,} points could not be run. The table gives each one's cause.")
    return said


def _front(study: Study, rows: Sequence[Row]) -> str:
    with plot() as drawing:
        [axes] = drawing.axes

        def draw(chosen: list[Row], style: str, **options: Any) -> None:
            plot_points(axes, sorted((row["luts"], row["mean_ns"]) for row in chosen), style, **options)

        unranked = [row for row in rows if not is_ranked(row)]
        beaten = [row for row in rows if is_ranked(row) and not row["pareto"]]
        front = [row for row in rows if row["pareto"]]
        best = [row for row in rows if row["best_for_device"]]
        draw(unranked, "x", color=GREY, label="too many failed shots")
        draw(beaten, "o", color=LIGHT_BLUE, label="other designs", markersize=4)
        draw(front, "o-", color=BLUE, label="Pareto front", drawstyle="steps-post")
        draw(best, "*", color=ORANGE, label=f"fastest on the {study.device}", markersize=16)
        axes.set(
            xlabel="LUTs (modelled)", ylabel="mean latency, ns (modelled, assumed clock)", xscale="log", yscale="log"
        )
    return drawing.svg


def _baseline_curves(rows: Sequence[Row]) -> list[_Curve]:
    """PyMatching's times by distance. Those on the kept events are drawn only for a design that drops some."""
    dropping = [row for row in rows if row.get("pymatching_ns") != row.get("pymatching_all_events_ns")]
    curves = []
    for label, column in _BASELINES.items():
        candidates = dropping if column == "pymatching_ns" else rows
        if timed := {row["distance"]: row for row in candidates if row.get(column)}:
            curves.append(_Curve(label, column, [timed[distance] for distance in sorted(timed)]))
    return curves


def _draw_curve(axes: Any, curve: _Curve, axis: str, colour: str) -> None:
    def draw(rows: list[Row], style: str, **options: Any) -> None:
        axes.plot([row[axis] for row in rows], [row[curve.column] for row in rows], style, color=colour, **options)

    known = [row for row in curve.rows if not row.get("extrapolated")]
    draw(known, "o-", label=curve.label, markersize=4)
    # The extrapolated part starts from the last known point.
    draw(curve.rows[max(0, len(known) - 1) :], ":")


def _trend(study: Study, rows: Sequence[Row], axis: str) -> str | None:
    """Latency along one numeric key, with a line for each setting of the others or else the best of them."""
    usable = [row for row in rows if type(row[axis]) in (int, float) and (is_ranked(row) or row.get("extrapolated"))]
    values = {row[axis] for row in usable}
    if len(values) < 2:
        return None
    lines = _lines(study, usable, axis)
    if len(lines) > _MOST_LINES:
        # The slowest come first, so the fastest at each value is the one that stays.
        fastest = {row[axis]: row for row in sorted(usable, key=lambda row: -row["mean_ns"])}
        lines = {"fastest over the other keys": [fastest[value] for value in sorted(fastest)]}
    curves = [_Curve(literal(label) or "detmatch", "mean_ns", line) for label, line in lines.items()]
    if axis == "distance":
        curves += _baseline_curves(usable)
    with plot(height=7 if study.plot else 4.6) as drawing:
        [axes] = drawing.axes
        for position, curve in enumerate(curves):
            _draw_curve(axes, curve, axis, _BASELINE_COLOURS.get(curve.column) or COLOURS[position])
        wide = min(values) > 0 and max(values) > 10 * min(values)
        axes.set(xlabel=axis, ylabel="mean latency, ns", yscale="log", xscale="log" if wide else "linear")
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.15))
    return drawing.svg


def _fronts_section(page: Page, study: Study, rows: Sequence[Row]) -> None:
    """For each workload that has several designs."""
    groups = collections.defaultdict(list)
    for row in rows:
        if row.get("luts") and row.get("mean_ns"):
            groups[workload_of(row)].append(row)
    several = [(workload, group) for workload, group in groups.items() if len(group) > 1]
    if several:
        page.section("Latency against area")
    for workload, group in several[:_MOST_WORKLOADS]:
        page.figure(_front(study, group), f"{_words(workload)}.")
        front = sorted((row for row in group if row["pareto"]), key=lambda row: row["luts"])
        cells = (
            [_design(study, row), row["mean_ns"], row["luts"], row["brams"], fits(row, study.device), row["rtl"]]
            for row in front
        )
        page.table(["Pareto front", "mean, ns", "LUTs", "block RAMs", f"fits the {study.device}", "RTL"], cells)


def _trends_section(page: Page, study: Study, rows: Sequence[Row]) -> None:
    keys = [study.plot] if study.plot else _varied(study)
    trends = {key: _trend(study, rows, key) for key in keys}
    if any(trends.values()):
        page.section("Latency along each key")
    dotted = " Dotted lines are extrapolated." if study.extrapolate_to else ""
    for key, svg in trends.items():
        if svg:
            page.figure(svg, f"Modelled latency by {key}.{dotted}")


def _heading(key: str) -> str:
    return "odd sets per shot" if key == "odd_cycles_per_shot" else key.replace("_", " ")


def _points_section(page: Page, study: Study, rows: Sequence[Row]) -> None:
    page.section(
        "Every point", "Cycles and area are modelled, and times rest on an assumed clock. results.csv has every column."
    )
    figures = [key for key in _SHOWN if any(row.get(key) is not None for row in rows)]
    columns = [*(_varied(study) or ["config"]), *figures]
    page.table([_heading(key) for key in columns], ([row[key] for key in columns] for row in rows[:_MOST_ROWS]))
    page.note(
        "The mean covers the decoded shots. RTL: checked was simulated in this study, checkable could be, model_only "
        "has no RTL, and software_only has no model."
        + (f" Only the first {_MOST_ROWS:,} are shown." if len(rows) > _MOST_ROWS else "")
    )


def study_files(study: Study, rows: Sequence[Row], record: Mapping[str, Any]) -> dict[str, str]:
    page = Page(study.title)
    page.finding(findings(study, rows))
    if not study.plot:
        _fronts_section(page, study, rows)
    _trends_section(page, study, rows)
    _points_section(page, study, rows)
    page.record(record)
    return {
        "results.csv": csv_text(rows),
        "results.json": json_text({**record, "rows": rows}),
        "index.html": page.html(),
    }
