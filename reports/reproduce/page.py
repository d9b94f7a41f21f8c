"""The paper's three numerical figures, redrawn with its stated values marked."""

from collections.abc import Mapping, Sequence
from typing import Any

from detmatch.reports.drawing.page import Page, csv_text, json_text, number
from detmatch.reports.drawing.plots import COLOURS, plot
from detmatch.reports.reproduce.measure import LARGEST, PRECISIONS, SCALINGS, SET_FACTORS, WORD_LENGTHS, Figures

Row = Mapping[str, Any]
#: What Mikami and Yamasaki (arXiv:2603.03776) state in their text. Quoted.
STATED_BITS = {"amplified": 6e5, "base": 4e3, "paper": 5e2}
STATED_LENGTHS = {"base": (3000, 4000), "paper": (300, 500)}
STATED_PRECISION = 10
#: The preset, word length and set factor that the paper proposes.
PROPOSAL = ("paper", 512, 8)


def _rates(axes: Any, rows: Sequence[Row], along: str, name: str, colour: str, label: str) -> None:
    """Points with their intervals. A count of zero shows as a triangle at its upper limit."""
    seen = [row for row in rows if row[f"{name}_rate"]]
    rates = [row[f"{name}_rate"] for row in seen]
    bars = [[abs(row[f"{name}_{end}"] - row[f"{name}_rate"]) for row in seen] for end in ("low", "high")]
    axes.errorbar(
        [row[along] for row in seen], rates, bars, fmt="o-", color=colour, label=label, markersize=4, capsize=2
    )
    none = [row for row in rows if row[f"{name}_rate"] == 0]
    axes.plot([row[along] for row in none], [row[f"{name}_high"] for row in none], "v", color=colour, fillstyle="none")


def _precision(rows: Sequence[Row]) -> str:
    with plot(2, 4.2) as drawing:
        for axes, name, title in zip(
            drawing.axes, ("other_pairs", "heavier"), ("other pairs", "a heavier matching"), strict=True
        ):
            for colour, digits in zip(COLOURS, PRECISIONS, strict=False):
                label = f"{digits} bits" + (
                    " (paper: none from here, d = 5 to 9)" if digits == STATED_PRECISION else ""
                )
                _rates(axes, [row for row in rows if row["precision"] == digits], "distance", name, colour, label)
            axes.set(
                title=f"integer weights give {title}", xlabel="code distance", ylabel="share of shots", yscale="log"
            )
            axes.set_xticks(sorted({row["distance"] for row in rows}))
            axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.17), ncols=2, fontsize=8)
    return drawing.svg


def _bits(rows: Sequence[Row]) -> str:
    with plot() as drawing:
        axes = drawing.axes[0]
        for colour, name in zip(COLOURS, SCALINGS, strict=False):
            own = [row for row in rows if row["scaling"] == name]
            sizes, means, deviations, most = (
                [r[k] for r in own] for k in ("vertices", "mean_bits", "deviation_bits", "bits_needed")
            )
            axes.plot(sizes, most, "o-", color=colour, label=name, markersize=4)
            axes.errorbar(sizes, means, deviations, fmt="_", color=colour, alpha=0.6, capsize=2)
        axes.plot(
            [LARGEST] * 3,
            list(STATED_BITS.values()),
            "k*",
            markersize=11,
            fillstyle="none",
            label="stated in the paper",
        )
        axes.set(xlabel="path-graph vertices", ylabel="bits needed", yscale="log")
    return drawing.svg


def _failures(rows: Sequence[Row]) -> str:
    with plot(2, 4.2) as drawing:
        for axes, name in zip(drawing.axes, WORD_LENGTHS, strict=True):
            for colour, factor in zip(COLOURS, SET_FACTORS, strict=False):
                own = [row for row in rows if (row["preset"], row["set_factor"]) == (name, factor)]
                _rates(axes, own, "word_bits", "missed", colour, f"{factor} Wmax sets")
            if rows[0]["pymatching_errors"]:
                axes.axhline(
                    rows[0]["pymatching_rate"], color="black", linestyle="--", label="logical error rate (PyMatching)"
                )
            axes.axvspan(*STATED_LENGTHS[name], color="grey", alpha=0.15, label="stated in the paper to suffice")
            axes.set(title=name, xlabel="word length, bits", ylabel="failure rate, n up to 28", yscale="log")
    return drawing.svg


