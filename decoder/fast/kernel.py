"""The reduced decoder, compiled. `reference` and `pfaffian.search` explain each step."""

from typing import NamedTuple, Self

import numpy as np

from detmatch.decoder.graph import NO_PATH
from detmatch.decoder.kernels.elimination import tight_edges
from detmatch.decoder.kernels.parameters import NO_CANDIDATE, OK, OVERFLOW, TOO_LARGE, UNMATCHABLE, Parameters, noise
from detmatch.decoder.kernels.paths import Paths, direct, to_boundary
from detmatch.decoder.kernels.words import Array, inline_kernel, kernel, lean_kernel
from detmatch.decoder.settings import MAX_SHIFT, VANISHING_WORTH

LOOSE, OPEN, PROVED, UNPROVED = range(4)


class Events(NamedTuple):
    """One entry for each event of the shot in hand. Events of one cluster share a `label`.

    `effort` holds the size of the largest graph met so far, and the number of Pfaffians taken.
    """

    node: Array
    y: Array
    mate: Array
    label: Array
    state: Array
    gap: Array
    effort: Array

    @classmethod
    def empty(cls, most: int) -> Self:
        return cls(*np.zeros((len(cls._fields), most), np.int64))


@inline_kernel
def _cost(paths: Paths, events: Events, i: int, j: int) -> int:
    if i == j:
        distance = to_boundary(paths, events.node[i])
        return 2 * distance - events.y[i] if distance < NO_PATH else NO_PATH
    distance = direct(paths, events.node[i], events.node[j])
    return 2 * distance - events.y[i] - events.y[j] if distance < NO_PATH else NO_PATH


@inline_kernel
def _set_potentials(paths: Paths, events: Events, k: int, first_potential: int) -> bool:
    """Returns whether every event is settled."""
    node, y, nearest = events.node, events.y, events.mate
    for j in range(k):
        room = 2 * to_boundary(paths, node[j])
        y[j], nearest[j] = (room, j) if room < first_potential else (first_potential, -1)
        i = j - 1
        while i >= 0 and node[i] >= paths.reach[node[j]]:
            room = direct(paths, node[j], node[i])
            if room < y[i]:
                y[i], nearest[i] = room, j
            if room < y[j]:
                y[j], nearest[j] = room, i
            i -= 1
    settled = True
    for i in range(k):
        mutual = nearest[i] >= 0 and nearest[nearest[i]] == i
        events.label[i], events.state[i] = (min(i, nearest[i]), PROVED) if mutual else (i, LOOSE)
        events.gap[i] = 0
        settled &= mutual
    return settled


@lean_kernel
def _raise_potentials(paths: Paths, events: Events, k: int) -> bool:
    """Returns whether every event could reach something."""
    state, label, mate = events.state, events.label, events.mate
    for i in range(k):
        if state[i] != LOOSE:
            continue
        rank, j = 2 * NO_PATH, i
        for other in range(k):
            found = 2 * _cost(paths, events, i, other) + (state[other] != LOOSE)
            if found < rank:
                rank, j = found, other
        if rank == 2 * NO_PATH:
            return False
        events.y[i] += rank // 2
        label[i] = label[j]
        if state[j] == LOOSE or (state[j] == PROVED and mate[j] == j):
            state[i], state[j], mate[i], mate[j] = PROVED, PROVED, j, i
        else:
            for other in range(k):
                if label[other] == label[j]:
                    state[other] = OPEN
    return True


@lean_kernel
def _fill_costs(paths: Paths, events: Events, members: Array, costs: Array) -> int:
    """Write a cluster's graph above the diagonal, and return the cost that all its matchings share."""
    m, n, nearest = len(members), len(costs), NO_PATH
    folded = n <= m + 1
    for a in range(m):
        costs[a, a] = _cost(paths, events, members[a], members[a])
        nearest = min(nearest, costs[a, a])
    base = nearest if m % 2 and (folded or nearest == NO_PATH) else 0
    for b in range(n):
        for a in range(b):
            if b < m:
                costs[a, b] = _cost(paths, events, members[a], members[b])
                if folded:
                    costs[a, b] = min(costs[a, b], costs[a, a] + costs[b, b])
            elif a >= m:
                costs[a, b] = 0
            else:
                linked = costs[a, a] < NO_PATH and (folded or b == m + a)
                costs[a, b] = costs[a, a] - base if linked else NO_PATH
    return base


@lean_kernel
def _candidate_cost(tight: Array, exponents: Array, least: int, costs: Array, mate: Array) -> int:
    n, total = len(costs), 0
    mate[:] = -1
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


