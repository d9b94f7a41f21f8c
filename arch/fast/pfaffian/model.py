"""The SimPy model of the Pfaffian array, and of its search through a cluster's sets."""

import functools
import operator
from collections.abc import Mapping

import simpy

from detmatch.arch.config import Config
from detmatch.arch.fast.unit import Timekeeper, Unit
from detmatch.arch.ledger import Ledger
from detmatch.arch.simulation import Exponents, Process, SetResult
from detmatch.decoder.graph import NO_PATH, Matching
from detmatch.decoder.isolation import perturbation
from detmatch.decoder.ring import lowest_exponent
from detmatch.decoder.settings import MAX_SHIFT, VANISHING_WORTH

#: Around the table: starting, probing; then the cost's register, the scale and the perturbation.
_FILL_CYCLES = 2 + 3
#: From a read-out's last step to the decision: the operand, the search for its lowest bit, the test.
_INSPECT_CYCLES = 1 + 2
#: The launch, the sequencer, and the decoding of its step.
_LAUNCH_CYCLES = 3


class PfaffianArray(Unit):
    """One lane for each row. A matvec's product comes round on the result link as the next one's vector."""

    def __init__(self, keeper: Timekeeper) -> None:
        super().__init__(keeper)
        config = keeper.config
        self._lanes = simpy.Resource(keeper.env)
        self._rows: list[dict[int, int]] = []
        self._mask = (1 << config.word_bits) - 1
        # The broadcast, the shifter, unloading, and the two levels of the XOR tree.
        self._turnaround = config.link_latency + config.pipeline_depth + 2

    def _matvec(self, phase: str, rows: int, vector: dict[int, int]) -> Process[tuple[dict[int, int], int]]:
        """The product of the first rows and a vector, and the XOR of its entries."""
        ledger = self.ledger
        columns = len(vector)
        product = {}
        with self._lanes.request() as turn:
            yield turn
            for row in range(rows):
                total = 0
                for column, exponent in self._rows[row].items():
                    total ^= vector.get(column, 0) << exponent
                product[row] = total & self._mask
            ledger.book(self.env.now + columns, columns, phase, "compute", rows)
            ledger.book(self.env.now + columns + self._turnaround, self._turnaround, phase, "dependency")
            ledger.work += rows * columns + rows - 1
            ledger.depth += columns + (rows - 1).bit_length()
            ledger.gate_depth += (self.config.word_bits - 1).bit_length() + columns + (rows - 1).bit_length()
            yield self.env.timeout(columns + self._turnaround)
        return product, functools.reduce(operator.xor, product.values())

    def _pfaffian(self, size: int) -> Process[list[int]]:
        """The coefficients q, of which the last is the Pfaffian."""
        polynomial = [1] + [0] * (size // 2)
        for pivot in range(1, size):
            vector = {pivot: 1}
            for degree in range(1, (pivot + 1) // 2 + 1):
                vector, total = yield from self._matvec("pfaffian", pivot, vector)
                vector[pivot] = polynomial[degree]
                polynomial[degree] ^= total
        yield self.spend("pfaffian", transfer=1, pipeline=_INSPECT_CYCLES)
        return polynomial

    def _minors(self, size: int, polynomial: list[int], pivot: int) -> Process[dict[int, int]]:
        """For each vertex, the Pfaffian without it and the pivot."""
        vector = {row: int(row != pivot) for row in range(size)}
        for degree in range(1, size // 2):
            product, total = yield from self._matvec("minors", size, vector)
            vector = {row: entry ^ total ^ polynomial[degree] * (row != pivot) for row, entry in product.items()}
        return vector

    def run_set(self, size: int, exponents: Exponents) -> Process[SetResult]:
        """From the set's start to its verdict."""
        self._rows = [{} for _ in range(size)]
        for (i, j), exponent in exponents.items():
            if exponent < self.config.word_bits:
                self._rows[i][j] = self._rows[j][i] = exponent
        filling = self.answer_cycles + _FILL_CYCLES - 1 + _LAUNCH_CYCLES
        yield self.spend("fill", transfer=size * (size - 1) // 2, pipeline=filling)
        polynomial = yield from self._pfaffian(size)
        least = lowest_exponent(polynomial[-1])
        if least is None:
            return SetResult(0, None)

        matching = yield from self._read_matching(size, polynomial, least)
        return SetResult(polynomial[-1], matching)

    def _read_matching(self, size: int, polynomial: list[int], least: int) -> Process[Matching | None]:
        """Give each lowest free vertex the first partner that passes the edge test."""
        free = list(range(size))
        pairs: list[tuple[int, int]] = []
        spent = 0
        while free:
            yield self.spend("minors", pipeline=_LAUNCH_CYCLES)
            pivot = free.pop(0)
            # The last pair needs no minors.
            forced = len(free) == 1
            minors = {} if forced else (yield from self._minors(size, polynomial, pivot))
            yield self.spend("check", transfer=size, pipeline=_INSPECT_CYCLES + 1)
            for other in free:
                exponent = self._rows[pivot].get(other, NO_PATH)
                if forced or lowest_exponent(minors[other]) == least - exponent:
                    pairs.append((pivot, other))
                    spent += exponent
                    free.remove(other)
                    break
            else:
                return None
        # Where matchings tie, edges that each pass the test can still make up a heavier one.
        return tuple(pairs) if spent == least else None


class SetSearch:
    """The registers and the loop of one cluster's search. `pairs` is empty unless it has beaten the known matching."""

    def __init__(
        self, array: PfaffianArray, size: int, costs: Mapping[tuple[int, int], int], known: int, excess: int
    ) -> None:
        self._array = array
        self._size = size
        self._costs = costs
        self._known = known
        self._excess = excess
        self._set = 0
        self._blind_shift = array.config.first_shift
        self._evidence = 0
        self.best = known
        self.nonzero = False
        self.pairs: Matching = ()

    @property
    def met(self) -> bool:
        """Whether the best matching has removed the excess."""
        return self.best + self._excess <= self._known

    def _finished(self) -> bool:
        config = self._array.config
        spent = self._set == config.set_count(self._size) or self._evidence >= config.patience
        return spent or self.met or not self._size

    def _shift(self) -> int:
        """The best matching takes up to half of the word. While there is none, the shift is a guess."""
        if self.best == NO_PATH:
            return self._blind_shift
        fitting_bits = self._array.config.word_bits.bit_length() - 2
        return max(0, self.best.bit_length() - fitting_bits)

    def _exponents(self) -> Exponents:
        """Those of the next set. An edge that costs as much as the best matching is in no better one."""
        config = self._array.config
        wmax = config.wmax(self._size)
        shift = self._shift()
        return {
            edge: (cost >> shift) + perturbation(config.perturbation_seed, self._set, *edge, wmax) - 1
            for edge, cost in self._costs.items()
            if cost < self.best
        }

    def _weigh(self, pfaffian: int, matching: Matching | None) -> None:
        """Take a set's matching if it is better, or else count it as evidence that none is."""
        self.nonzero |= pfaffian != 0
        cost = sum(self._costs[pair] for pair in matching) if matching else NO_PATH
        if matching and cost < self.best:
            self.best = cost
            self.pairs = matching
            self._evidence = 0
        elif self.best == NO_PATH:
            if pfaffian == 0:
                self._blind_shift = min(MAX_SHIFT, self._blind_shift + 1)
        elif pfaffian == 0:
            self._evidence += VANISHING_WORTH
        elif matching is not None:
            self._evidence += 1

    def run(self) -> Process[None]:
        """From the command to the pulse that answers it."""
        array = self._array
        yield array.spend("select", pipeline=4)
        while not self._finished():
            pfaffian, matching = yield from array.run_set(self._size, self._exponents())
            yield array.spend("select", pipeline=3)
            self._weigh(pfaffian, matching)
            self._set += 1
        yield array.spend("select", transfer=2 * len(self.pairs))


@functools.lru_cache(maxsize=256)
def time_set(vertices: int, config: Config) -> Ledger:
    """One set that finds a matching, on a cluster of this size. No set takes longer."""
    env = simpy.Environment()
    ledger = Ledger()
    tight_pairs = {(i, i + 1): 0 for i in range(0, vertices, 2)}
    env.run(env.process(PfaffianArray(Timekeeper(env, config, ledger)).run_set(vertices, tight_pairs)))
    return ledger
