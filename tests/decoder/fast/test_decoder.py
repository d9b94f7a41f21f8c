"""The readable reference against enumeration."""

import collections
import random

import pytest
from support import config, least_weight, matching_weights, random_distances, random_graph

from detmatch.decoder.fast.reference import solve_distances
from detmatch.decoder.graph import NO_PATH, Status
from detmatch.software.fast.software import FastSoftware

STEPS_OFF = [
    {},
    *({step: False} for step in ("potentials", "assignment", "walks", "split", "fold", "rescale", "early_stop")),
]


def random_events(dice):
    """Points on a strip with a boundary at each side, or at none."""
    points, closed = [(dice.randrange(20), dice.randrange(12)) for _ in range(dice.randrange(9))], dice.random() < 0.2
    table = [[30 * (abs(x - u) + abs(y - v)) + 7 for u, v in points] for x, y in points]
    for i, (x, _) in enumerate(points):
        table[i][i] = NO_PATH if closed else 30 * min(x + 1, 20 - x)
    return table


@pytest.mark.parametrize("changes", STEPS_OFF, ids=str)
def test_no_step_changes_the_least_weight(changes):
    # Without rescaling, the word has to hold the largest gap.
    dice, settings, proved = (
        random.Random(2),
        config("fast", word_bits=64 if changes.get("rescale", True) else 4096, **changes),
        0,
    )
    for _ in range(40 if changes else 400):
        distances = random_events(dice)
        solution, least, k = solve_distances(distances, settings), least_weight(distances), len(distances)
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
        config("fast", sets=1, word_bits=32, perturbation_range=8),
        collections.Counter(),
    )
    for _ in range(1500):
        distances = random_distances(dice, dice.randrange(6, 11))
        solution = solve_distances(distances, settings)
        if solution.status == Status.OK:
            outcomes[solution.proved, solution.weight == least_weight(distances)] += 1
    assert outcomes[False, False] > 0
    assert outcomes[True, False] == 0


def test_tables_that_are_sparse_or_not_metric_get_their_least_weight():
    dice, settings, outcomes = random.Random(4), config("fast"), collections.Counter()
    for _ in range(800):
        distances = random_distances(dice, dice.randrange(1, 13))
        solution, least = solve_distances(distances, settings), least_weight(distances)
        assert solution.weight == (least if least < NO_PATH else None)
        outcomes[solution.status, solution.proved] += 1
    assert min(outcomes[Status.OK, True], outcomes[Status.OK, False], outcomes[Status.UNMATCHABLE, None]) > 3


def test_graph_files_get_their_least_weight():
    dice = random.Random(6)
    for _ in range(150):
        graph = random_graph(dice, dice.choice([4, 6, 8]), dice.choice([1, 3, 200]), dice.choice([0.4, 0.9]))
        found = matching_weights(range(graph.vertices), {(i, j): high for i, j, _, high in graph.edges})
        solution = FastSoftware.solve_graph(graph, config("fast"))
        assert (solution.weight, solution.matching) in ([m for m in found if m[0] == found[0][0]] or [(None, None)])
