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
    n, total = len(costs), 0
    for i in range(n):
        mate[i] = -1
    for left in range(n, 0, -2):
        j = 0
        while mate[j] >= 0:
            j += 1
        i = j + 1
        while i < n and (mate[i] >= 0 or not (tight[j, i] if left > 2 else exponents[j, i] >= 0)):
            i += 1
        if i == n:
            return -1
        mate[i], mate[j] = j, i
        total, least = total + costs[j, i], least - exponents[j, i]
    return total if least == 0 else -1


@inner_inline
def _bit_length(value: int) -> int:
    length = 0
    while value >> length:
        length += 1
    return length


@pasted
def search_cluster(costs: Array, parameters: Parameters, known: int, floor: int, best: Array) -> tuple[int, int, int]:
    """Returns the status, the cost and the number of sets tried. If the cost is below `known`, `best` has the mates."""
    n = len(costs)
    exponents, tight, mate = np.empty((n, n), np.int64), np.empty((n, n), np.bool_), np.empty(n, np.int64)
    bits, wmax, sets = parameters.cluster_bits[n], parameters.wmax[n], parameters.sets[n] if n else 0
    cost, coarse, evidence, index, failure = known, parameters.first_shift, 0, 0, OVERFLOW
    while index < sets and not (parameters.early_stop and (cost <= floor or evidence >= parameters.patience)):
        shift = coarse
        if cost < NO_PATH and parameters.rescale:
            shift = max(0, _bit_length(cost) + 2 - _bit_length(bits))
        for i in range(n):
            exponents[i, i] = -1
            for j in range(i + 1, n):
                exponent = -1
                if costs[i, j] < cost:
                    exponent = (costs[i, j] >> shift) + (noise(parameters.seed, index, i, j) * wmax >> 16)
                exponents[i, j] = exponents[j, i] = exponent
        # Potentials divide every matching's term by the same power of X. The best so far says how long a word may do.
        limit, limbs = bits - subtract_potentials(exponents, mate), 1 + (bits > 64 and 48 < cost >> shift < bits)
        least, index = tight_edges(exponents, limit, False, tight, limbs), index + 1
        found = _candidate_cost(tight, exponents, least, costs, mate) if least >= 0 else -1
        if 0 <= found < cost:
            cost, evidence = found, 0
            for i in range(n):
                best[i] = mate[i]
        elif cost < NO_PATH:
            evidence += VANISHING_WORTH if least < 0 else int(found >= 0)
        elif least >= 0:
            failure = NO_CANDIDATE
        elif parameters.rescale:
            coarse = min(coarse + 1, MAX_SHIFT)
    return OK if cost < NO_PATH else failure, cost, index
