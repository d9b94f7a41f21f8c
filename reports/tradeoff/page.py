"""The page and the tables of a trade-off."""

import itertools
from collections.abc import Mapping
from typing import Any

from detmatch.arch.devices import DEVICES, USABLE
from detmatch.reports.drawing.page import Page, csv_text, json_text, number
from detmatch.reports.drawing.plots import COLOURS, GREY, plot
from detmatch.reports.tradeoff.measure import Row, Tradeoff

_DESIGN = ("device", "schedule", "processors", "parallel_sets", "digit_bits", "cycles")


def _by_schedule(rows: list[Row]) -> dict[str, list[Row]]:
    return {name: list(group) for name, group in itertools.groupby(rows, lambda row: row["schedule"])}


def findings(tradeoff: Tradeoff) -> list[str]:
    said, knees = [], _by_schedule(tradeoff.knees)
    for name, rows in _by_schedule(tradeoff.curve).items():
        real, *ideal = (
            f"{number(k['processors_built'])} processors and {number(k['cycles'])} cycles" for k in knees[name]
        )
        said.append(
            f"{name} takes {number(rows[0]['cycles'])} cycles at processors = {rows[0]['processors']}, and "
            f"{number(rows[-1]['cycles'])} on the {number(rows[-1]['processors_built'])} that it can use at most. Its "
            f"depth is {rows[-1]['depth']:,}, and its array's knee is at {real}."
            + "".join(f" With an ideal network it moves to {knee}." for knee in ideal)
        )
    winners = {device: row["schedule"] for device, row in tradeoff.winners.items()}
    for name in dict.fromkeys(winners.values()):
        said.append(f"The fastest design is {name} on: {', '.join(d for d in winners if winners[d] == name)}.")
    if missing := [device for device in DEVICES["xcup"] if device not in winners]:
        said.append(f"No design with RTL fits: {', '.join(missing)}.")
    return said


def curve_figure(tradeoff: Tradeoff) -> str:
    with plot(height=5.6) as drawing:
        axes = drawing.axes[0]

        def draw(rows: list[Row], key: str, style: str, **options: Any) -> None:
            counts = [row["processors_built" if row["processors"] == "unlimited" else "processors"] for row in rows]
            axes.plot([float(count) for count in counts], [float(row[key]) for row in rows], style, **options)

        for colour, (name, rows) in zip(COLOURS, _by_schedule(tradeoff.curve).items(), strict=False):
            ideal = [row for row in rows if row["ideal_network"]]
            # The last row, of unlimited processors, ends the dashed line if there is one, and else the solid one.
            solid = rows[:-1] if ideal else rows
            real = [row for row in solid if not row["ideal_network"]]
            draw(real, "cycles", "o-", color=colour, markersize=4, markerfacecolor="white", label=name)
            draw([row for row in real if row["rtl"] != "model_only"], "cycles", "o", color=colour, markersize=4)
            draw([*ideal, rows[-1]], "cycles", "--", color=colour)
            draw(rows[-1:], "cycles", "D", color=colour)
            draw([k for k in tradeoff.knees if k["schedule"] == name], "cycles", "*", color=colour, markersize=15)
            for bound in ("work_bound", "depth"):
                draw(rows, bound, ":", color=colour, linewidth=1)
        # These draw nothing, and only explain the markers in the legend.
        for style, label, options in (
            ("o", "has RTL", {}),
            ("o", "model only", {"markerfacecolor": "white"}),
            ("--", "ideal network", {}),
            ("D", "unlimited", {}),
            ("*", "knee", {"markersize": 11}),
            (":", "bounds: work / P, and depth", {"linewidth": 1}),
        ):
            axes.plot([], [], style, color=GREY, label=label, **{"markersize": 4} | options)
        axes.set(xlabel="processors", ylabel="cycles (modelled)", xscale="log", yscale="log")
        axes.set_ylim(bottom=min(row["depth"] for row in tradeoff.curve) / 2)
        axes.legend(loc="upper right")
    return drawing.svg


def title_of(tradeoff: Tradeoff) -> str:
    return f"Cycles against processors: {tradeoff.vertices} vertices, {tradeoff.config.word_bits:,} bits"


def add_headline(page: Page, tradeoff: Tradeoff, figure: str) -> None:
    config, vertices = tradeoff.config, tradeoff.vertices
    page.finding(findings(tradeoff))
    page.figure(
        figure,
        f"Modelled cycles for all {config.set_count(vertices):,} sets of one graph, with its loading at "
        f"edges_per_cycle = {config.edges_per_cycle}.",
    )
    page.note(
        "A work_saving processor shifts a whole word, a pfaffian processor one digit, and the others are multipliers, "
        "which are far larger. The pfaffian schedule is drawn with no early stop, on a path graph whose Pfaffians fit "
        "one digit: most shots end after one set, and a few need longer words. Work is in "
        "processor cycles, with each addition fused to its product. Depth is one set's critical path in ring "
        "operations. The knee is the point of the highest speed-up times efficiency."
    )

    page.section(
        "The fastest design on each device",
        f"The path-graph core, in at most {USABLE.luts:.0%} of the LUTs, {USABLE.ffs:.0%} of the flip-flops and "
        f"{USABLE.brams:.0%} of the block RAM. Cycles and area are modelled, and one clock is assumed for "
        f"all. Each design has RTL, which detmatch estimate --vertices {vertices} --check simulates if given its keys "
        f"and max_vertices = {vertices}.",
    )
    cells = ([*map(row.get, _DESIGN), row["luts"], row["brams"]] for row in tradeoff.fastest)
    page.table([*_DESIGN, "LUTs", "block RAMs"], cells)


def tradeoff_files(tradeoff: Tradeoff, record: Mapping[str, Any]) -> dict[str, str]:
    page, figure = Page(title_of(tradeoff)), curve_figure(tradeoff)
    add_headline(page, tradeoff, figure)
    page.section("Every point")
    keys = ("schedule", "processors", "processors_built", "parallel_sets", "cycles", "work_bound", "utilisation", "rtl")
    extended = list(dict.fromkeys(row["extends"] for row in tradeoff.curve if row["extends"]))
    page.table(
        [*(key.replace("_", " ") for key in keys), "note"],
        ([*map(row.get, keys), row["extends"] and extended.index(row["extends"]) + 1] for row in tradeoff.curve),
    )
    for place, checked in enumerate(extended, 1):
        page.note(f"{place}: extends {checked}.")
    page.record(record)
    return {
        "curve.csv": csv_text(tradeoff.curve),
        "fastest.csv": csv_text(tradeoff.fastest),
        "curve.svg": figure,
        "tradeoff.json": json_text({**record, **tradeoff.as_dict()}),
        "index.html": page.html(),
    }
