"""`tradeoff`: cycles against processors for each schedule, and the fastest design on each device."""

from dataclasses import dataclass
from typing import Any

from detmatch.arch.config import ConfigSource
from detmatch.arch.registry import SCHEDULES
from detmatch.reports import tradeoff_page
from detmatch.reports.page import Page
from detmatch.reports.provenance import provenance
from detmatch.reports.tradeoff import MAX_VERTICES, Tradeoff, explore, variants_of
from detmatch.studies import options
from detmatch.studies.results import StudyResult, beside_json
from detmatch.terminal import progress
from detmatch.workloads.output import make_folder, write_files


@dataclass(frozen=True, kw_only=True)
class TradeoffResult(StudyResult):
    """All figures are modelled. `curve` and `fastest` have the rows of the CSV files, and `knees` some of `curve`'s."""

    vertices: int
    curve: list[dict[str, Any]]
    knees: list[dict[str, Any]]
    fastest: list[dict[str, Any]]
    findings: list[str] = beside_json()
    _found: Tradeoff = beside_json()

    def table(self) -> tuple[list[str], list[list[object]]]:
        """The header and the rows of each device's fastest design."""
        keys = ["device", "schedule", "processors", "parallel_sets", "cycles"]
        return keys, [[row[key] for key in keys] for row in self._found.winners.values()]

    def _show(self, page: Page) -> None:
        tradeoff_page.add_headline(page, self._found, tradeoff_page.curve_figure(self._found))


@options.explains_keywords
def tradeoff(
    vertices: int = 16,
    *,
    out: options.FilePath | None = None,
    config: ConfigSource = "paper",
    set: options.Overrides = None,
) -> TradeoffResult:
    """Model each schedule on one graph, from one processor to unlimited, and find each device's fastest design.

    Args:
        vertices: The size of the graph and of the core, an even number.
        out: A folder for `index.html` and the tables. Without it, nothing is written.
        config, set: A preset, a file, a dict or a `Config`; and a dict of keys to change. `schedule` and `processors`
            are varied, and so are `parallel_sets` and `digit_bits` where they are `auto`.
    """
    options.refuse_workload("vertices", vertices, "the size of a graph")
    design, vertices = options.config_from(config, set), options.whole("vertices", vertices, 2, MAX_VERTICES)
    variants = variants_of(design, vertices)
    folder = None if out is None else make_folder(options.path_from("out", out))
    with progress("schedules", len(SCHEDULES)) as advance:
        found = explore(variants, advance)
    record = provenance("tradeoff", found.config, None)
    if folder:
        write_files(folder, tradeoff_page.tradeoff_files(found, record))
    title, findings = tradeoff_page.title_of(found), tradeoff_page.findings(found)
    return TradeoffResult(title=title, **found.as_dict(), findings=findings, _found=found, **record)
