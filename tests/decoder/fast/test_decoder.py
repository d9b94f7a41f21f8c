"""The reduced decoder against enumeration, PyMatching and its compiled twin."""

import collections
import functools
import random

import numpy as np
import pytest
from support import awkward_model, config

from detmatch.arch.registry import software_of
from detmatch.decoder.fast.reference import solve_reduced
from detmatch.decoder.graph import NO_PATH, Status
from detmatch.workloads.oracle import LeastWeight
from detmatch.workloads.workload import Workload

STEPS_OFF = [{}, *({step: False} for step in ("drop", "potentials", "split", "fold", "rescale", "early_stop"))]


def least_weight(distances):
    @functools.cache
    def best(events):
        if not events:
            return 0
        first = events[0]
        return min(distances[first][other] + best(tuple(e for e in events[1:] if e != other)) for other in events)

    return best(tuple(range(len(distances))))


def random_events(dice):
    """Points on a strip with a boundary at each side, or at none."""
    points, closed = [(dice.randrange(20), dice.randrange(12)) for _ in range(dice.randrange(9))], dice.random() < 0.2
    table = [[30 * (abs(x - u) + abs(y - v)) + 7 for u, v in points] for x, y in points]
    for i, (x, _) in enumerate(points):
        table[i][i] = NO_PATH if closed else 30 * min(x + 1, 20 - x)
    return table


@pytest.mark.parametrize("changes", STEPS_OFF[:1] + STEPS_OFF[2:], ids=str)
def test_no_step_changes_the_least_weight(changes):
    # Without rescaling, the word has to hold the largest gap.
    dice, settings, proved = (
        random.Random(2),
        config("fast", word_bits=64 if changes.get("rescale", True) else 4096, **changes),
        0,
    )
    for _ in range(40 if changes else 400):
        distances = random_events(dice)
        solution, least, k = solve_reduced(distances, settings), least_weight(distances), len(distances)
        if least >= NO_PATH:
            assert solution.status == Status.UNMATCHABLE
            continue
        assert solution.weight == least
        assert sorted({v % k for pair in solution.matching for v in pair}) == list(range(k))
        assert sum(distances[i][j % k] for i, j in solution.matching) == least
        proved += solution.proved
    assert proved > 5


def test_a_proof_is_never_wrong_even_when_the_search_is_poor():
    dice, settings, outcomes = (
        random.Random(3),
        config("fast", sets=2, word_bits=32, perturbation_range=8),
        collections.Counter(),
    )
    for _ in range(1500):
        distances = random_events(dice)
        solution = solve_reduced(distances, settings)
        if solution.status == Status.OK:
            outcomes[solution.proved, solution.weight == least_weight(distances)] += 1
    assert outcomes[False, False] > 0
    assert outcomes[True, False] == 0


@pytest.mark.parametrize(
    "changes", [*STEPS_OFF, {"word_bits": 16, "sets": 3, "max_vertices": 6, "max_events": 9}], ids=str
)
def test_the_compiled_path_is_bit_identical(changes):
    awkward = Workload("awkward", {}, awkward_model(random.Random(1)))
    for workload in (Workload.generated(5, p=0.004 if changes else 0.01), awkward):
        software = software_of(workload.graph, config("fast", **{"sets": 8} | changes))
        decoder, shots = software, next(workload.sample(60 if changes else 300, 1)).events.copy()
        shots[::7, 8] ^= 1
        for shot, flips in zip(shots, decoder.decode(shots).flips, strict=True):
            solution, prediction = software.reference(shot)
            assert decoder.solve(shot) == solution
            assert int.from_bytes(flips.tobytes(), "little") == prediction


def test_clusters_of_over_64_vertices_decode_to_the_least_weight():
    workload = Workload.generated(9, p=0.011)
    software, shots = software_of(workload.graph, config("fast")), next(workload.sample(60, 1)).events
    decoded = software.decode(shots)
    large = (software.statistics_of(decoded)["largest"] >= 64) & (decoded.status == Status.OK)
    assert large.sum() >= 3
    assert not np.any((decoded.status != Status.OK) & (software.statistics_of(decoded)["largest"] <= 64))
    assert np.mean(decoded.weight[large] == LeastWeight(software).weights(shots[large])) > 0.7


def test_a_long_word_cluster_is_bit_identical():
    workload = Workload.generated(7, p=0.01)
    software, shots = (
        software_of(workload.graph, config("fast", split=False, sets=3)),
        next(workload.sample(50, 1)).events,
    )
    shot = next(shot for shot in shots if len(software.events(shot)) in (33, 34))
    assert software.solve(shot) == software.reference(shot)[0]
