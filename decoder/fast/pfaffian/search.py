"""The search for the cheapest matching of one cluster, by Pfaffians."""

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

    free = list(range(size))
    chosen = []
    while free:
        j = free.pop(0)
        partners = [i for i in free if (j, i) in exponents]
        # The last pair is forced, and needs no minors.
        if len(free) > 1:
            minors = pfaffian_minors(ring, matrix, q, j)
            partners = [i for i in partners if lowest_exponent(minors[i]) == least - exponents[j, i]]
        if not partners:
            return Pass(q[-1], None)
        chosen.append((j, partners[0]))
        free.remove(partners[0])
    # Where matchings tie, edges that each pass the test can still make up a heavier one.
    is_lightest = sum(exponents[pair] for pair in chosen) == least
    return Pass(q[-1], tuple(chosen) if is_lightest else None)


class ClusterSearch:
    """Tries set after set on a graph of reduced costs, each scaled to the best matching so far.

    Args:
        known: The cost of a matching that is known already, or NO_PATH.
        floor: A cost that no matching is below.

    Attributes:
        matching, cost: The best so far. The matching is None until one is cheaper than the known one.
        nonzero: Whether any Pfaffian was not zero.
    """

    def __init__(self, size: int, costs: Pairs, settings: Settings, known: int, floor: int) -> None:
        self._size = size
        self._costs = costs
        self._settings = settings
        self._floor = floor
        self._ring = PolynomialRing(settings.cluster_bits(size))
        # The shift to use while there is no matching to scale to.
        self._blind_shift = settings.first_shift
        self._evidence = 0
        self.matching: Matching | None = None
        self.cost = known
        self.nonzero = False

    def run(self) -> None:
        settings = self._settings
        if not self._size:
            return
        for index in range(settings.set_count(self._size)):
            if settings.early_stop and (self.cost <= self._floor or self._evidence >= settings.patience):
                break
            self._try_set(index)

    def _shift(self) -> int:
        """The best matching takes up to half of the word, and the perturbations get the rest."""
        if self.cost == NO_PATH or not self._settings.rescale:
            return self._blind_shift
        return max(0, self.cost.bit_length() + 2 - self._ring.bits.bit_length())

    def _try_set(self, index: int) -> None:
        seed = self._settings.perturbation_seed
        wmax = self._settings.wmax(self._size)
        shift = self._shift()
        # An edge that costs as much as the best matching is in no better one.
        exponents = {
            (i, j): (cost >> shift) + perturbation(seed, index, i, j, wmax) - 1
            for (i, j), cost in self._costs.items()
            if cost < self.cost
        }
        pfaffian, candidate = pfaffian_pass(self._ring, self._size, exponents)
        self.nonzero |= pfaffian != 0

        if candidate is not None and (cost := sum(self._costs[pair] for pair in candidate)) < self.cost:
            self.matching = candidate
            self.cost = cost
            self._evidence = 0
        elif self.cost == NO_PATH:
            # Every matching may have overflowed the word.
            if self._settings.rescale and not pfaffian:
                self._blind_shift = min(self._blind_shift + 1, MAX_SHIFT)
        elif not pfaffian:
            # The edges that are cheap enough may hold no matching at all.
            self._evidence += VANISHING_WORTH
        elif candidate is not None:
            self._evidence += 1
