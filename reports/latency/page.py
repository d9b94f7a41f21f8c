"""The page, the table and the figures of a latency report."""

import collections
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from detmatch.arch.ledger import CAUSES, Span
from detmatch.registry.cores import architecture_of
from detmatch.reports.drawing.page import Page, csv_text, json_text, number
from detmatch.reports.drawing.plots import BLUE, LIGHT_BLUE, ORANGE, plot, plot_points
from detmatch.reports.drawing.timeline import CAUSES_IN_WORDS, timeline_figure
from detmatch.reports.latency.measure import Latencies, cycle_counts, measure_latencies
from detmatch.reports.latency.peers import MICRO_BLOSSOM, MICRO_BLOSSOM_TERMS
from detmatch.reports.measuring.failure_rate import rate_in_words
from detmatch.reports.measuring.percentiles import SUPPORT
from detmatch.reports.measuring.shots import TOLERATED_FAILURES, Totals, is_finite
from detmatch.software.tally import remedies

__all__ = ["add_headline", "findings", "measure_latencies", "overview_figure", "report_files", "title_of"]

Row = Mapping[str, Any]


def _at(rows: Iterable[Row]) -> str:
    return "d = " + ", ".join(str(row["distance"]) for row in rows)


def _fair_rows(report: Latencies) -> list[Row]:
    """The distances at which the design decodes practically every shot."""
    return [row for row, totals in zip(report.rows, report.totals, strict=True) if totals.representative]


def _unfair_rows(report: Latencies) -> list[Row]:
    return [row for row, totals in zip(report.rows, report.totals, strict=True) if not totals.representative]


def _headline(row: Row, key: str) -> Any:
    """A figure at the routed clock, or failing that at the assumed one."""
    return row.get(f"routed_{key}") or row[key]


def _clocks(report: Latencies, rows: Iterable[Row]) -> str:
    """The clock behind the headline times of these rows."""
    rows_by_clock = collections.defaultdict(list)
    for row in rows:
        routed = report.clocks[report.rows.index(dict(row))]
        clock = str(routed) if routed and routed.mhz else f"an assumed {row['clock_mhz']:g} MHz"
        rows_by_clock[clock].append(row)
    if len(rows_by_clock) == 1:
        [clock] = rows_by_clock
        return clock
    return " and ".join(f"{clock} ({_at(own)})" for clock, own in rows_by_clock.items())


def _speed(report: Latencies, fair: list[Row]) -> str:
    ends = [fair[0], fair[-1]] if len(fair) > 1 else fair
    times = " and ".join(
        f"{number(row['mean_cycles'])} cycles ({number(_headline(row, 'mean_ns'))} ns) at {_at([row])}" for row in ends
    )
    said = f"A shot takes on average {times}, at {_clocks(report, ends)}."
    if routed := [row for row in ends if row.get("routed_clock_mhz") not in (None, row["clock_mhz"])]:
        assumed = " and ".join(f"{number(row['mean_ns'])} ns at {_at([row])}" for row in routed)
        said += f" At an assumed {report.config.clock_mhz:g} MHz it would take {assumed}."
    if behind := [row for row in fair if _headline(row, "load") >= 1]:
        return f"{said} It falls behind rounds that arrive every microsecond at {_at(behind)}."
    return f"{said} It keeps up with rounds that arrive every microsecond."


def _failures(report: Latencies) -> str:
    tallies = {row["distance"]: totals.tally for row, totals in zip(report.rows, report.totals, strict=True)}
    failing = {distance: tally for distance, tally in tallies.items() if tally.failures}
    rates = [f"{rate_in_words(tally)} at d = {distance}" for distance, tally in failing.items()]
    if clean := [row for row in report.rows if not row["failures"]]:
        rates.append(f"{rate_in_words(tallies[clean[0]['distance']])} at {_at(clean)}")
    statuses = {status for tally in failing.values() for status in tally.failures}
    keys = remedies(statuses, architecture_of(report.config), on_core=True)
    return " ".join([f"With the limits of its hardware, this core's failure rate is {', and '.join(rates)}.", *keys])


