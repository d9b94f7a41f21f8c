"""What the modelled arrays have in common: a batch's inputs, its results, and the check between them."""

from dataclasses import dataclass

import simpy

from detmatch.arch.config import Config
from detmatch.arch.ledger import Ledger
from detmatch.arch.simulation import Exponents, SetResult
from detmatch.decoder.graph import PathGraph
from detmatch.decoder.ring import lowest_exponent

#: The perturbation generator's stages, then scaling to Wmax, then adding the weight.
PERTURB_CYCLES = 3 + 1 + 1


def group_counts(sets: int) -> list[int]:
    """The fewest groups that give each number of batches. No other number of them is worth building."""
    return sorted({-(-sets // batches) for batches in range(1, sets + 1)})


@dataclass
class ModelledBatch:
    """One batch of sets on the array.

    Attributes:
        sets: How many groups have a set to work on; for an adaptive schedule, all the graph's sets.
        exponents: Each set's matrix. Empty for a run that is only timed, and for an adaptive schedule.
        graph, perturb: What an adaptive schedule has in place of `exponents`, as it draws only the sets that it needs.
        slowest: Whether such a schedule, if it is only timed, is to take the most cycles that a path graph can.
    """

    env: simpy.Environment
    config: Config
    ledger: Ledger
    vertices: int
    sets: int
    exponents: list[Exponents]
    graph: PathGraph | None = None
    perturb: bool = True
    slowest: bool = False

    def spend(self, cycles: int, phase: str, cause: str = "pipeline") -> simpy.Event:
        self.ledger.book(self.env.now + cycles, cycles, phase, cause)
        return self.env.timeout(cycles)


class Checker:
    """One group's edge test and candidate check, fed a minor at a time."""

    def __init__(self, vertices: int, exponents: Exponents, determinant: int) -> None:
        self._exponents = exponents
        self._determinant = determinant
        self._target = lowest_exponent(determinant)
        self._degrees = [0] * vertices
        self._total = 0
        self._pairs: list[tuple[int, int]] = []

    def offer(self, i: int, j: int, minor: int) -> None:
        """Keep the edge if its minor times its entry has the determinant's lowest exponent."""
        lowest = lowest_exponent(minor)
        exponent = self._exponents.get((i, j))
        if lowest is not None and exponent is not None and lowest + exponent == self._target:
            self._pairs.append((i, j))
            self._degrees[i] += 1
            self._degrees[j] += 1
            self._total += 2 * exponent

    def result(self) -> SetResult:
        passed = self._total == self._target and all(degree == 1 for degree in self._degrees)
        return SetResult(self._determinant, tuple(sorted(self._pairs)) if passed else None)
