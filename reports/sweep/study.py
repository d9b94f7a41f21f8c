"""`sweep`: a what-if study."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import stim

from detmatch.decoder.errors import InputError
from detmatch.reports.common import keywords, options
from detmatch.reports.common.keywords import FilePath
from detmatch.reports.common.progress import progress
from detmatch.reports.common.provenance import provenance
from detmatch.reports.common.results import StudyResult, beside_json
from detmatch.reports.drawing.page import fragment_of
from detmatch.reports.measuring.workers import Workers
from detmatch.reports.sweep.measure import run_study
from detmatch.reports.sweep.page import findings, study_files
from detmatch.reports.sweep.study_file import Study, read_study, study_of
from detmatch.workloads.output import write_files


@dataclass(frozen=True, kw_only=True)
class SweepResult(StudyResult):
    """`rows` has the columns of `results.csv`. `computed` and `remembered` count the tasks run and cached."""

    rows: list[dict[str, Any]]
    findings: list[str] = beside_json()
    computed: int = beside_json()
    remembered: int = beside_json()
    _study: Study = beside_json()

    def files(self) -> dict[str, str]:
        """The page and the tables, by file name."""
        record = provenance("sweep", None, self.seed) | {"device": self._study.device}
        return study_files(self._study, self.rows, record)

    def require_a_point(self, name: object) -> None:
        errors = [row["error"] for row in self.rows if row["error"]]
        if len(errors) == len(self._study.points):
            raise InputError(f"{name}: no point could be run. The first: {errors[0]}")

    def _repr_html_(self) -> str:
        return fragment_of(self.files()["index.html"])


def _as_toml_gives(value: Any) -> Any:
    if isinstance(value, stim.Circuit | stim.DetectorErrorModel):
        raise InputError(f"the study holds {options.kind_of(value)}. Save it with to_file, and give the file's name.")
    if isinstance(value, Mapping):
        return {str(key): _as_toml_gives(inner) for key, inner in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, list | tuple | range):
        return [_as_toml_gives(inner) for inner in value]
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def run_sweep(study: Study, folder: Path | None, workers: int | None, scheduler: str | None) -> SweepResult:
    with Workers(workers, scheduler) as pool, progress("points", len(study.points)) as advance:
        rows = run_study(study, pool, advance)
    result = SweepResult(
        title=study.title,
        rows=rows,
        findings=findings(study, rows),
        computed=pool.computed,
        remembered=pool.remembered,
        _study=study,
        **provenance("sweep", None, study.seed),
    )
    if folder:
        write_files(folder, result.files())
    return result


@keywords.study
def sweep(
    study: FilePath | Mapping[str, Any],
    *,
    out: FilePath | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> SweepResult:
    """Run every point of a study. One that cannot run keeps its row, with the cause under `error`.

    Args:
        study: A TOML file, or a dict of its keys, such as `{"grid": {"distance": 5, "processors": [8, 32]}}`.
        out: A folder for `index.html` and the tables. Without it, nothing is written.
        workers, scheduler: The number of local processes (all cores by default), or a Dask scheduler's address.
    """
    options.refuse_workload("study", study, "a TOML file or a dict with a grid")
    if not isinstance(study, Mapping | str | os.PathLike):
        raise InputError(f"study is {options.kind_of(study)}. Give a TOML file, or a dict with a grid.")
    parsed = study_of(_as_toml_gives(study)) if isinstance(study, Mapping) else read_study(study)
    workers, scheduler = options.workers_from(workers, scheduler)
    result = run_sweep(parsed, options.folder_from(out), workers, scheduler)
    result.require_a_point("the study" if isinstance(study, Mapping) else study)
    return result