def _wins_and_losses(rows: list[Row], key: str, better: str, worse: str) -> str:
    """Where our figure is below Micro Blossom's, and where it is not."""
    wins = [row for row in rows if _headline(row, key) < row[f"micro_blossom_{key}"]]
    losses = [row for row in rows if row not in wins]
    return " and ".join(f"{word} at {_at(own)}" for word, own in ((better, wins), (worse, losses)) if own)


def _against_micro_blossom(report: Latencies, compared: list[Row]) -> str:
    speed = _wins_and_losses(compared, "mean_ns", "faster", "slower")
    area = _wins_and_losses(compared, "luts", "smaller in LUTs", "larger in LUTs")
    return f"Against Micro Blossom's published figures it is {speed}, at {_clocks(report, compared)}; it is {area}."


def _verification(report: Latencies) -> str:
    checked = [row for row in report.rows if row["rtl_shots"]]
    if not checked:
        return f"Cycles are modelled, and none was checked against the RTL: {report.rows[0]['rtl_note']}"
    shots = sum(row["rtl_shots"] for row in checked)
    mismatches = sum(row["rtl_mismatches"] for row in checked)
    return (
        f"Cycles are modelled. {shots:,} of the shots, at {_at(checked)}, were also "
        f"simulated in RTL, with {mismatches} mismatches."
    )


def findings(report: Latencies) -> list[str]:
    """The sentences that open the page, which the command prints too."""
    fair = _fair_rows(report)
    said = []
    if disputed := [row for row in report.rows if row["rtl_mismatches"]]:
        said.append(f"The RTL disagrees with the model at {_at(disputed)}. Do not use these figures.")
    if fair:
        said.append(_speed(report, fair))
    for row, clock in zip(report.rows, report.clocks, strict=True):
        if clock and not clock.mhz:
            said.append(f"{_at([row])}: {clock.why_unused()}")
    if unfair := _unfair_rows(report):
        said.append(f"Many shots are not decoded at {_at(unfair)}. The latencies there describe only the easier shots.")
    said.append(_failures(report))
    if compared := [row for row in fair if row["micro_blossom_mean_ns"]]:
        said.append(_against_micro_blossom(report, compared))
    said.append(_verification(report))
    return said


def _series(axes: Any, rows: Iterable[Row], key: str, style: str, *, scale: float = 1, **options: Any) -> None:
    points = [(row["distance"], scale * row[key]) for row in rows if is_finite(row[key])]
    plot_points(axes, points, style, **options)


def _latency_panel(axes: Any, report: Latencies) -> None:
    fair = _fair_rows(report)
    routed = [row for row in fair if row.get("routed_mean_ns")]
    _series(axes, routed, "routed_mean_ns", "o-", color=BLUE, label="mean, routed clock")
    _series(axes, routed, "routed_p99_ns", "^:", color=BLUE, label="p99, routed clock")

    assumed = f"assumed {report.config.clock_mhz:g} MHz"
    colour = LIGHT_BLUE if routed else BLUE
    cycle_ns = 1000 / report.config.clock_mhz
    _series(axes, fair, "mean_ns", "o-", color=colour, label=f"mean, {assumed}")
    _series(axes, fair, "p99_cycles", "^:", scale=cycle_ns, color=colour, label=f"p99, {assumed}")
    unfair = _unfair_rows(report)
    _series(axes, unfair, "mean_ns", "o", color=colour, fillstyle="none", label=f"decoded shots' mean, {assumed}")

    _series(axes, report.rows, "micro_blossom_mean_ns", "s--", color=ORANGE, label="Micro Blossom, mean (quoted)")
    axes.set(ylabel="latency, ns (modelled cycles)")


def _area_panel(axes: Any, report: Latencies) -> None:
    sources = " or ".join(sorted({row["area_source"] for row in report.rows}))
    _series(axes, report.rows, "luts", "o-", color=BLUE, label=f"detmatch ({sources})")
    _series(axes, report.rows, "micro_blossom_luts", "s--", color=ORANGE, label="Micro Blossom (quoted)")
    axes.set(ylabel="LUTs")


def overview_figure(report: Latencies) -> str:
    with plot(2) as drawing:
        left, right = drawing.axes
        _latency_panel(left, report)
        _area_panel(right, report)
        for axes in drawing.axes:
            axes.set(xlabel="code distance", yscale="log", xticks=[row["distance"] for row in report.rows])
    return drawing.svg


