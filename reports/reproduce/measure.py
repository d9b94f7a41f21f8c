"""The measurements behind the paper's three numerical figures."""

import collections
import functools
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from detmatch.decoder.graph import Status
from detmatch.registry.configs import load_config
from detmatch.registry.cores import software_of
from detmatch.reports.measuring.shots import baseline_of, restored, sampled_at_once
from detmatch.reports.measuring.workers import Workers, WorkItem, split_work
from detmatch.software.oracle import LeastWeight, weighted_matching
from detmatch.software.tally import interval, is_mistake
from detmatch.workloads.shot_files import Bits, unpack
from detmatch.workloads.workload import CHUNK_SHOTS, Workload

PRECISIONS = range(5, 12)
SCALINGS = ("amplified", "base", "paper")
SET_FACTORS = (1, 2, 4, 8)
WORD_LENGTHS = {
    "base": (512, 1024, 1536, 2048, 2560, 3072, 3584, 4096),
    "paper": (64, 128, 192, 256, 320, 384, 448, 512),
}
#: The paper's second and third figures are at this distance, on path graphs up to this size.
DISTANCE, LARGEST = 5, 28


class Scale(NamedTuple):
    """The distances of the first figure, and the shots of each figure."""

    distances: Sequence[int]
    precision_shots: int
    bits_shots: int
    failure_shots: int


QUICK = Scale((3, 5, 7, 9), 20_000, 1_000_000, 100_000)
PAPER = Scale(range(3, 30, 2), 10**7, 10**7, 10**6)


class Figures(NamedTuple):
    precision: list[dict[str, Any]]
    bits: list[dict[str, Any]]
    failures: list[dict[str, Any]]


def _shots(distance: int, seed: int, start: int, count: int) -> tuple[Workload, Bits, Bits]:
    workload = restored({"distance": distance})
    events, flips = sampled_at_once(workload, seed, start, count)
    return workload, events, flips


@functools.lru_cache(maxsize=len(PRECISIONS) + 1)
def _matching(workload: Workload, precision: int | None) -> Any:
    graph = workload.graph
    return weighted_matching(graph, graph.weights(precision) if precision else -np.log(graph.p))


def precision_chunk(distance: int, seed: int, start: int, count: int) -> Any:
    """For each precision, the shots whose pairs differ, whose matching is heavier, and whose prediction differs."""
    workload, events, _ = _shots(distance, seed, start, count)
    graph, exact = workload.graph, _matching(workload, None)
    distinct, repeats = np.unique(events, axis=0, return_counts=True)
    shots = unpack(distinct, graph.detectors)
    # PyMatching calls the boundary -1.
    far_ends = np.where(graph.v == graph.detectors, -1, graph.v)
    edges = map(frozenset, zip(graph.u.tolist(), far_ends.tolist(), strict=True))
    length = dict(zip(edges, -np.log(graph.p), strict=True))

    def pairs(matching: Any, shot: Bits) -> set[frozenset[int]]:
        return set(map(frozenset, matching.decode_to_matched_dets_array(shot).tolist()))

    def weight(matching: Any, shot: Bits) -> float:
        return sum(length[frozenset(edge)] for edge in matching.decode_to_edges_array(shot).tolist())

    wanted = [pairs(exact, shot) for shot in shots]
    predicted = exact.decode_batch(shots)
    counts = []
    for precision in PRECISIONS:
        matching = _matching(workload, precision)
        differing = [row for row, shot in enumerate(shots) if pairs(matching, shot) != wanted[row]]
        heavier = [row for row in differing if weight(matching, shots[row]) > weight(exact, shots[row]) + 1e-6]
        flipped = np.any(matching.decode_batch(shots) != predicted, axis=1)
        counts.append([int(repeats[rows].sum()) for rows in (differing, heavier, flipped)])
    return counts


