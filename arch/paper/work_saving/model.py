"""The SimPy model of the work-saving array.

Groups run in lockstep, so one event stands for all of them and carries a word for each. An event covers
a block of rows, one a processor, because nothing can interrupt a block.
"""

from collections.abc import Iterator
from typing import NamedTuple

import simpy

from detmatch.arch.paper.set_batch import PERTURB_CYCLES, Checker, ModelledBatch
from detmatch.arch.simulation import Exponents, Process, SetResult

#: From a batch's launch to its first read: two in the controller, one to address the edge, and the
#: perturbation, less the one cycle of the read itself, which overlaps it.
_START_CYCLES = 2 + 1 + PERTURB_CYCLES - 1
_READ_CYCLES = 1
_UNLOAD_CYCLES = 1
#: Addressing and perturbing the minor's edge, beside the search for its lowest bit; then the edge test,
#: the running sums, and the verdict.
_CHECK_CYCLES = 1 + PERTURB_CYCLES + 3

#: A number of vector entries, and the event of the first of them becoming readable.
Burst = tuple[int, simpy.Event | None]


class Matvec(NamedTuple):
    """The leading `size` rows and columns of the matrix, times the vector.

    It is number `degree`, from 1, of a series that starts from the unit vector at `pivot`. `closing` marks the
    series' last.
    """

    phase: str
    size: int
    pivot: int
    degree: int
    closing: bool


def matvecs(vertices: int) -> Iterator[Matvec]:
    """The schedule: Berkowitz's steps by Horner's rule, then the adjugate a column at a time."""
    for size in range(2, vertices + 1):
        # Coefficients of odd degree are zero, so a series ends at an even one.
        last = size - size % 2
        for degree in range(1, last + 1):
            yield Matvec("determinant", size, size - 1, degree, degree == last)
    for column in range(vertices - 1):
        for degree in range(1, vertices):
            yield Matvec("minors", vertices, column, degree, degree == vertices - 1)


def _sparse_rows(size: int, exponents: Exponents, word_bits: int) -> list[list[tuple[int, int]]]:
    """For each row of the matrix, the column and the exponent of each entry that is not zero."""
    rows: list[list[tuple[int, int]]] = [[] for _ in range(size)]
    for (i, j), exponent in exponents.items():
        if exponent < word_bits:
            rows[i].append((j, exponent))
            rows[j].append((i, exponent))
    return rows


