"""The page, the tables and the plots of a stream's report."""

import collections
import itertools
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from detmatch.reports.drawing.page import Page, csv_text, json_text, number
from detmatch.reports.drawing.plots import BLUE, COLOURS, GREEN, ORANGE, plot, plot_points
from detmatch.reports.latency.measure import cycle_counts
from detmatch.reports.latency.peers import MICRO_BLOSSOM_STREAM_TERMS
from detmatch.reports.latency.stream.clocks import StreamClock
from detmatch.reports.latency.stream.measure import (
    HISTORY_P,
    HISTORY_ROUNDS,
    SIDE_SHARE,
    Responses,
    Row,
    measure_latencies,
)
from detmatch.reports.measuring.percentiles import SUPPORT
from detmatch.reports.measuring.shots import TOLERATED_FAILURES, is_finite
from detmatch.software.tally import interval

__all__ = ["add_headline", "findings", "measure_latencies", "overview_figure", "report_files", "title_of"]


def _where(rows: Iterable[Row]) -> str:
    distances = collections.defaultdict(list)
    for row in rows:
        distances[row["p"]].append(str(row["distance"]))
    return "; ".join(f"d = {', '.join(own)} at p = {p:g}" for p, own in distances.items())


def _is_fair(row: Row) -> bool:
    """A failed run stops decoding, so a mean that leaves out many of them flatters the core."""
    return row["failures"] <= TOLERATED_FAILURES * row["shots"]


def _clock(row: Row) -> StreamClock:
    return StreamClock(row["clock_mhz"], row["routed_on"])


def _keeps_up(row: Row) -> bool:
    return row["long_status"] == "ok" and row["load"] is not None and row["load"] < 1


def _is_faster(row: Row) -> bool:
    return row["mean_ns"] < row["micro_blossom_mean_ns"]


def _verdicts(rows: list[Row], test: Callable[[Row], bool], passing: str, failing: str) -> str:
    """A sentence for the rows that pass the test, and one for those that fail. Each ends by saying where."""
    sentences = []
    if passed := [row for row in rows if test(row)]:
        sentences.append(f"{passing} at {_where(passed)}.")
    if failed := [row for row in rows if not test(row)]:
        sentences.append(f"{failing} at {_where(failed)}.")
    return " ".join(sentences)


def _responses(report: Responses) -> list[str]:
    said = []
    fair = [row for row in report.rows if _is_fair(row)]
    if fair:
        times = (f"{number(row['mean_ns'])} ns at d = {row['distance']} ({_clock(row)})" for row in fair)
        said.append(f"After d rounds, the result follows the last on average by {', '.join(times)}.")
    if sliding := [row for row in fair if row["steady_mean_ns"]]:
        times = (f"{number(row['steady_mean_ns'])} ns at d = {row['distance']}" for row in sliding)
        runs = sliding[0]["steady_shots"]
        said.append(f"Over {runs:,} longer runs, whose window slides, that is {', '.join(times)}.")
    return said


def _excess_errors(report: Responses) -> str:
    counts = (
        f"{row['window_errors']:,} against {row['whole_run_errors']:,} at d = {row['distance']}" for row in report.rows
    )
    return (
        f"In {report.rows[0]['excess_shots']:,} longer runs, the core's logical errors beside those of decoding each "
        f"run whole are {', '.join(counts)}."
    )


def _against_micro_blossom(compared: list[Row]) -> str:
    outcome = _verdicts(compared, _is_faster, "It is faster", "It is slower")
    said = f"Its mean is set against Micro Blossom's published one in stream mode. {outcome}"
    if assumed := [row for row in compared if not row["routed_on"]]:
        said += f" The clock is assumed, and not routed, at {_where(assumed)}."
    return said


def _verification(report: Responses) -> str:
    checked = [row for row in report.rows if row["rtl_shots"]]
    if not checked:
        return f"Cycles are modelled, and none was checked against the RTL: {report.rows[0]['rtl_note']}"
    runs = sum(row["rtl_shots"] for row in checked)
    mismatches = sum(row["rtl_mismatches"] for row in checked)
    return (
        f"Cycles are modelled. {runs:,} of the runs, at {_where(checked)}, were "
        f"also simulated in RTL, with {mismatches} mismatches."
    )


