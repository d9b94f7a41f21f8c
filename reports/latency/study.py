"""`latency_report`: latency, accuracy and area by code distance."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Unpack

from detmatch.decoder.errors import InputError
from detmatch.registry.cores import architecture_of
from detmatch.reports.common import options
from detmatch.reports.common.keywords import DesignKeywords, FilePath, study
from detmatch.reports.common.progress import progress
from detmatch.reports.common.provenance import provenance
from detmatch.reports.common.results import StudyResult, beside_json
from detmatch.reports.drawing.page import Page
from detmatch.reports.latency.kinds import pages_of
from detmatch.reports.latency.measure import Latencies
from detmatch.reports.measuring.workers import Workers
from detmatch.workloads.output import write_files
from detmatch.workloads.workload import DEFAULT_P


@dataclass(frozen=True, kw_only=True)
class LatencyResult(StudyResult):
    """`rows` has the columns of `latency.csv` for each distance, and `findings` the page's opening sentences."""

    rows: list[dict[str, Any]]
    findings: list[str] = beside_json()
    _report: Latencies = beside_json()

    def notes(self) -> list[str]:
        """The shots that were not `ok`, with the keys to raise."""
        limits = architecture_of(self._report.config)
        return [
            f"d = {row['distance']}: {totals.tally.failures_in_words(limits, on_core=True)}"
            for row, totals in zip(self.rows, self._report.totals, strict=True)
            if totals.failures
        ]

    def _show(self, page: Page) -> None:
        page.finding(self.findings)
        pages = pages_of(self._report.config)
        pages.add_headline(page, self._report, pages.overview_figure(self._report))


def _sorted_distances(given: Iterable[int] | int) -> list[int]:
    listed = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    distances = sorted({options.whole("a distance", distance, 2, 99) for distance in listed})
    if not distances:
        raise InputError("distances is empty. Give a list such as [3, 5, 7].")
    return distances


@study
def latency_report(
    distances: Iterable[int] | int = (3, 5, 7),
    *,
    p: float = DEFAULT_P,
    shots: int = 10_000,
    no_check: bool = False,
    seed: int = 0,
    out: FilePath | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    **shared: Unpack[DesignKeywords],
) -> LatencyResult:
    """Model the latency, accuracy and area of a design on the surface code at each distance.

    Args:
        p, shots, seed: The noise, and the shots to sample at each distance.
        no_check: Leave out the spot check against the RTL.
        out: A folder for `index.html` and the tables. Without it, nothing is written.
        workers, scheduler: The number of local processes (all cores by default), or a Dask scheduler's address.
    """
    options.refuse_workload("distances", distances, "a list such as [3, 5, 7]")
    distances = _sorted_distances(distances)
    design = options.config_from(shared)
    workers, scheduler = options.workers_from(workers, scheduler)
    p = options.probability(p)
    shots = options.whole("shots", shots, 1, 10**9)
    seed = options.seed_from(seed)
    architecture_of(design).require_model()
    pages = pages_of(design)
    folder = options.folder_from(out)
    with Workers(workers, scheduler) as pool, progress("measuring") as advance:
        report = pages.measure_latencies(design, distances, p, shots, seed, pool, advance, check=not no_check)
    name = " ".join([options.design_name(shared), *options.overrides_in_words(shared)])
    record = provenance("report", report.config, seed)
    if folder:
        write_files(folder, pages.report_files(report, name, record))
    return LatencyResult(
        title=pages.title_of(report, name), rows=report.rows, findings=pages.findings(report), _report=report, **record
    )