class WorkSavingArray:
    """One batch on the array: the controller, the processors, the result link and the memories."""

    def __init__(self, batch: ModelledBatch, lanes: int) -> None:
        self._lanes = lanes
        self._batch = batch
        self._env = batch.env
        self._config = batch.config
        size = batch.vertices
        word_bits = batch.config.word_bits
        self._mask = (1 << word_bits) - 1
        self._processors = simpy.Resource(batch.env)
        self._result_link = simpy.Resource(batch.env)
        self._read_port = simpy.Resource(batch.env)
        self._write_port = simpy.Resource(batch.env) if batch.config.memory_ports > 1 else self._read_port

        # Each group's memories: its matrix rows, two banks of vector, and the polynomial.
        self._rows = [_sparse_rows(size, exponents, word_bits) for exponents in batch.exponents]
        self._banks = [[[0] * size for _ in batch.exponents] for _ in range(2)]
        self._polynomials = [[1] + [0] * size for _ in batch.exponents]
        self._checkers: list[Checker] = []

    def run(self) -> Process[list[SetResult]]:
        batch = self._batch
        ledger = self._batch.ledger
        lanes = self._lanes
        yield batch.spend(_START_CYCLES, "perturb")
        written: list[Burst] = []
        for number, matvec in enumerate(matvecs(batch.vertices)):
            # A row's terms add up one after another, and each matvec takes over the memory of the last.
            ledger.depth += matvec.size
            ledger.gate_depth += (self._config.word_bits - 1).bit_length() + matvec.size
            # A series starts from a unit vector, which waits for nothing. Otherwise the first block waits for each
            # burst of the last product, and by the later blocks all of it is there.
            whole_vector: list[Burst] = [(matvec.size, None)]
            bursts = written if matvec.degree > 1 else whole_vector
            written = []
            read_bank = self._banks[number % 2]
            write_bank = self._banks[1 - number % 2]
            for first in range(0, matvec.size, lanes):
                rows = range(first, min(first + lanes, matvec.size))
                with self._processors.request() as turn:
                    yield turn
                    yield from self._read(matvec, len(rows), bursts)
                sums = self._accumulate(matvec, rows, read_bank)
                readable = self._env.event()
                retired = self._env.process(self._retire(matvec, rows, sums, write_bank, readable))
                bursts = whole_vector
                written.append((len(rows), readable))

        issued = self._env.now
        yield retired
        ledger.book(self._env.now, self._env.now - issued, "minors", "pipeline")
        yield batch.spend(_CHECK_CYCLES - 1, "check")
        return [checker.result() for checker in self._checkers]

    def _read(self, matvec: Matvec, rows: int, bursts: list[Burst]) -> Process[None]:
        """Stream the vector past the processors, each burst of it no sooner than it has been written."""
        env = self._env
        ledger = self._batch.ledger
        busy = rows * self._batch.sets
        for words, readable in bursts:
            if readable is not None and not readable.triggered:
                since = env.now
                yield readable
                ledger.book(env.now, env.now - since, matvec.phase, "dependency")
            with self._read_port.request() as port:
                if not port.triggered:
                    since = env.now
                    yield port
                    ledger.book(env.now, env.now - since, matvec.phase, "memory_port")
                yield env.timeout(words)
            ledger.book(env.now, words, matvec.phase, "compute", busy)
        ledger.work += matvec.size * busy

    def _accumulate(self, matvec: Matvec, rows: range, bank: list[list[int]]) -> list[list[int]]:
        """What each processor of each group holds once the vector has passed."""
        sums = []
        for matrix, stored in zip(self._rows, bank, strict=True):
            # Entries past the matvec's size have never been written, and so are zero.
            vector = stored if matvec.degree > 1 else [int(k == matvec.pivot) for k in range(len(stored))]
            totals = []
            for row in rows:
                total = 0
                for column, exponent in matrix[row]:
                    total ^= vector[column] << exponent
                totals.append(total & self._mask)
            sums.append(totals)
        return sums

    def _retire(
        self, matvec: Matvec, rows: range, sums: list[list[int]], bank: list[list[int]], readable: simpy.Event
    ) -> Process[None]:
        """Carry a block's sums through the pipeline and over the result link, one row a cycle."""
        config = self._config
        # The last term was read one cycle ago.
        yield self._env.timeout(_READ_CYCLES + config.link_latency + config.pipeline_depth + _UNLOAD_CYCLES - 1)
        with self._result_link.request() as link:
            yield link
            with self._write_port.request() as port:
                yield port
                self._write(matvec, rows, sums, bank)
                yield self._env.timeout(1)
                readable.succeed()
                if len(rows) > 1:
                    yield self._env.timeout(len(rows) - 1)

    def _write(self, matvec: Matvec, rows: range, sums: list[list[int]], bank: list[list[int]]) -> None:
        """Store each group's sums. Only the pivot's row meets the polynomial."""
        size = self._batch.vertices
        for group, (totals, vector, polynomial) in enumerate(zip(sums, bank, self._polynomials, strict=True)):
            vector[rows.start : rows.stop] = totals
            if matvec.pivot in rows and matvec.phase == "minors":
                # Horner's rule adds the next coefficient.
                vector[matvec.pivot] ^= polynomial[matvec.degree]
            elif matvec.pivot in rows:
                # Berkowitz's step: the row is a term of the new coefficient, and the old one takes its place.
                old = polynomial[matvec.degree]
                polynomial[matvec.degree] = old ^ vector[matvec.pivot]
                vector[matvec.pivot] = old
                if matvec.degree == size:
                    self._checkers.append(Checker(size, self._batch.exponents[group], polynomial[size]))
            if matvec.closing and matvec.phase == "minors":
                for row in range(max(rows.start, matvec.pivot + 1), rows.stop):
                    self._checkers[group].offer(matvec.pivot, row, vector[row])
