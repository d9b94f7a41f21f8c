"""The SimPy model of the reduced core's array, and of its search through a cluster's sets."""

import functools
import operator
from collections.abc import Mapping

import simpy

from detmatch.arch.config import Config
from detmatch.arch.ledger import Ledger
from detmatch.arch.simulation import Exponents, Process, SetResult
from detmatch.decoder.graph import NO_PATH, Matching
from detmatch.decoder.isolation import perturbation
from detmatch.decoder.ring import lowest_exponent
from detmatch.decoder.settings import MAX_SHIFT, VANISHING_WORTH

#: From a probe to its answer: sorting the pair, the event memories, the address, the table, its output
#: register, and the subtraction.
TABLE_CYCLES = 6
#: Around the table: starting, probing; then the base, the scale and the perturbation.
_FILL_CYCLES = 2 + TABLE_CYCLES + 3
#: From a read-out's last step to the decision: the operand, the search for its lowest bit, the test.
_INSPECT_CYCLES = 1 + 2
#: The launch, the sequencer, and the decoding of its step.
_LAUNCH_CYCLES = 3


class Unit:
    """A part of the reduced core that books its cycles."""

    def __init__(self, env: simpy.Environment, config: Config, ledger: Ledger) -> None:
        self.env, self.config, self.ledger = env, config, ledger

    def spend(self, phase: str, **cycles: int) -> simpy.Event:
        """Book some cycles under each cause, and wait for them all."""
        end = self.env.now
        for cause, count in cycles.items():
            end += count
            self.ledger.book(end, count, phase, cause)
        return self.env.timeout(end - self.env.now)


class PfaffianArray(Unit):
    """One lane for each row. A sweep's product comes round on the result link as the next one's vector."""

    def __init__(self, env: simpy.Environment, config: Config, ledger: Ledger) -> None:
        super().__init__(env, config, ledger)
        self._lanes = simpy.Resource(env)
        self._rows: list[dict[int, int]] = []
        self._mask = (1 << config.word_bits) - 1
        # The broadcast, the shifter, unloading, and the two levels of the XOR tree.
        self._turnaround = config.link_latency + config.pipeline_depth + 2

    def _sweep(self, phase: str, rows: int, vector: dict[int, int]) -> Process[tuple[dict[int, int], int]]:
        """The product of the first rows and a vector, and the XOR of its entries."""
        ledger, columns, product = self.ledger, len(vector), {}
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
        polynomial = [1] + [0] * (size // 2)
        for pivot in range(1, size):
            vector = {pivot: 1}
            for degree in range(1, (pivot + 1) // 2 + 1):
                vector, total = yield from self._sweep("pfaffian", pivot, vector)
                vector[pivot] = polynomial[degree]
                polynomial[degree] ^= total
        yield self.spend("pfaffian", transfer=1, pipeline=_INSPECT_CYCLES)
        return polynomial

    def _minors(self, size: int, polynomial: list[int], pivot: int) -> Process[dict[int, int]]:
        vector = {row: int(row != pivot) for row in range(size)}
        for degree in range(1, size // 2):
            product, total = yield from self._sweep("minors", size, vector)
            vector = {row: entry ^ total ^ polynomial[degree] * (row != pivot) for row, entry in product.items()}
        return vector

    def run_set(self, size: int, exponents: Exponents) -> Process[SetResult]:
        """From the set's start to its verdict."""
        self._rows = [{} for _ in range(size)]
        for (i, j), exponent in exponents.items():
            if exponent < self.config.word_bits:
                self._rows[i][j] = self._rows[j][i] = exponent
        yield self.spend("fill", transfer=size * (size - 1) // 2, pipeline=_FILL_CYCLES - 1 + _LAUNCH_CYCLES)
        polynomial = yield from self._pfaffian(size)
        least = lowest_exponent(polynomial[-1])
        if least is None:
            return SetResult(0, None)

        free, pairs, spent = list(range(size)), list[tuple[int, int]](), 0
        while free:
            yield self.spend("minors", pipeline=_LAUNCH_CYCLES)
            pivot, forced = free.pop(0), len(free) == 1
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
                return SetResult(polynomial[-1], None)
        return SetResult(polynomial[-1], tuple(pairs) if spent == least else None)


class SetSearch:
    """The registers and the loop of one cluster's search."""

    def __init__(self, array: PfaffianArray, size: int, costs: Mapping[tuple[int, int], int]) -> None:
        self._array, self._size, self._costs = array, size, costs
        self._set, self._coarse, self._evidence = 0, array.config.first_shift, 0
        self.best, self.nonzero = NO_PATH, False
        self.pairs: Matching = ()

    def _finished(self) -> bool:
        config = self._array.config
        return self._set == config.set_count(self._size) or self.best == 0 or self._evidence >= config.patience

    def run(self, *, polishing: bool) -> Process[None]:
        """From the command to the pulse that answers it."""
        array, config, wmax = self._array, self._array.config, self._array.config.wmax(self._size)
        yield array.spend("select", pipeline=3)
        while not self._finished() and (polishing or not self.pairs):
            excess = self.best.bit_length() - (config.word_bits.bit_length() - 2)
            shift = max(0, excess) if self.pairs else self._coarse
            exponents = {
                edge: (cost >> shift) + perturbation(config.perturbation_seed, self._set, *edge, wmax) - 1
                for edge, cost in self._costs.items()
                if cost < self.best
            }
            pfaffian, matching = yield from array.run_set(self._size, exponents)
            yield array.spend("select", pipeline=2)
            self._set, self.nonzero = self._set + 1, self.nonzero or pfaffian != 0
            cost = sum(self._costs[pair] for pair in matching) if matching else NO_PATH
            if matching and cost < self.best:
                self.best, self.pairs, self._evidence = cost, matching, 0
            elif not self.pairs:
                self._coarse = min(MAX_SHIFT, self._coarse + (pfaffian == 0))
            else:
                self._evidence += VANISHING_WORTH if pfaffian == 0 else int(matching is not None)
        if polishing:
            yield array.spend("select", transfer=2 * len(self.pairs))


@functools.lru_cache(maxsize=256)
def time_set(vertices: int, config: Config) -> Ledger:
    """One set that finds a matching, on a cluster of this size. No set takes longer."""
    config.require_model()
    env, ledger = simpy.Environment(), Ledger()
    tight_pairs = {(i, i + 1): 0 for i in range(0, vertices, 2)}
    env.run(env.process(PfaffianArray(env, config, ledger).run_set(vertices, tight_pairs)))
    return ledger
