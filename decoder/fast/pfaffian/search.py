"""The reduced decoder's search for the cheapest matching of one cluster, by Pfaffians."""

from collections.abc import Mapping

from detmatch.decoder.fast.pfaffian.polynomial import pfaffian_minors, pfaffian_polynomial
from detmatch.decoder.graph import NO_PATH, Matching
from detmatch.decoder.isolation import perturbation
from detmatch.decoder.ring import PolynomialRing, lowest_exponent
from detmatch.decoder.settings import MAX_SHIFT, VANISHING_WORTH, Settings
from detmatch.decoder.tutte import Pass, tutte_matrix

Pairs = Mapping[tuple[int, int], int]


def pfaffian_pass(ring: PolynomialRing, size: int, exponents: Pairs) -> Pass:
    """One set. The lowest free vertex takes the first free partner that passes the edge test."""
    matrix = tutte_matrix(ring, size, exponents)
    q = pfaffian_polynomial(ring, matrix)
    least = lowest_exponent(q[-1])
    if least is None:
        return Pass(0, None)

    free, chosen = list(range(size)), []
    while free:
        j = free.pop(0)
        partners = [i for i in free if (j, i) in exponents]
        if len(free) > 1:
            minors = pfaffian_minors(ring, matrix, q, j)
            partners = [i for i in partners if lowest_exponent(minors[i]) == least - exponents[j, i]]
        if not partners:
            return Pass(q[-1], None)
        chosen.append((j, partners[0]))
        free.remove(partners[0])
    return Pass(q[-1], tuple(chosen) if sum(exponents[pair] for pair in chosen) == least else None)


class ClusterSearch:
    """Tries set after set on a graph of reduced costs, each scaled to the best matching so far.

    Attributes:
        matching, cost: The best so far; None and NO_PATH before the first.
        nonzero: Whether any Pfaffian was not zero.
    """

    def __init__(self, size: int, costs: Pairs, settings: Settings) -> None:
        self._size, self._costs, self._settings = size, costs, settings
        self._ring = PolynomialRing(settings.cluster_bits(size))
        self._sets, self._shift, self._evidence = 0, settings.first_shift, 0
        self.matching: Matching | None = None
        self.cost, self.nonzero = NO_PATH, False

    def draft(self) -> None:
        """Stop at the first matching. Any one bounds the gap, which is all that a merge needs."""
        while self.matching is None and not self._finished():
            self._try_next_set()

    def polish(self) -> None:
        while not self._finished():
            self._try_next_set()

    def _finished(self) -> bool:
        settings = self._settings
        convinced = self.cost == 0 or self._evidence >= settings.patience
        return self._sets == settings.set_count(self._size) or (settings.early_stop and convinced)

    def _try_next_set(self) -> None:
        settings, seed, wmax = self._settings, self._settings.perturbation_seed, self._settings.wmax(self._size)
        # An edge that costs as much as the best matching is in no better one.
        exponents = {
            (i, j): (cost >> self._shift) + perturbation(seed, self._sets, i, j, wmax) - 1
            for (i, j), cost in self._costs.items()
            if cost < self.cost
        }
        pfaffian, candidate = pfaffian_pass(self._ring, self._size, exponents)
        self._sets += 1
        self.nonzero |= pfaffian != 0

        if candidate is not None and (cost := sum(self._costs[pair] for pair in candidate)) < self.cost:
            self.matching, self.cost, self._evidence = candidate, cost, 0
            if settings.rescale:
                # The gap takes up to half of the word, and the perturbations get the rest.
                self._shift = max(0, cost.bit_length() + 2 - self._ring.bits.bit_length())
        elif self.matching is None:
            if settings.rescale and not pfaffian:
                self._shift = min(self._shift + 1, MAX_SHIFT)
        elif not pfaffian:
            self._evidence += VANISHING_WORTH
        elif candidate is not None:
            self._evidence += 1
