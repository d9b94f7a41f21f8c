"""Time gaps and `edge_reweights` beside the ways to get them from PyMatching, and compare the answers.

    python benchmarks/shot_options.py

It exits 1 if a ratio is over its target, or an answer is further from PyMatching's than rounding allows.
"""

import functools
import sys
from collections.abc import Callable
from typing import Any

import cases
import numpy as np
import pymatching
from cases import Case, heading, row
from fresh_shots import BATCHES, Contender, race, split
from numpy.typing import NDArray
from scipy import sparse

import detmatch
from detmatch.workloads.detector_graph import DetectorGraph
from detmatch.workloads.shot_files import pack, unpack

#: The highest ratios allowed.
GAPS, REWEIGHTS = 0.5, 0.1
_REWEIGHTED_SHARE = 0.01
missed: list[str] = []


def kept_bits(case: Case) -> NDArray[np.uint8]:
    """The shots without the events that `fast` drops, so that PyMatching need not match them either."""
    graph = case.workload.graph
    return unpack(case.events, graph.detectors) & graph.kept(True)


def check_matrix(graph: DetectorGraph, ends: NDArray[np.int64], rows: int) -> sparse.csc_matrix:
    """A column for each edge, from `u` to one of these ends. An end beyond the rows is the boundary."""
    columns = np.tile(np.arange(len(ends)), 2)
    ones = np.ones(len(columns), np.uint8)
    return sparse.csc_matrix((ones, (np.concatenate([graph.u, ends]), columns)), shape=(rows + 1, len(ends)))[:rows]


def compare(case: Case, ours: Contender, theirs: Contender, most: float, paths: int) -> None:
    """Each contender gives a weight for each shot. Rounding moves one by half a unit for each edge of so many paths."""
    our_times, their_times = race(ours, theirs)
    ratio = our_times.batches.sum() / their_times.batches.sum()
    answers = [np.concatenate(list(map(each.start(), each.batches))) for each in (ours, theirs)]
    difference = np.abs(answers[0] - answers[1]).max()
    allowed = paths * 0.5 / case.workload.graph.odds_scale(8)
    if ratio > most or not difference <= allowed:
        missed.append(f"{case.name}: a ratio of {ratio:.3g}, and a difference of {difference:.3g}")
    shots = len(answers[0])
    each = (f"{1e6 * times.batches.sum() / shots:,.1f}" for times in (our_times, their_times))
    row(case.name, f"{shots:,}", f"**{ratio:.3f}**", *each, f"{difference:.2f}")


def gaps(case: Case, distance: int) -> None:
    """PyMatching gets the observable as one more detector, and decodes each shot with that off and with it on."""
    graph, bits = case.workload.graph, kept_bits(case)
    flipping = graph.flips[:, 0] == 1
    assert np.all(graph.v[flipping] == graph.detectors), "this observable is not on boundary edges alone"
    ends = np.where((graph.v == graph.detectors) & ~flipping, graph.detectors + 1, graph.v)
    checks = check_matrix(graph, ends, graph.detectors + 1)

    def ours() -> Callable[[Any], Any]:
        decoder = detmatch.Decoder(case.workload.model)
        decode = functools.partial(decoder.decode_batch, bit_packed_shots=True, return_gaps=True)
        decode(np.zeros_like(case.events[:1]))
        return lambda shots: decode(shots)[1][:, 0]

    def theirs() -> Callable[[Any], Any]:
        matching = pymatching.Matching.from_check_matrix(checks, graph.odds(), faults_matrix=flipping[None])
        decode = functools.partial(matching.decode_batch, bit_packed_shots=True, return_weights=True)
        matching.decode(np.zeros(graph.detectors + 1, np.uint8))
        return lambda both: np.abs(decode(both[0])[1] - decode(both[1])[1])

    off, on = (split(pack(np.pad(bits, ((0, 0), (0, 1)), constant_values=value))) for value in (0, 1))
    batches = list(zip(off, on, strict=True))
    # The two corrections differ by a path across the code, which winds, and is seldom over four distances long.
    compare(case, Contender(ours, split(pack(bits))), Contender(theirs, batches), GAPS, 4 * distance)


def reweights(case: Case) -> None:
    """Each changed weight is its own times a factor from 0 to 2. PyMatching builds its graph from a check matrix."""
    graph, bits = case.workload.graph, kept_bits(case)
    dice = np.random.default_rng(1)
    odds = graph.odds()
    checks = check_matrix(graph, graph.v, graph.detectors)
    faults = sparse.csc_matrix(graph.flips.T)
    ends = np.column_stack([graph.u, np.where(graph.v == graph.detectors, -1, graph.v)])
    tables, weights = [], np.tile(odds, (len(bits), 1))
    for own in weights:
        edges = dice.choice(len(odds), round(_REWEIGHTED_SHARE * len(odds)), replace=False)
        own[edges] *= dice.uniform(0, 2, len(edges))
        tables.append(np.column_stack([ends[edges], own[edges]]))
    parts = split(np.arange(len(bits)))

    def ours() -> Callable[[Any], Any]:
        decoder = detmatch.Decoder(case.workload.model)
        decode = functools.partial(decoder.decode_batch, return_weights=True)
        decode(bits[:1] * 0, edge_reweights=[None])
        return lambda part: decode(bits[part], edge_reweights=[tables[shot] for shot in part])[1]

    def rebuild(shot: int) -> float:
        matching = pymatching.Matching.from_check_matrix(checks, weights[shot], faults_matrix=faults)
        return matching.decode(bits[shot], return_weight=True)[1]

    theirs = Contender(lambda: lambda part: list(map(rebuild, part)), parts)
    compare(case, Contender(ours, parts), theirs, REWEIGHTS, 2 * int(bits.sum(axis=1).max()))


def main() -> None:
    columns = "Shots", "Ratio", "`fast`, µs", "PyMatching, µs", "Largest difference"
    heading("With gaps", *columns)
    for p in (0.001, 0.003):
        for distance, batch in ((5, 4000), (9, 500), (13, 150), (21, 30)):
            gaps(cases.surface(distance, p, BATCHES * batch), distance)
    heading("With 1% of the edges reweighted", *columns)
    for distance, batch in ((5, 100), (9, 20), (13, 6), (21, 2)):
        reweights(cases.surface(distance, 0.003, BATCHES * batch))
    sys.exit("\n".join(["Missed:", *missed]) if missed else 0)


if __name__ == "__main__":
    main()
