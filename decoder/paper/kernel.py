"""The paper's decoder on a whole path graph, with two exact shortcuts.

Potentials divide every matching's monomial by the same power of X, so a short word usually does. And
they bound the weight from below, so the sets after one that meets the bound cannot change the result.
"""

import numpy as np

from detmatch.decoder.graph import PathGraph, Solution, Status
from detmatch.decoder.kernels.elimination import subtract_potentials, tight_edges
from detmatch.decoder.kernels.parameters import NO_CANDIDATE, OK, OVERFLOW, Parameters, noise
from detmatch.decoder.kernels.words import Array, kernel, lean_kernel
from detmatch.decoder.settings import Settings


@lean_kernel
def _checked_weight(tight: Array, exponents: Array, least: int, high: Array, mate: Array) -> int:
    """The weight of the tight edges if they are a perfect matching of the lowest exponent, or -1."""
    n = len(high)
    pairs = weight = exponent_sum = 0
    mate[:] = -1
    for i in range(n):
        for j in range(i + 1, n):
            if tight[i, j]:
                if mate[i] >= 0 or mate[j] >= 0:
                    return -1
                mate[i] = j
                mate[j] = i
                pairs += 1
                weight += high[i, j]
                exponent_sum += exponents[i, j]
    return weight if 2 * pairs == n and exponent_sum == least else -1


@lean_kernel
def _perturb(low: Array, parameters: Parameters, set_index: int, exponents: Array) -> None:
    """Write one set's exponents, with -1 for no edge."""
    n = len(low)
    wmax = parameters.wmax[n]
    gain = parameters.gain[n]
    for j in range(n):
        for i in range(j):
            perturbation = 1 + ((noise(parameters.seed, set_index, i, j) * wmax) >> 16)
            exponent = gain * low[i, j] + perturbation
            exponents[i, j] = exponents[j, i] = exponent if low[i, j] >= 0 else -1


@kernel
def solve_whole(low: Array, high: Array, parameters: Parameters, best: Array) -> tuple[int, int]:
    """Status and weight for symmetric matrices of weights, negative for no edge. `best` takes the mates."""
    n = len(low)
    potentials = np.empty(n, np.int64)
    mate = np.empty(n, np.int64)
    tight = np.empty((n, n), np.bool_)
    # No matching weighs less than its vertices' potentials. The weights are doubled, so that those can be halves.
    exponents = 2 * high
    bound = (subtract_potentials(exponents, potentials) + 1) // 2
    status = OVERFLOW
    lightest = -1
    for set_index in range(parameters.sets[n]):
        _perturb(low, parameters, set_index, exponents)
        # The determinant is the Pfaffian's square, so the Pfaffian has half the word.
        limit = (parameters.word_bits + 1) // 2 - subtract_potentials(exponents, potentials)
        least = tight_edges(exponents, limit, parameters.integer, tight, 1)
        if least < 0:
            continue
        weight = _checked_weight(tight, exponents, least, high, mate)
        if weight >= 0 and (status != OK or weight < lightest):
            status = OK
            lightest = weight
            for i in range(n):
                best[i] = mate[i]
            if weight == bound:
                break
        elif status != OK:
            status = NO_CANDIDATE
    return status, lightest


def solve_compiled(graph: PathGraph, settings: Settings) -> Solution:
    """What `reference.solve` returns."""
    if graph.vertices > settings.max_vertices:
        return Solution(Status.TOO_LARGE)
    if graph.vertices % 2:
        return Solution(Status.OVERFLOW)
    low, high = np.full((2, graph.vertices, graph.vertices), -1)
    for edge in graph.edges:
        low[edge.i, edge.j] = low[edge.j, edge.i] = edge.low
        high[edge.i, edge.j] = high[edge.j, edge.i] = edge.high
    mate = np.empty(graph.vertices, np.int64)
    status, weight = solve_whole(low, high, Parameters.of(settings, graph.vertices // 2), mate)
    if status != OK:
        return Solution(Status(status))
    matching = tuple((i, j) for i, j in enumerate(mate.tolist()) if i < j)
    return Solution(Status.OK, weight, matching)