def bits_chunk(seed: int, start: int, count: int) -> Any:
    """For each scaling and size: the shots, and the sum, sum of squares and largest of the bits needed.

    As in the paper, that is twice the least weight with the largest perturbation on every edge, plus one.
    """
    workload, events, _ = _shots(DISTANCE, seed, start, count)
    sizes, rows = 2 * np.bitwise_count(events).sum(axis=1), []
    for name in SCALINGS:
        config = load_config(name)
        matching = _matching(workload, config.low_precision)
        _, least = matching.decode_batch(events, bit_packed_shots=True, return_weights=True)
        for n in range(2, LARGEST + 1, 2):
            bits = 2 * (config.gain(n) * least[sizes == n] + n // 2 * config.wmax(n)) + 1
            rows.append([name, n, len(bits), float(bits.sum()), float((bits**2).sum()), float(bits.max(initial=0))])
    return rows


def _designs() -> list[tuple[str, int, int]]:
    return [
        (name, bits, factor) for name, lengths in WORD_LENGTHS.items() for factor in SET_FACTORS for bits in lengths
    ]


def failure_chunk(seed: int, start: int, count: int) -> Any:
    """For each design: shots within the size limit, those of them that missed, and logical errors of all."""
    workload, events, actual = _shots(DISTANCE, seed, start, count)
    distinct, first, inverse = np.unique(events, axis=0, return_index=True, return_inverse=True)
    least = LeastWeight(software_of(workload.graph, load_config("paper"))).weights(events[first])
    their_flips, _ = baseline_of(workload).predict(events)
    their_errors = int(np.any(their_flips != actual, axis=1).sum())
    # Each distinct shot is decoded once, and this spreads its result over its repeats.
    to_all = inverse.ravel()
    counts = []
    for name, bits, factor in _designs():
        config = load_config(name, {"word_bits": bits, "set_factor": factor})
        decoded = software_of(workload.graph, config).decode(distinct)
        status = decoded.status[to_all]
        within = status != Status.TOO_LARGE
        missed = (decoded.weight != least)[to_all] & within
        wrong = is_mistake(status, decoded.flips[to_all], actual)
        counts.append([int(within.sum()), int(missed.sum()), int(wrong.sum()), their_errors])
    return counts


def _rate(name: str, count: int, shots: int) -> dict[str, float | None]:
    low, high = interval(count, shots) if shots else (None, None)
    return {f"{name}_rate": count / shots if shots else None, f"{name}_low": low, f"{name}_high": high}


def _summed(chunks: Iterator[Any]) -> list[list[int]]:
    """Add up the tasks' tables of counts, cell by cell."""
    return functools.reduce(np.add, chunks, np.array(0)).tolist()


def _precision_rows(distance: int, shots: int, chunks: Iterator[Any]) -> list[dict[str, Any]]:
    rows = []
    for precision, counts in zip(PRECISIONS, _summed(chunks), strict=True):
        row: dict[str, Any] = {"distance": distance, "precision": precision, "shots": shots}
        for name, count in zip(("other_pairs", "heavier", "other_prediction"), counts, strict=True):
            row |= {name: count} | _rate(name, count, shots)
        rows.append(row)
    return rows


def _failure_rows(shots: int, chunks: Iterator[Any]) -> list[dict[str, Any]]:
    return [
        {
            "preset": name,
            "word_bits": length,
            "set_factor": factor,
            "shots": shots,
            "shots_within_28": within,
            "missed": missed,
            **_rate("missed", missed, within),
            **_rate("all_shots", missed + shots - within, shots),
            "logical_errors": errors,
            "pymatching_errors": theirs,
            **_rate("pymatching", theirs, shots),
        }
        for (name, length, factor), (within, missed, errors, theirs) in zip(_designs(), _summed(chunks), strict=True)
    ]


def _bits_rows(chunks: Iterator[Any]) -> list[dict[str, Any]]:
    sums: dict[tuple[str, int], Any] = collections.defaultdict(lambda: np.zeros(3))
    most: dict[tuple[str, int], float] = collections.defaultdict(float)
    for chunk in chunks:
        for name, n, *moments, largest in chunk:
            sums[name, n] += moments
            most[name, n] = max(most[name, n], largest)
    return [
        {
            "scaling": name,
            "vertices": n,
            "shots": int(shots),
            "bits_needed": round(most[name, n]),
            "mean_bits": float(total / shots),
            "deviation_bits": float(max(0, squares / shots - (total / shots) ** 2) ** 0.5),
        }
        for (name, n), (shots, total, squares) in sums.items()
        if shots
    ]


def measure_figures(scale: Scale, seed: int, workers: Workers, advance: Callable[..., None]) -> Figures:
    precision_tasks = [
        split_work(precision_chunk, {"distance": distance, "seed": seed}, scale.precision_shots, CHUNK_SHOTS)
        for distance in scale.distances
    ]
    bits_tasks = split_work(bits_chunk, {"seed": seed}, scale.bits_shots, 32 * CHUNK_SHOTS)
    failure_tasks = split_work(failure_chunk, {"seed": seed}, scale.failure_shots, 8 * CHUNK_SHOTS)
    total = sum(map(len, (*precision_tasks, bits_tasks, failure_tasks)))

    def results(tasks: list[WorkItem]) -> Iterator[Any]:
        for result in workers.results(tasks):
            advance(1, total)
            yield result

    precision = []
    for distance, tasks in zip(scale.distances, precision_tasks, strict=True):
        precision += _precision_rows(distance, scale.precision_shots, results(tasks))
    bits = _bits_rows(results(bits_tasks))
    failures = _failure_rows(scale.failure_shots, results(failure_tasks))
    return Figures(precision, bits, failures)
