"""`explain`: a picture of one shot."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np

from detmatch.decoder.errors import InputError
from detmatch.registry.cores import rig_of
from detmatch.reports.common import options
from detmatch.reports.common.keywords import FilePath, ShotKeywords, WorkloadSource, study
from detmatch.reports.common.progress import progress
from detmatch.reports.common.provenance import provenance
from detmatch.reports.common.results import Facts, StudyResult, beside_json
from detmatch.reports.drawing.page import fragment_of
from detmatch.reports.explain.measure import story_of
from detmatch.reports.explain.page import shot_facts, shot_files
from detmatch.reports.measuring.flips import flips_number
from detmatch.workloads.graph_file import graph_json
from detmatch.workloads.output import write_files
from detmatch.workloads.workload import Shots


@dataclass(frozen=True, kw_only=True)
class ShotResult(StudyResult):
    """`pairs` and the `marks` hold detectors, with -1 for the boundary. Flips are 01 strings."""

    workload: dict[str, Any]
    shot: int
    detectors: list[int]
    status: str
    weight: int | None
    pairs: list[list[int]]
    marks: list[dict[str, Any]]
    prediction: str
    pymatching_prediction: str | None
    true_flips: str | None
    model_cycles: int | None
    _facts: Facts = beside_json()
    _page: str = beside_json()

    def facts(self) -> Facts:
        return self._facts

    def _repr_html_(self) -> str:
        return fragment_of(self._page)


def _nth(chunks: Iterator[Shots], number: int, path: object) -> tuple[bytes, int | None]:
    """A shot's events, and its true flips if they are known."""
    passed = 0
    for events, flips in chunks:
        row = number - passed
        if row < len(events):
            truth = None if flips is None else flips_number(flips[row])
            return events[row].tobytes(), truth
        passed += len(events)
    raise InputError(f"{path}: has no shot {number:,}, as it holds {passed:,}, counted from 0. Lower --shot.")


@study
def explain(
    workload: WorkloadSource | None = None,
    *,
    shot: int = 0,
    out: FilePath | None = None,
    **shared: Unpack[ShotKeywords],
) -> ShotResult:
    """Draw one shot: its events, the core's correction beside PyMatching's, and its timeline through the core.

    Args:
        workload: A Stim circuit or error model, or its file.
        shot: Its number from 0, which is its place in the `per_shot` of `cosimulate`.
        out: A folder for `index.html`, the pictures and `graph.json`. Without it, nothing is written.
    """
    design = options.config_from(shared)
    source = options.workload_from(design, workload, shared)
    if source is None:
        raise InputError("no shot to explain. Add --distance D, --circuit F or --dem F.")
    shot = options.whole("shot", shot, 0)
    seed, in_ = options.seed_from(shared["seed"]), shared["in_"]
    rig = rig_of(source.graph, design)
    # Sampling can start at any shot, and a file is read from its first.
    skipped = shot if in_ is None else 0
    chunks = options.shots_from(source, shot + 1 - skipped, shared, start=skipped)
    events, truth = _nth(chunks, shot - skipped, in_)
    folder = options.folder_from(out)
    title = f"Shot {shot:,} of {source.name}, on {options.design_name(shared)}"
    with progress("decoding and drawing"):
        story = story_of(source, rig, events, truth)
        files = shot_files(story, rig.config, title)
    if folder:
        if (graph := rig.software.path_graph(np.frombuffer(events, np.uint8))) is not None:
            files["graph.json"] = graph_json(graph)
        write_files(folder, files)
    return ShotResult(
        title=title,
        workload=source.source,
        shot=shot,
        detectors=story.fired,
        status=str(story.solution.status),
        weight=story.solution.weight,
        pairs=[list(pair) for pair in story.pairs],
        marks=[{"name": mark.name, "detectors": mark.events} for mark in story.marks],
        prediction=story.prediction,
        pymatching_prediction=story.their_prediction,
        true_flips=story.true_flips,
        model_cycles=story.run.cycles if story.run else None,
        _facts=shot_facts(story, rig.config),
        _page=files["index.html"],
        **provenance("explain", rig.config, seed if in_ is None else None),
    )
