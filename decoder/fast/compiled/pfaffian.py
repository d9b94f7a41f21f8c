"""The search for the cheapest matching of one cluster, by Pfaffians."""

import numpy as np

from detmatch.decoder.graph import NO_PATH
from detmatch.decoder.kernels.elimination import subtract_potentials, tight_edges
from detmatch.decoder.kernels.parameters import NO_CANDIDATE, OK, OVERFLOW, Parameters, noise
from detmatch.decoder.kernels.words import Array, inner_inline, pasted
from detmatch.decoder.settings import MAX_SHIFT, VANISHING_WORTH


@inner_inline
def _candidate_cost(tight: Array, exponents: Array, least: int, costs: Array, mate: Array) -> int:
    """The cost of the matching that the edge test gives, or -1 if it gives none of the lowest exponent."""
    size = len(costs)
    for i in range(size):
        mate[i] = -1
    cost = 0
    unspent = least
    for unmatched in range(size, 0, -2):
        # The lowest free vertex takes the first free partner that passes. The last pair needs only an edge.
        j = 0
        while mate[j] >= 0:
            j += 1
        i = j + 1
        while i < size:
            passes = tight[j, i] if unmatched > 2 else exponents[j, i] >= 0
            if mate[i] < 0 and passes:
                break
            i += 1
        if i == size:
            return -1
        mate[i], mate[j] = j, i
        cost += costs[j, i]
        unspent -= exponents[j, i]
    return cost if unspent == 0 else -1


@inner_inline
def _bit_length(value: int) -> int:
    length = 0
    while value >> length:
        length += 1
    return length


@inner_inline
def _draw_exponents(costs: Array, parameters: Parameters, index: int, shift: int, best: int, exponents: Array) -> None:
    """The exponents of one set. An edge that costs as much as the `best` matching is left out, as -1."""
    size = len(costs)
    wmax = parameters.wmax[size]
    for i in range(size):
        exponents[i, i] = -1
        for j in range(i + 1, size):
            exponent = -1
            if costs[i, j] < best:
                perturbation = noise(parameters.seed, index, i, j) * wmax >> 16
                exponent = (costs[i, j] >> shift) + perturbation
            exponents[i, j] = exponents[j, i] = exponent


@pasted
def search_cluster(costs: Array, parameters: Parameters, known: int, floor: int, best: Array) -> tuple[int, int, int]:
    """Returns the status, the cost and the number of sets tried. If the cost is below `known`, `best` has the mates."""
    size = len(costs)
    exponents = np.empty((size, size), np.int64)
    tight = np.empty((size, size), np.bool_)
    mate = np.empty(size, np.int64)
    bits = parameters.cluster_bits[size]
    sets = parameters.sets[size] if size else 0
    # The shift to use while there is no matching to scale to.
    blind_shift = parameters.first_shift
    cost = known
    evidence = 0
    tried = 0
    failure = OVERFLOW
    while tried < sets:
        if parameters.early_stop and (cost <= floor or evidence >= parameters.patience):
            break
        shift = blind_shift
        if cost < NO_PATH and parameters.rescale:
            # The best matching takes up to half of the word, and the perturbations get the rest.
            shift = max(0, _bit_length(cost) + 2 - _bit_length(bits))
        _draw_exponents(costs, parameters, tried, shift, cost, exponents)
        tried += 1

        # Potentials divide every matching's term by the same power of X. The best so far says how long a word may do.
        limit = bits - subtract_potentials(exponents, mate)
        limbs = 2 if bits > 64 and 48 < (cost >> shift) < bits else 1
        least = tight_edges(exponents, limit, False, tight, limbs)
        vanished = least < 0
        found = -1 if vanished else _candidate_cost(tight, exponents, least, costs, mate)
        if 0 <= found < cost:
            cost = found
            evidence = 0
            for i in range(size):
                best[i] = mate[i]
        elif cost < NO_PATH:
            evidence += VANISHING_WORTH if vanished else int(found >= 0)
        elif not vanished:
            failure = NO_CANDIDATE
        elif parameters.rescale:
            blind_shift = min(blind_shift + 1, MAX_SHIFT)
    status = OK if cost < NO_PATH else failure
    return status, cost, tried