def findings(report: Responses) -> list[str]:
    """The sentences that open the page, which the command prints too."""
    said = []
    if disputed := [row for row in report.rows if row["rtl_mismatches"]]:
        said.append(f"The RTL disagrees with the model at {_where(disputed)}. Do not use these figures.")
    said += _responses(report)
    said.append(_excess_errors(report))
    if unfair := [row for row in report.points if not _is_fair(row)]:
        said.append(
            f"Many runs are not decoded at {_where(unfair)}. The responses there describe only the easier runs."
        )
    keeps_up = f"It keeps up with rounds {report.config.round_ns:g} ns apart"
    said.append(_verdicts(report.points, _keeps_up, keeps_up, "It falls behind, or fails a long run,"))
    if compared := [row for row in report.points if _is_fair(row) and row["micro_blossom_mean_ns"]]:
        said.append(_against_micro_blossom(compared))
    said.append(_verification(report))
    return said


def _series(axes: Any, rows: list[Row], key: str, style: str, colour: str, label: str) -> None:
    points = [(row["distance"], row[key]) for row in rows if is_finite(row[key])]
    plot_points(axes, points, style, color=colour, label=label)


def _tick_label(row: Row) -> str:
    source = "routed" if row["routed_on"] else "assumed"
    return f"{row['distance']}\n{row['clock_mhz']:g} MHz\n{source}"


def overview_figure(report: Responses) -> str:
    levels = list(dict.fromkeys(row["p"] for row in report.points))
    with plot(len(levels)) as drawing:
        for axes, p in zip(drawing.axes, levels, strict=True):
            rows = [row for row in report.points if row["p"] == p]
            fair = [row for row in rows if _is_fair(row)]
            _series(axes, fair, "mean_ns", "o-", BLUE, "mean")
            _series(axes, fair, "p99_ns", "^:", BLUE, "p99")
            _series(axes, fair, "steady_mean_ns", "o--", GREEN, "mean in a long run")
            _series(axes, rows, "micro_blossom_mean_ns", "s--", ORANGE, "Micro Blossom, stream mean (quoted)")
            axes.set_xticks([row["distance"] for row in rows], [_tick_label(row) for row in rows], fontsize=8)
            axes.set(title=f"p = {p:g}", xlabel="code distance", ylabel="response, ns (modelled)", yscale="log")
    return drawing.svg


def _backlog_figure(report: Responses) -> str:
    with plot() as drawing:
        [axes] = drawing.axes
        for row, backlog in zip(report.points, report.backlogs, strict=True):
            rounds = np.linspace(0, row["long_rounds"], len(backlog) + 1)
            axes.stairs(backlog, rounds, baseline=None, label=_where([row]), linewidth=1.4)
        axes.set(xlabel="round", ylabel="most rounds waiting")
        axes.set_yscale("symlog", linthresh=4)
    return drawing.svg


def _history_figure(report: Responses) -> str:
    with plot() as drawing:
        [axes] = drawing.axes
        distances = dict.fromkeys(row["distance"] for row in report.histories)
        for distance, colour in zip(distances, itertools.cycle(COLOURS)):
            rows = [row for row in report.histories if row["distance"] == distance]
            histories = [row["history"] for row in rows]
            rates = np.array([row["logical_errors"] / row["shots"] for row in rows])
            intervals = np.array([interval(row["logical_errors"], row["shots"]) for row in rows])
            bars = np.abs(intervals.T - rates)
            axes.errorbar(histories, rates, bars, fmt="o-", color=colour, label=f"d = {distance}")
            axes.axhline(rows[0]["pymatching_errors"] / rows[0]["shots"], color=colour, linestyle=":")
        axes.xaxis.get_major_locator().set_params(integer=True)
        axes.set(xlabel="history, rounds", ylabel="logical errors a run", yscale="log")
    return drawing.svg


def _points_table(page: Page, report: Responses, headings: Mapping[str, str]) -> None:
    """A row for each distance and noise. p is given as text, which a table does not round."""
    rows = [row | {"p": f"{row['p']:g}"} for row in report.points]
    page.columns(rows, {"distance": "d", "p": "p", **headings})