def _tails(report: Latencies) -> str:
    with plot() as drawing:
        [axes] = drawing.axes
        for row, totals in zip(report.rows, report.totals, strict=True):
            if not totals.cycles:
                continue
            cycles = sorted(totals.cycles)
            quicker_shots = np.cumsum([0, *(totals.cycles[latency] for latency in cycles[:-1])])
            style = ".-" if len(cycles) < 20 else "-"
            axes.step(cycles, 1 - quicker_shots / row["shots"], style, where="pre", label=f"d = {row['distance']}")
        axes.set(xlabel="cycles", ylabel="share of all shots that need at least this", xscale="log", yscale="log")
    return drawing.svg


def _rate(row: Row, name: str) -> str:
    return f"{number(row[name])} ({number(row[f'{name}_low'])} to {number(row[f'{name}_high'])})"


def _with_qualified_means(row: Row, totals: Totals) -> Row:
    """The shots that are not decoded are the hard ones, so a mean without many of them is only a lower bound."""
    if totals.representative:
        return row
    return {**row, **{key: f"over {number(row[key])}" for key in ("mean_cycles", "mean_ns") if row[key]}}


def add_headline(page: Page, report: Latencies, overview: str) -> None:
    page.section(
        "Latency", "Cycles run from the first input word to the result, and include the transfer of the syndrome."
    )
    page.figure(overview, "Latency and area by code distance.")
    if routed := [row for row in _fair_rows(report) if row.get("routed_mean_ns")]:
        page.columns(routed, {
            "distance": "d", "ecp5_part": "routed on", "routed_clock_mhz": "clock, MHz", "routed_mean_ns": "mean, ns",
            "routed_p99_ns": "p99, ns", "routed_load": "load",
        })  # fmt: skip
    page.columns(map(_with_qualified_means, report.rows, report.totals), {
        "distance": "d", "shots": "shots", "failures": "not decoded", "mean_cycles": "mean", "mean_ns": "mean, ns",
        "p50_cycles": "p50", "p99_cycles": "p99", "p99_99_cycles": "p99.99", "max_cycles": "largest seen",
        "bound_cycles": "bound",
    })  # fmt: skip
    page.note(
        f"In cycles, or in ns at an assumed {report.config.clock_mhz:g} MHz. "
        "The mean and the largest cover the decoded shots. Percentiles rank the others "
        f'last, and read "failed" where they fall among those. A dash is a percentile with fewer than {SUPPORT} '
        "shots expected beyond it. The bound holds by construction for any input."
    )


def _throughput_section(page: Page, report: Latencies) -> None:
    page.section(
        "Throughput",
        "A round arrives every microsecond, so a shot of d rounds arrives every d microseconds. "
        f"These figures are at an assumed {report.config.clock_mhz:g} MHz.",
    )
    page.columns(report.rows, {
        "distance": "d", "ok_shots_per_second": "shots decoded a second", "load": "load",
        "worst_backlog_us": "worst backlog, \N{MICRO SIGN}s", "final_backlog_us": "backlog at the end, \N{MICRO SIGN}s",
    })  # fmt: skip
    page.note(
        "Backlog is the decoding time still owed when a shot arrives. At a load of 1 or more it grows without end. "
        f"Neither is given where over {TOLERATED_FAILURES:.1%} of shots fail, as a refusal costs almost no time."
    )


def _accuracy_section(page: Page, report: Latencies) -> None:
    page.section(
        "Accuracy",
        "A shot that is not decoded counts as a logical error. PyMatching decoded the same shots.",
        _failures(report),
    )
    page.columns(report.rows, {
        "distance": "d", "overflow": "overflow", "no_candidate": "no_candidate", "too_large": "too_large",
        "unmatchable": "unmatchable", "missed_least_weight": "missed the least weight", "proved": "proved optimal",
    })  # fmt: skip
    rates = [
        row | {"our_rate": _rate(row, "logical_error_rate"), "their_rate": _rate(row, "pymatching_error_rate")}
        for row in report.rows
    ]
    page.columns(rates, {
        "distance": "d", "logical_errors": "logical errors", "our_rate": "rate (95% interval)",
        "pymatching_errors": "PyMatching's errors", "their_rate": "its rate (95% interval)",
    })  # fmt: skip


