"""One shot, as a core and PyMatching decode it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from detmatch.arch.simulation import Run
from detmatch.cosim.rig import Rig
from detmatch.decoder.errors import InputError
from detmatch.decoder.graph import Solution
from detmatch.reports.measuring.flips import flips_number, flips_text
from detmatch.software.base import Mark
from detmatch.software.corrections import Corrections, ends_of
from detmatch.software.oracle import Baseline, LeastWeight
from detmatch.workloads.workload import Workload

MAX_EVENTS = 2000
#: Two detectors, or a detector and -1 for the boundary.
Ends = tuple[int, int]


@dataclass(frozen=True)
class ShotStory:
    """Everything is numbered by detector. Flips are 01 strings, and None where they are not known.

    Attributes:
        fired, kept: All the events, and those that the core matches.
        pairs, edges, their_edges: The matching, and the errors along its paths and along PyMatching's.
        least_weight: PyMatching's on the kept events with the core's weights, if they can be matched and those
            weights are fixed.
        marks: What the core found on its way.
        run: The shot on the model, if the design has one.
    """

    workload: Workload
    fired: list[int]
    kept: list[int]
    solution: Solution
    pairs: list[Ends]
    edges: list[Ends]
    their_edges: list[Ends]
    least_weight: int | None
    prediction: str
    their_prediction: str | None
    true_flips: str | None
    marks: list[Mark]
    run: Run | None


def _ordered(a: int, b: int) -> Ends:
    """The lower detector first, and the boundary last."""
    low, high = sorted((a, b))
    return (high, -1) if low < 0 else (low, high)


def _ends(rows: NDArray[np.int64]) -> list[Ends]:
    return sorted(_ordered(a, b) for a, b in rows.tolist())


def _matched_detectors(solution: Solution, kept: list[int]) -> list[Ends]:
    """The vertices beyond the events are boundary copies, and pairs of two copies are left out."""
    return [(kept[i], kept[j] if j < len(kept) else -1) for i, j in solution.matching or () if i < len(kept)]


def _along_paths(rig: Rig, pairs: list[Ends], flips: int) -> list[Ends]:
    """A core need not join its pairs by shortest paths. Where those give other flips, the pairs stand for them."""
    packed = np.frombuffer(flips.to_bytes(len(rig.graph.granted_flips), "little"), np.uint8)
    paths = Corrections(rig.graph, rig.software.edge_weights)
    try:
        edges = paths.edges(np.array(pairs, np.int64), packed, int(rig.software.edge_weights.sum()))
    except RuntimeError:
        return pairs
    return _ends(ends_of(rig.graph, edges))


def story_of(workload: Workload, rig: Rig, shot: bytes, true_flips: int | None) -> ShotStory:
    """By the readable reference and the model, with the limits of the hardware."""
    graph = workload.graph
    software = rig.software
    packed = np.frombuffer(shot, np.uint8)
    if not workload.unrolled:
        raise InputError(f"the shot has {graph.detectors:,} detectors, too many for a picture. Use fewer rounds.")
    [events] = workload.detection_events(packed[None])
    fired = np.flatnonzero(np.unpackbits(events ^ graph.granted_events, bitorder="little")).tolist()
    if len(fired) > MAX_EVENTS:
        raise InputError(f"the shot has {len(fired):,} events, and a picture holds {MAX_EVENTS:,}. Use fewer rounds.")
    kept = software.kept[software.events(packed)].tolist()
    solution, flips = software.reference(packed)
    pairs = _matched_detectors(solution, kept)

    baseline = Baseline(workload.model)
    [least] = LeastWeight(software).weights(events[None])
    [theirs], [decoded] = baseline.predict(events[None])
    syndrome = np.unpackbits(events, count=graph.detectors, bitorder="little")
    return ShotStory(
        workload=workload,
        fired=fired,
        kept=kept,
        solution=solution,
        pairs=pairs,
        edges=[] if solution.status else _along_paths(rig, pairs, flips),
        their_edges=_ends(baseline.matching.decode_to_edges_array(syndrome)) if decoded else [],
        least_weight=round(least) if np.isfinite(least) and not rig.config.correlated else None,
        prediction=flips_text(flips, graph.observables),
        their_prediction=flips_text(flips_number(theirs), graph.observables) if decoded else None,
        true_flips=None if true_flips is None else flips_text(true_flips, graph.observables),
        marks=[mark._replace(events=[kept[event] for event in mark.events]) for mark in software.marks(packed)],
        run=None if rig.architecture.why_no_model() else rig.model(shot, timeline=True),
    )
