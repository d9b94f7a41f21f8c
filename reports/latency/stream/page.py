"""The page, the tables and the plots of a stream's report."""

import collections
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from detmatch.reports.drawing.page import Page, csv_text, json_text, number
from detmatch.reports.drawing.plots import COLOURS, plot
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


def _split(rows: list[Row], test: Any, passing: str, failing: str) -> str:
    groups = (passing, [row for row in rows if test(row)]), (failing, [row for row in rows if not test(row)])
    return " ".join(words.format(_where(own)) for words, own in groups if own)


def findings(report: Responses) -> list[str]:
    said, fair = [], [row for row in report.rows if _is_fair(row)]
    if disputed := [row for row in report.rows if row["rtl_mismatches"]]:
        said.append(f"The RTL disagrees with the model at {_where(disputed)}. Do not use these figures.")
    if fair:
        times = (f"{number(row['mean_ns'])} ns at d = {row['distance']} ({_clock(row)})" for row in fair)
        said.append(f"After d rounds, the result follows the last on average by {', '.join(times)}.")
    if sliding := [row for row in fair if row["steady_mean_ns"]]:
        times = (f"{number(row['steady_mean_ns'])} ns at d = {row['distance']}" for row in sliding)
        runs = sliding[0]["steady_shots"]
        said.append(f"Over {runs:,} longer runs, whose window slides, that is {', '.join(times)}.")
    excesses = (
        f"{row['window_errors']:,} against {row['whole_run_errors']:,} at d = {row['distance']}" for row in report.rows
    )
    said.append(
        f"In {report.rows[0]['excess_shots']:,} longer runs, the core's logical errors beside those of decoding each "
        f"run whole are {', '.join(excesses)}."
    )
    if unfair := [row for row in report.points if not _is_fair(row)]:
        said.append(
            f"Many runs are not decoded at {_where(unfair)}. The responses there describe only the easier runs."
        )
    rounds = f"rounds {report.config.round_ns:g} ns apart"
    said.append(
        _split(
            report.points,
            _keeps_up,
            f"It keeps up with {rounds} at {{}}.",
            "It falls behind, or fails a long run, at {}.",
        )
    )
    if compared := [row for row in report.points if _is_fair(row) and row["micro_blossom_mean_ns"]]:
        outcome = _split(
            compared,
            lambda row: row["mean_ns"] < row["micro_blossom_mean_ns"],
            "It is faster at {}.",
            "It is slower at {}.",
        )
        assumed = [row for row in compared if not row["routed_on"]]
        caveat = f" The clock is assumed, and not routed, at {_where(assumed)}." if assumed else ""
        said.append(f"Its mean is set against Micro Blossom's published one in stream mode. {outcome}{caveat}")
    checked = [row for row in report.rows if row["rtl_shots"]]
    said.append(
        f"Cycles are modelled. {sum(row['rtl_shots'] for row in checked):,} of the runs, at {_where(checked)}, were "
        f"also simulated in RTL, with {sum(row['rtl_mismatches'] for row in checked)} mismatches."
        if checked
        else f"Cycles are modelled, and none was checked against the RTL: {report.rows[0]['rtl_note']}"
    )
    return said


def overview_figure(report: Responses) -> str:
    levels = list(dict.fromkeys(row["p"] for row in report.points))
    with plot(len(levels)) as drawing:
        for axes, p in zip(drawing.axes, levels, strict=True):
            rows = [row for row in report.points if row["p"] == p]
            for key, style, colour, label in (
                ("mean_ns", "o-", 0, "mean"),
                ("p99_ns", "^:", 0, "p99"),
                ("steady_mean_ns", "o--", 2, "mean in a long run"),
                ("micro_blossom_mean_ns", "s--", 1, "Micro Blossom, stream mean (quoted)"),
            ):
                shown = (row for row in rows if is_finite(row[key]) and (_is_fair(row) or colour == 1))
                if points := [(row["distance"], row[key]) for row in shown]:
                    axes.plot(*zip(*points, strict=True), style, color=COLOURS[colour], label=label)
            labels = [
                f"{r['distance']}\n{r['clock_mhz']:g} MHz\n{'routed' if r['routed_on'] else 'assumed'}" for r in rows
            ]
            axes.set_xticks([row["distance"] for row in rows], labels, fontsize=8)
            axes.set(title=f"p = {p:g}", xlabel="code distance", ylabel="response, ns (modelled)", yscale="log")
    return drawing.svg


def _backlog_figure(report: Responses) -> str:
    with plot() as drawing:
        for row, backlog in zip(report.points, report.backlogs, strict=True):
            rounds, label = np.linspace(0, row["long_rounds"], len(backlog) + 1), _where([row])
            drawing.axes[0].stairs(backlog, rounds, baseline=None, label=label, linewidth=1.4)
        drawing.axes[0].set(xlabel="round", ylabel="most rounds waiting")
        drawing.axes[0].set_yscale("symlog", linthresh=4)
    return drawing.svg


