"""The page, the table and the figures of a latency report."""

import collections
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from detmatch.arch.ledger import CAUSES, Span
from detmatch.registry.cores import architecture_of
from detmatch.reports.drawing.page import Page, csv_text, json_text, number
from detmatch.reports.drawing.plots import COLOURS, plot
from detmatch.reports.drawing.timeline import timeline_figure
from detmatch.reports.latency.measure import Latencies, measure_latencies
from detmatch.reports.latency.peers import MICRO_BLOSSOM, MICRO_BLOSSOM_TERMS
from detmatch.reports.measuring.failure_rate import rate_in_words
from detmatch.reports.measuring.percentiles import SUPPORT
from detmatch.reports.measuring.shots import TOLERATED_FAILURES, is_finite
from detmatch.software.tally import remedies

__all__ = ["add_headline", "findings", "measure_latencies", "overview_figure", "report_files", "title_of"]

Row = Mapping[str, Any]


def _at(rows: Iterable[Row]) -> str:
    return "d = " + ", ".join(str(row["distance"]) for row in rows)


def _split(report: Latencies) -> tuple[list[Row], list[Row]]:
    """The distances at which the design decodes practically every shot, and the others."""
    fair: list[Row] = [row for row, totals in zip(report.rows, report.totals, strict=True) if totals.representative]
    return fair, [row for row in report.rows if row not in fair]


def _headline(row: Row, key: str) -> Any:
    """A figure at the routed clock, or failing that at the assumed one."""
    return row.get(f"routed_{key}") or row[key]


def _clocks(report: Latencies, rows: Iterable[Row]) -> str:
    """The clock behind the headline times of these rows."""
    groups = collections.defaultdict(list)
    for row in rows:
        routed = report.clocks[report.rows.index(dict(row))]
        groups[str(routed) if routed and routed.mhz else f"an assumed {row['clock_mhz']:g} MHz"].append(row)
    return " and ".join(clock + (f" ({_at(own)})" if len(groups) > 1 else "") for clock, own in groups.items())


def _speed(report: Latencies, fair: list[Row]) -> str:
    ends = fair[:1] + fair[1:][-1:]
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


def _against_micro_blossom(report: Latencies, compared: list[Row]) -> str:
    clauses = []
    for ours, theirs, better, worse in (
        ("mean_ns", "micro_blossom_mean_ns", "faster", "slower"),
        ("luts", "micro_blossom_luts", "smaller in LUTs", "larger in LUTs"),
    ):
        wins = [row for row in compared if _headline(row, ours) < row[theirs]]
        losses = [row for row in compared if row not in wins]
        clauses.append(
            " and ".join(f"{word} at {_at(rows)}" for word, rows in ((better, wins), (worse, losses)) if rows)
        )
    speed, area = clauses
    return f"Against Micro Blossom's published figures it is {speed}, at {_clocks(report, compared)}; it is {area}."


def findings(report: Latencies) -> list[str]:
    (fair, unfair), said = _split(report), []
    if disputed := [row for row in report.rows if row["rtl_mismatches"]]:
        said.append(f"The RTL disagrees with the model at {_at(disputed)}. Do not use these figures.")
    if fair:
        said.append(_speed(report, fair))
    for row, clock in zip(report.rows, report.clocks, strict=True):
        if clock and not clock.mhz:
            said.append(f"{_at([row])}: {clock.why_unused()}")
    if unfair:
        said.append(f"Many shots are not decoded at {_at(unfair)}. The latencies there describe only the easier shots.")
    said.append(_failures(report))
    if compared := [row for row in fair if row["micro_blossom_mean_ns"]]:
        said.append(_against_micro_blossom(report, compared))
    checked = [row for row in report.rows if row["rtl_shots"]]
    said.append(
        f"Cycles are modelled. {sum(row['rtl_shots'] for row in checked):,} of the shots, at {_at(checked)}, were also "
        f"simulated in RTL, with {sum(row['rtl_mismatches'] for row in checked)} mismatches."
        if checked
        else f"Cycles are modelled, and none was checked against the RTL: {report.rows[0]['rtl_note']}"
    )
    return said