def findings(figures: Figures) -> list[str]:
    proposal = next(r for r in figures.failures if (r["preset"], r["word_bits"], r["set_factor"]) == PROPOSAL)
    said = [
        f"With 512 bits and 8 Wmax sets, the decoder missed the least weight in {proposal['missed']:,} of the "
        f"{proposal['shots_within_28']:,} shots with n up to 28. With the larger shots, which the paper leaves out, "
        f"the rate is {number(proposal['all_shots_rate'])} of all {proposal['shots']:,}, beside PyMatching's logical "
        f"error rate of {number(proposal['pymatching_rate'])}."
    ]
    largest = [row for row in figures.bits if row["vertices"] == LARGEST]
    needs = "; ".join(
        f"{r['bits_needed']:,} for {r['scaling']} (paper: {STATED_BITS[r['scaling']]:,.0f})" for r in largest
    )
    said.append(
        f"Bits needed at n = 28, over {largest[0]['shots']:,} such shots: {needs}."
        if largest
        else "No shot had n = 28."
    )
    if own := [row for row in figures.precision if row["precision"] == STATED_PRECISION and 5 <= row["distance"] <= 9]:
        totals = {key: sum(row[key] for row in own) for key in ("shots", "other_pairs", "heavier", "other_prediction")}
        said.append(
            f"At 10 bits and d = 5 to 9, where the paper sees no change, {totals['heavier']:,} of {totals['shots']:,} "
            f"matchings were heavier than with floating-point weights, and {totals['other_prediction']:,} predictions "
            f"differed. The pairs differed in {totals['other_pairs']:,}, which includes ties."
        )
    return said


def figure_files(figures: Figures, record: Mapping[str, Any]) -> dict[str, str]:
    page = Page("Mikami and Yamasaki's numerical figures, measured again")
    page.finding(findings(figures))
    page.note(
        "Software decoding of sampled shots: rotated surface code, d rounds, p = 0.001. Bars are 95% intervals, and "
        "a triangle is the upper limit for a count of zero. The paper is arXiv:2603.03776."
    )
    page.section(
        "Precision of the weights",
        "PyMatching on integer weights against PyMatching on floating-point ones, as in the paper.",
    )
    page.figure(
        _precision(figures.precision),
        "Mismatch by distance and precision. Other pairs of equal weight count on the left only.",
    )
    page.section(
        "Bits needed", "Twice the least perturbed weight, plus one, with the largest perturbation on every edge."
    )
    page.figure(
        _bits(figures.bits),
        "Lines are the most that any shot needed at d = 5. Bars are the mean and standard deviation.",
    )
    page.section(
        "Failure rate", "A shot fails if it is not decoded, or its matching is heavier at 8 bits than the least."
    )
    page.figure(_failures(figures.failures), "Failure rate by word length and number of sets, at d = 5.")
    longest_words = [row for row in figures.failures if row["word_bits"] == max(WORD_LENGTHS[row["preset"]])]
    page.columns(longest_words, {
        "preset": "preset", "word_bits": "bits", "set_factor": "sets / Wmax", "shots_within_28": "shots, n up to 28",
        "missed": "failed", "missed_rate": "the paper's rate", "all_shots_rate": "rate over all shots",
        "logical_errors": "logical errors",
    })  # fmt: skip
    page.record(record)
    tables = {"precision.csv": figures.precision, "bits.csv": figures.bits, "failures.csv": figures.failures}
    files = {name: csv_text(rows) for name, rows in tables.items()}
    return files | {"figures.json": json_text({**record, **figures._asdict()}), "index.html": page.html()}