def _cycle_shares(totals: Totals) -> list[str]:
    """A cell for each cause's share of the cycles, and one for the three longest phases."""
    phases = collections.Counter[str]()
    causes = collections.Counter[str]()
    for (phase, cause), spent in totals.phases.items():
        phases[phase] += spent
        causes[cause] += spent
    whole = max(1, totals.phases.total())
    longest = ", ".join(f"{phase} {spent / whole:.0%}" for phase, spent in phases.most_common(3))
    return [*(f"{causes[cause] / whole:.0%}" for cause in CAUSES), longest]


def _cycles_section(page: Page, report: Latencies) -> None:
    page.section("Where the cycles go")
    shares = [[row["distance"], *_cycle_shares(totals)] for row, totals in zip(report.rows, report.totals, strict=True)]
    page.table(["d", *CAUSES, "longest phases"], shares)
    page.note(CAUSES_IN_WORDS)
    with_pfaffians = [
        row | {"share": f"{100 * row['shots_with_pfaffians'] / row['shots']:.3g}%"}
        for row in report.rows
        if row.get("shots_with_pfaffians") is not None
    ]
    if with_pfaffians:
        page.columns(with_pfaffians, {
            "distance": "d", "share": "share of shots that reach a Pfaffian",
            "shots_with_pfaffians": "shots with pfaffians", "pfaffians_per_shot": "pfaffians per shot",
            "odd_cycles_per_shot": "odd sets per shot", "largest_cluster": "largest cluster",
        })  # fmt: skip
    if timeline := report.timeline:
        spans = [Span(*span) for span in timeline["spans"]]
        page.figure(
            timeline_figure(spans, timeline["cycles"]),
            f"One shot of {timeline['events']} events at d = {timeline['distance']}. "
            "Busy processors are above, and each phase's cycles by cause below.",
        )


def _area_section(page: Page, report: Latencies) -> None:
    page.section("Area", "The whole core with its path tables, on UltraScale+. No vendor tool has been run on it.")
    rows = [row | {"fits": row["fits"] or "no listed device"} for row in report.rows]
    page.columns(rows, {
        "distance": "d", "luts": "LUTs", "ffs": "flip-flops", "brams": "block RAMs", "area_source": "source",
        "ecp5_fmax_mhz": "routed, MHz", "ecp5_part": "on", "fits": "fits",
    })  # fmt: skip
    page.note("A design fits if it takes at most 70% of the LUTs, 50% of the flip-flops and 80% of the block RAM.")


def _micro_blossom_section(page: Page) -> None:
    page.section("Micro Blossom", MICRO_BLOSSOM_TERMS)
    page.table(
        ["d", "batch mean, ns", "stream mean, ns", "LUTs", "clock, MHz"],
        ([distance, *published] for distance, published in MICRO_BLOSSOM.items()),
    )


def _spot_check_section(page: Page, report: Latencies) -> None:
    page.section(
        "Spot check against the RTL", "Shots of spread latency went through the reference, the model and Verilator."
    )
    page.columns(report.rows, {
        "distance": "d", "rtl": "design point", "rtl_shots": "shots", "rtl_mismatches": "mismatches",
        "rtl_note": "note",
    })  # fmt: skip


def title_of(report: Latencies, name: str) -> str:
    return f"Decoding latency of {name}, surface code at p = {report.rows[0]['p']:g}"


def report_files(report: Latencies, name: str, record: Mapping[str, Any]) -> dict[str, str]:
    overview = overview_figure(report)
    said = findings(report)
    page = Page(title_of(report, name))
    page.finding(said)
    add_headline(page, report, overview)
    page.figure(_tails(report), "The tail of the latency. Shots that were not decoded hold a curve up.")
    _throughput_section(page, report)
    _accuracy_section(page, report)
    _cycles_section(page, report)
    _area_section(page, report)
    _micro_blossom_section(page)
    _spot_check_section(page, report)
    page.record(record)
    counts = cycle_counts(report.rows, report.totals)
    return {
        "latency.csv": csv_text(report.rows),
        "latency.json": json_text({**record, "findings": said, "rows": report.rows, "cycle_counts": counts}),
        "latency.svg": overview,
        "index.html": page.html(),
    }