def overview_figure(report: Latencies) -> str:
    fair, unfair = _split(report)
    peers = [row for row in report.rows if row["micro_blossom_mean_ns"]]
    per_cycle = 1000 / report.config.clock_mhz
    with plot(2) as drawing:
        time, area = drawing.axes

        def series(axes: Any, rows: Iterable[Row], key: str, style: str, scale: float = 1, **options: Any) -> None:
            points = [(row["distance"], scale * row[key]) for row in rows if is_finite(row[key])]
            if points:
                axes.plot(*zip(*points, strict=True), style, **options)

        routed = [row for row in fair if row.get("routed_mean_ns")]
        assumed, colour = f"assumed {report.config.clock_mhz:g} MHz", COLOURS[5 if routed else 0]
        series(time, routed, "routed_mean_ns", "o-", color=COLOURS[0], label="mean, routed clock")
        series(time, routed, "routed_p99_ns", "^:", color=COLOURS[0], label="p99, routed clock")
        series(time, fair, "mean_ns", "o-", color=colour, label=f"mean, {assumed}")
        series(time, fair, "p99_cycles", "^:", per_cycle, color=colour, label=f"p99, {assumed}")
        series(time, unfair, "mean_ns", "o", color=colour, fillstyle="none", label=f"decoded shots' mean, {assumed}")
        series(time, peers, "micro_blossom_mean_ns", "s--", color=COLOURS[1], label="Micro Blossom, mean (quoted)")
        sources = " or ".join(sorted({row["area_source"] for row in report.rows}))
        series(area, report.rows, "luts", "o-", color=COLOURS[0], label=f"detmatch ({sources})")
        series(area, peers, "micro_blossom_luts", "s--", color=COLOURS[1], label="Micro Blossom (quoted)")
        time.set(ylabel="latency, ns (modelled cycles)")
        area.set(ylabel="LUTs")
        for axes in drawing.axes:
            axes.set(xlabel="code distance", yscale="log", xticks=[row["distance"] for row in report.rows])
    return drawing.svg


def _tails(report: Latencies) -> str:
    with plot() as drawing:
        for row, totals in zip(report.rows, report.totals, strict=True):
            if totals.cycles:
                cycles = sorted(totals.cycles)
                at_least = 1 - np.cumsum([0, *(totals.cycles[c] for c in cycles[:-1])]) / row["shots"]
                drawing.axes[0].step(
                    cycles, at_least, ".-" if len(cycles) < 20 else "-", where="pre", label=f"d = {row['distance']}"
                )
        drawing.axes[0].set(
            xlabel="cycles", ylabel="share of all shots that need at least this", xscale="log", yscale="log"
        )
    return drawing.svg


def _rate(row: Row, name: str) -> str:
    return f"{number(row[name])} ({number(row[f'{name}_low'])} to {number(row[f'{name}_high'])})"


def add_headline(page: Page, report: Latencies, overview: str) -> None:
    rows = report.rows
    page.section(
        "Latency", "Cycles run from the first input word to the result, and include the transfer of the syndrome."
    )
    page.figure(overview, "Latency and area by code distance.")
    if routed := [row for row in _split(report)[0] if row.get("routed_mean_ns")]:
        keys = "distance", "ecp5_part", "routed_clock_mhz", "routed_mean_ns", "routed_p99_ns", "routed_load"
        header = ["d", "routed on", "clock, MHz", "mean, ns", "p99, ns", "load"]
        page.table(header, ([row[key] for key in keys] for row in routed))
    page.table(
        ["d", "shots", "not decoded", "mean", "mean, ns", "p50", "p99", "p99.99", "largest seen", "bound"],
        (
            [
                row["distance"],
                row["shots"],
                row["failures"],
                *(
                    f"over {number(row[key])}" if row[key] and not totals.representative else row[key]
                    for key in ("mean_cycles", "mean_ns")
                ),
                *(row[f"{key}_cycles"] for key in ("p50", "p99", "p99_99", "max", "bound")),
            ]
            for row, totals in zip(rows, report.totals, strict=True)
        ),
    )
    page.note(
        f"In cycles, or in ns at an assumed {report.config.clock_mhz:g} MHz. "
        "The mean and the largest cover the decoded shots. Percentiles rank the others "
        f'last, and read "failed" where they fall among those. A dash is a percentile with fewer than {SUPPORT} '
        "shots expected beyond it. The bound holds by construction for any input."
    )


def _tail_and_throughput(page: Page, report: Latencies) -> None:
    rows = report.rows
    page.figure(_tails(report), "The tail of the latency. Shots that were not decoded hold a curve up.")

    page.section(
        "Throughput",
        "A round arrives every microsecond, so a shot of d rounds arrives every d microseconds. "
        f"These figures are at an assumed {report.config.clock_mhz:g} MHz.",
    )
    keys = "distance", "ok_shots_per_second", "load", "worst_backlog_us", "final_backlog_us"
    header = [
        "d",
        "shots decoded a second",
        "load",
        "worst backlog, \N{MICRO SIGN}s",
        "backlog at the end, \N{MICRO SIGN}s",
    ]
    page.table(header, ([row[key] for key in keys] for row in rows))
    page.note(
        "Backlog is the decoding time still owed when a shot arrives. At a load of 1 or more it grows without end. "
        f"Neither is given where over {TOLERATED_FAILURES:.1%} of shots fail, as a refusal costs almost no time."
    )


