"""`tradeoff`: cycles against processors for each schedule, and the fastest design on each device."""

from dataclasses import dataclass
from typing import Any, Unpack

from detmatch.registry.configs import schedule_names
from detmatch.reports.common import options
from detmatch.reports.common.keywords import DesignKeywords, FilePath, study
from detmatch.reports.common.progress import progress
from detmatch.reports.common.provenance import provenance
from detmatch.reports.common.results import StudyResult, beside_json
from detmatch.reports.drawing.page import Page
from detmatch.reports.tradeoff import page as tradeoff_page
from detmatch.reports.tradeoff.measure import MAX_VERTICES, Tradeoff, explore, variants_of
from detmatch.workloads.output import write_files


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


@study
def tradeoff(
    vertices: int = 16,
    *,
    out: FilePath | None = None,
    **shared: Unpack[DesignKeywords],
) -> TradeoffResult:
    """Model each schedule on one graph, from one processor to unlimited, and find each device's fastest design.

    `schedule` and `processors` are varied, and so are `parallel_sets` and `digit_bits` where they are `auto`.

    Args:
        vertices: The size of the graph and of the core, an even number.
        out: A folder for `index.html` and the tables. Without it, nothing is written.
    """
    options.refuse_workload("vertices", vertices, "the size of a graph")
    design, vertices = options.config_from(shared), options.whole("vertices", vertices, 2, MAX_VERTICES)
    variants = variants_of(design, vertices)
    folder = options.folder_from(out)
    with progress("schedules", len(schedule_names())) as advance:
        found = explore(variants, advance)
    record = provenance("tradeoff", found.config, None)
    if folder:
        write_files(folder, tradeoff_page.tradeoff_files(found, record))
    title, findings = tradeoff_page.title_of(found), tradeoff_page.findings(found)
    return TradeoffResult(title=title, **found.as_dict(), findings=findings, _found=found, **record)