def add_headline(page: Page, report: Responses, overview: str) -> None:
    page.section(
        "Response",
        "From when the last round's first word is due to the result, so with that round's transfer and any backlog. "
        "A run has d rounds, as Micro Blossom's do, and then the final measurement.",
    )
    page.figure(overview, "Response by code distance and noise.")
    _points_table(page, report, {
        "clock_mhz": "MHz", "routed_on": "routed on", "shots": "runs", "failures": "not ok",
        "mean_cycles": "mean, cycles", "mean_ns": "mean, ns", "p99_ns": "p99, ns", "p99_99_ns": "p99.99, ns",
        "max_cycles": "largest, cycles", "micro_blossom_mean_ns": "Micro Blossom's mean, ns",
    })  # fmt: skip
    page.note(
        "A clock that names no part is assumed. The mean and the largest cover the runs that were ok, and percentiles "
        f"rank the others last. A dash is a percentile with fewer than {SUPPORT} runs expected beyond it. A noise "
        f"level that is here for comparison has 1 in {SIDE_SHARE} of the runs. {MICRO_BLOSSOM_STREAM_TERMS}"
    )


def _long_run_section(page: Page, report: Responses) -> None:
    page.section(
        "Long runs",
        "Once the window slides, a last round can also find it fuller, or busy. The shortest round is the mean time "
        "that one takes when all are waiting: at a load of 1 or more, the backlog grows until the FIFO overruns.",
    )
    _points_table(page, report, {
        "steady_shots": "runs", "steady_failures": "not ok",
        "steady_mean_ns": "mean response, ns", "steady_p99_ns": "p99, ns", "long_rounds": "rounds in the longest",
        "long_status": "its status", "worst_backlog_rounds": "its worst backlog",
        "shortest_round_ns": "shortest round, ns", "load": "load",
    })  # fmt: skip
    page.figure(_backlog_figure(report), f"Backlog over one run, in a FIFO of {report.config.fifo_rounds:,} rounds.")


def _accuracy_section(page: Page, report: Responses) -> None:
    page.section("Accuracy", "A run that is not ok counts as a logical error. PyMatching decoded the same runs whole.")
    _points_table(page, report, {
        "history": "history", "stride": "stride", "max_events": "slots", "shots": "runs",
        "failures": "not ok", "logical_errors": "logical errors", "pymatching_errors": "PyMatching's",
    })  # fmt: skip
    page.note(
        "Those runs of d rounds may end before the window slides. The same cores decoded the longer runs below, in "
        "software with their limits. The excess is over fast on the whole of each run, with its 95% interval."
    )
    _points_table(page, report, {
        "excess_rounds": "rounds", "excess_shots": "runs", "window_errors": "logical errors",
        "whole_run_errors": "on the whole run", "excess_errors": "excess", "excess_rate": "excess a run",
        "excess_rate_low": "from", "excess_rate_high": "to",
    })  # fmt: skip
    if report.histories:
        page.figure(
            _history_figure(report),
            f"Logical errors against the history kept, over {HISTORY_ROUNDS}d rounds at p = {HISTORY_P:g}. "
            "Each point is a core built for that noise and history. "
            "Bars are 95% intervals, and dotted lines PyMatching's.",
        )
        page.columns(report.histories, {
            "distance": "d", "history": "history", "is_the_cores": "as above", "max_events": "slots", "shots": "runs",
            "logical_errors": "logical errors", "pymatching_errors": "PyMatching's",
        })  # fmt: skip


def title_of(report: Responses, name: str) -> str:
    return f"Response of {name}, surface code at p = {report.rows[0]['p']:g}"


def _area_section(page: Page, report: Responses) -> None:
    page.section(
        "Area and checks", "The whole core with its tables, on UltraScale+. No vendor tool has been run on it."
    )
    _points_table(page, report, {
        "max_events": "slots", "luts": "LUTs", "brams": "block RAMs", "area_source": "source",
        "micro_blossom_luts": "Micro Blossom's LUTs", "rtl_shots": "runs in RTL", "rtl_mismatches": "mismatches",
    })  # fmt: skip


def report_files(report: Responses, name: str, record: Mapping[str, Any]) -> dict[str, str]:
    overview = overview_figure(report)
    said = findings(report)
    page = Page(title_of(report, name))
    page.finding(said)
    add_headline(page, report, overview)
    _long_run_section(page, report)
    _accuracy_section(page, report)
    _area_section(page, report)
    page.record(record)
    figures = {
        "findings": said,
        "rows": report.rows,
        "points": report.points,
        "backlogs": report.backlogs,
        "histories": report.histories,
        "cycle_counts": cycle_counts(report.rows, report.totals),
    }
    return {
        "latency.csv": csv_text(report.rows),
        "response.csv": csv_text(report.points),
        "history.csv": csv_text(report.histories),
        "latency.json": json_text({**record, **figures}),
        "latency.svg": overview,
        "index.html": page.html(),
    }