def _array_section(page: Page, report: Latencies) -> None:
    page.section("Where the cycles go")
    shares = []
    for row, totals in zip(report.rows, report.totals, strict=True):
        phases, causes, whole = collections.Counter[str](), collections.Counter[str](), max(1, totals.phases.total())
        for (phase, cause), spent in totals.phases.items():
            phases[phase] += spent
            causes[cause] += spent
        leading = ", ".join(f"{phase} {spent / whole:.0%}" for phase, spent in phases.most_common(3))
        shares.append([row["distance"], *(f"{causes[cause] / whole:.0%}" for cause in CAUSES), leading])
    page.table(["d", *CAUSES, "longest phases"], shares)
    page.note("; ".join(f"{cause}: {meaning}" for cause, meaning in CAUSES.items()) + ".")
    if reduced := [row for row in report.rows if row.get("shots_with_pfaffians") is not None]:
        keys = "shots_with_pfaffians", "pfaffians_per_shot", "odd_cycles_per_shot", "largest_cluster"
        page.table(
            ["d", "share of shots that reach a Pfaffian", *(key.replace("_", " ") for key in keys)],
            ([r["distance"], f"{100 * r[keys[0]] / r['shots']:.3g}%", *map(r.get, keys)] for r in reduced),
        )
    if timeline := report.timeline:
        caption = f"One shot of {timeline['events']} events at d = {timeline['distance']}. "
        caption += "Busy processors are above, and each phase's cycles by cause below."
        page.figure(timeline_figure([Span(*span) for span in timeline["spans"]], timeline["cycles"]), caption)


def title_of(report: Latencies, name: str) -> str:
    return f"Decoding latency of {name}, surface code at p = {report.rows[0]['p']:g}"


def report_files(report: Latencies, name: str, record: Mapping[str, Any]) -> dict[str, str]:
    rows, overview = report.rows, overview_figure(report)
    page = Page(title_of(report, name))
    page.finding(findings(report))
    add_headline(page, report, overview)
    _tail_and_throughput(page, report)

    page.section(
        "Accuracy",
        "A shot that is not decoded counts as a logical error. PyMatching decoded the same shots.",
        _failures(report),
    )
    keys = "distance", "overflow", "no_candidate", "too_large", "unmatchable", "missed_least_weight", "proved"
    page.table(["d", *keys[1:5], "missed the least weight", "proved optimal"], ([row[k] for k in keys] for row in rows))
    page.table(
        ["d", "logical errors", "rate (95% interval)", "PyMatching's errors", "its rate (95% interval)"],
        (
            [
                row["distance"],
                *(row["logical_errors"], _rate(row, "logical_error_rate")),
                *(row["pymatching_errors"], _rate(row, "pymatching_error_rate")),
            ]
            for row in rows
        ),
    )
    _array_section(page, report)

    page.section("Area", "The whole core with its path tables, on UltraScale+. No vendor tool has been run on it.")
    page.table(
        ["d", "LUTs", "flip-flops", "block RAMs", "source", "routed, MHz", "on", "fits"],
        (
            [
                *(r.get(k) for k in ("distance", "luts", "ffs", "brams", "area_source", "ecp5_fmax_mhz", "ecp5_part")),
                r["fits"] or "no listed device",
            ]
            for r in rows
        ),
    )
    page.note("A design fits if it takes at most 70% of the LUTs, 50% of the flip-flops and 80% of the block RAM.")

    page.section("Micro Blossom", MICRO_BLOSSOM_TERMS)
    page.table(
        ["d", "batch mean, ns", "stream mean, ns", "LUTs", "clock, MHz"],
        ([d, *row] for d, row in MICRO_BLOSSOM.items()),
    )

    page.section(
        "Spot check against the RTL", "Shots of spread latency went through the reference, the model and Verilator."
    )
    checks = "distance", "rtl", "rtl_shots", "rtl_mismatches", "rtl_note"
    page.table(["d", "design point", "shots", "mismatches", "note"], ([row[key] for key in checks] for row in rows))
    page.record(record)
    histograms = {
        row["distance"]: sorted(totals.cycles.items()) for row, totals in zip(rows, report.totals, strict=True)
    }
    return {
        "latency.csv": csv_text(rows),
        "latency.json": json_text({**record, "findings": findings(report), "rows": rows, "cycle_counts": histograms}),
        "latency.svg": overview,
        "index.html": page.html(),
    }