@inline_kernel
def _bit_length(value: int) -> int:
    length = 0
    while value >> length:
        length += 1
    return length


@lean_kernel
def _intruder(paths: Paths, events: Events, k: int, members: Array, gap: int) -> int:
    nearest, intruder = NO_PATH, -1
    if gap:
        for i in members:
            for j in range(k):
                if events.label[j] != events.label[i]:
                    cost = _cost(paths, events, i, j)
                    if cost < min(nearest, gap + events.gap[j]):
                        nearest, intruder = cost, j
    return intruder


@kernel
def _solve_cluster(paths: Paths, events: Events, k: int, first: int, parameters: Parameters) -> int:
    """Solve the cluster of event `first` or merge it with another, and return a status."""
    label = events.label[first]
    members, m = np.empty(k, np.int64), 0
    for i in range(k):
        if events.label[i] == label:
            members[m], m = i, m + 1
    members = members[:m]
    n = m + m % 2 if parameters.fold or m <= 2 else 2 * m
    events.effort[0] = max(events.effort[0], n)
    if n > parameters.max_vertices:
        return TOO_LARGE
    costs, exponents, tight = np.empty((n, n), np.int64), np.full((n, n), -1), np.empty((n, n), np.bool_)
    best, mate = np.empty(n, np.int64), np.empty(n, np.int64)
    base, cost, status = _fill_costs(paths, events, members, costs), NO_PATH, OVERFLOW
    if n == 2 and base < NO_PATH and costs[0, 1] < NO_PATH:
        base, cost, status, best[0], best[1] = base + costs[0, 1], 0, OK, 1, 0

    bits, wmax, sets = parameters.cluster_bits[n], parameters.wmax[n], parameters.sets[n]
    index, shift, evidence = 0, parameters.first_shift, 0
    for polishing in (False, True):
        while n > 2 and base < NO_PATH and index < sets and (polishing or status != OK):
            if parameters.early_stop and (cost == 0 or evidence >= parameters.patience):
                break
            for j in range(n):
                for i in range(j):
                    exponent = (costs[i, j] >> shift) + (noise(parameters.seed, index, i, j) * wmax >> 16)
                    exponents[i, j] = exponents[j, i] = exponent if costs[i, j] < cost else -1
            least = tight_edges(exponents, bits, False, tight)
            found = _candidate_cost(tight, exponents, least, costs, mate) if least >= 0 else -1
            index += 1
            events.effort[1] += 1
            if 0 <= found < cost:
                best, mate, cost, status, evidence = mate, best, found, OK, 0
                if parameters.rescale:
                    shift = max(0, _bit_length(cost) + 2 - _bit_length(bits))
            elif status == OK:
                evidence += VANISHING_WORTH if least < 0 else int(found >= 0)
            elif least >= 0:
                status = NO_CANDIDATE
            elif parameters.rescale:
                shift = min(shift + 1, MAX_SHIFT)
        intruder = -1 if polishing else _intruder(paths, events, k, members, base + cost)
        if intruder >= 0:
            absorbed = events.label[intruder]
            for i in range(k):
                if events.label[i] == absorbed or events.label[i] == label:
                    events.label[i], events.state[i], events.gap[i] = label, OPEN, 0
            return OK
    if status != OK:
        return UNMATCHABLE if base == NO_PATH else status
    for a in range(m):
        i = members[a]
        events.mate[i] = members[best[a]] if best[a] < m else i
        events.state[i], events.gap[i] = UNPROVED if cost else PROVED, base + cost
    return OK


@inline_kernel
def solve_events(paths: Paths, events: Events, k: int, parameters: Parameters) -> tuple[int, bool]:
    """Give each of k events a mate. Returns the status, and whether the result is proved optimal."""
    if not parameters.potentials:
        for i in range(k):
            events.y[i], events.label[i], events.state[i], events.gap[i] = 0, i, OPEN, 0
    elif _set_potentials(paths, events, k, parameters.first_potential) and parameters.split:
        return OK, True
    elif not _raise_potentials(paths, events, k):
        return UNMATCHABLE, False
    if not parameters.split:
        for i in range(k):
            events.label[i], events.state[i] = 0, OPEN

    first, proved = 0, True
    while first < k:
        if events.state[first] != OPEN:
            first += 1
            continue
        status = _solve_cluster(paths, events, k, first, parameters)
        if status != OK:
            return status, False
    for i in range(k):
        proved &= events.state[i] == PROVED
        if events.mate[i] != i and direct(paths, events.node[i], events.node[events.mate[i]]) == NO_PATH:
            events.mate[i] = i
    return OK, proved