def _history_figure(report: Responses) -> str:
    with plot() as drawing:
        axes = drawing.axes[0]
        for number_, distance in enumerate(dict.fromkeys(row["distance"] for row in report.histories)):
            rows, colour = (
                [row for row in report.histories if row["distance"] == distance],
                COLOURS[number_ % len(COLOURS)],
            )
            rates = np.array([row["logical_errors"] / row["shots"] for row in rows])
            spans = np.abs(np.array([interval(row["logical_errors"], row["shots"]) for row in rows]).T - rates)
            axes.errorbar(
                [row["history"] for row in rows], rates, spans, fmt="o-", color=colour, label=f"d = {distance}"
            )
            axes.axhline(rows[0]["pymatching_errors"] / rows[0]["shots"], color=colour, linestyle=":")
        axes.xaxis.get_major_locator().set_params(integer=True)
        axes.set(xlabel="history, rounds", ylabel="logical errors a run", yscale="log")
    return drawing.svg


def _table(page: Page, rows: Iterable[Row], columns: Mapping[str, str]) -> None:
    page.table(
        list(columns.values()), ([f"{row[key]:g}" if key == "p" else row[key] for key in columns] for row in rows)
    )


def add_headline(page: Page, report: Responses, overview: str) -> None:
    page.section(
        "Response",
        "From when the last round's first word is due to the result, so with that round's transfer and any backlog. "
        "A run has d rounds, as Micro Blossom's do, and then the final measurement.",
    )
    page.figure(overview, "Response by code distance and noise.")
    _table(page, report.points, {
        "distance": "d", "p": "p", "clock_mhz": "MHz", "routed_on": "routed on", "shots": "runs", "failures": "not ok",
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
    _table(page, report.points, {
        "distance": "d", "p": "p", "steady_shots": "runs", "steady_failures": "not ok",
        "steady_mean_ns": "mean response, ns", "steady_p99_ns": "p99, ns", "long_rounds": "rounds in the longest",
        "long_status": "its status", "worst_backlog_rounds": "its worst backlog",
        "shortest_round_ns": "shortest round, ns", "load": "load",
    })  # fmt: skip
    page.figure(_backlog_figure(report), f"Backlog over one run, in a FIFO of {report.config.fifo_rounds:,} rounds.")


def _accuracy_section(page: Page, report: Responses) -> None:
    page.section("Accuracy", "A run that is not ok counts as a logical error. PyMatching decoded the same runs whole.")
    _table(page, report.points, {
        "distance": "d", "p": "p", "history": "history", "stride": "stride", "max_events": "slots", "shots": "runs",
        "failures": "not ok", "logical_errors": "logical errors", "pymatching_errors": "PyMatching's",
    })  # fmt: skip
    page.note(
        "Those runs of d rounds may end before the window slides. The same cores decoded the longer runs below, in "
        "software with their limits. The excess is over fast on the whole of each run, with its 95% interval."
    )
    _table(page, report.points, {
        "distance": "d", "p": "p", "excess_rounds": "rounds", "excess_shots": "runs", "window_errors": "logical errors",
        "whole_run_errors": "on the whole run", "excess_errors": "excess", "excess_rate": "excess a run",
        "excess_rate_low": "from", "excess_rate_high": "to",
    })  # fmt: skip
    if report.histories:
        caption = f"Logical errors against the history kept, over {HISTORY_ROUNDS}d rounds at p = {HISTORY_P:g}. "
        caption += "Each point is a core built for that noise and history. "
        page.figure(_history_figure(report), caption + "Bars are 95% intervals, and dotted lines PyMatching's.")
        _table(page, report.histories, {
            "distance": "d", "history": "history", "is_the_cores": "as above", "max_events": "slots", "shots": "runs",
            "logical_errors": "logical errors", "pymatching_errors": "PyMatching's",
        })  # fmt: skip


def title_of(report: Responses, name: str) -> str:
    return f"Response of {name}, surface code at p = {report.rows[0]['p']:g}"


def report_files(report: Responses, name: str, record: Mapping[str, Any]) -> dict[str, str]:
    page, overview = Page(title_of(report, name)), overview_figure(report)
    page.finding(findings(report))
    add_headline(page, report, overview)
    _long_run_section(page, report)
    _accuracy_section(page, report)
    page.section(
        "Area and checks", "The whole core with its tables, on UltraScale+. No vendor tool has been run on it."
    )
    _table(page, report.points, {
        "distance": "d", "p": "p", "max_events": "slots", "luts": "LUTs", "brams": "block RAMs",
        "area_source": "source", "micro_blossom_luts": "Micro Blossom's LUTs", "rtl_shots": "runs in RTL",
        "rtl_mismatches": "mismatches",
    })  # fmt: skip
    page.record(record)
    counts = {
        row["distance"]: sorted(each.cycles.items()) for row, each in zip(report.rows, report.totals, strict=True)
    }
    extras = {
        "points": report.points,
        "backlogs": report.backlogs,
        "histories": report.histories,
        "cycle_counts": counts,
    }
    return {
        "latency.csv": csv_text(report.rows),
        "response.csv": csv_text(report.points),
        "history.csv": csv_text(report.histories),
        "latency.json": json_text({**record, "findings": findings(report), "rows": report.rows, **extras}),
        "latency.svg": overview,
        "index.html": page.html(),
    }
