"""One solver's passes over the matrix of a set, with the cycles that each takes."""

import collections
from collections.abc import Callable, Generator, Iterator, Sequence
from typing import NamedTuple

from detmatch.arch.config import Config
from detmatch.arch.paper.pfaffian.lanes import LaneVectors, vector_count
from detmatch.arch.paper.pfaffian.potentials import ROW_GAP, sparse_rows, take_potentials
from detmatch.arch.paper.set_batch import PERTURB_CYCLES
from detmatch.arch.simulation import Exponents, SetResult
from detmatch.decoder.ring import lowest_exponent

#: From an order to a pass's first step: one cycle in the sequencer, and two in the walker.
START_CYCLES = 1 + 2
#: After the scan's last step: addressing its edge, and perturbing it. It is filed while the sequencer decides.
_FILING_CYCLES = 1 + PERTURB_CYCLES
#: From a step to its operand's address: reading the entry, fetching and subtracting its potentials, and decoding.
_ENTRY_CYCLES = 2 + 3 + 1
#: From a row's sum to the memory: two stages that add coefficients, and the write.
_STORE_CYCLES = 3
#: From a row's sum to the sequencer: picking it from its lane, and finding its lowest bit.
_JUDGE_CYCLES = 3 + 3
#: From the sequencer's decision that a set is solved to the offer of its report.
_REPORT_CYCLES = 2


class Stint(NamedTuple):
    """Some cycles of one solver, in which `busy` lanes work."""

    cycles: int
    phase: str
    cause: str
    busy: int = 0


def half_bits(config: Config) -> int:
    """The length of the Pfaffian. The determinant is its square, so both vanish together."""
    return (config.word_bits + 1) // 2


def _square(word: int) -> int:
    """In characteristic 2 that doubles each exponent, as reading binary digits in base 4 does."""
    return int(f"{word:b}", 4)


class SetSolver:
    """A group of `lanes` processors on graphs of one size. Each takes a digit of `digit_bits` bits in a cycle."""

    def __init__(self, config: Config, vertices: int, lanes: int, digit_bits: int) -> None:
        self._config = config
        self._vertices = vertices
        self._pairs = vertices // 2
        self._digit_bits = digit_bits
        self._most_digits = -(-half_bits(config) // digit_bits)
        vectors = vector_count(vertices)
        self._shares = [range(base, min(base + lanes, vectors)) for base in range(0, vectors, lanes)]
        # The memory, the link, the rotator and the accumulator.
        self._sum_cycles = 1 + config.link_latency + config.pipeline_depth + 1
        # A step's operand can be read in the very cycle after it is written.
        self._wait_cycles = self._sum_cycles + _STORE_CYCLES - 1

    def solve(self, draw: Callable[[], Exponents], *, perturb: bool) -> Generator[Stint, None, SetResult]:
        """From the launch of the set whose exponents `draw` gives, to the offer of its report.

        An unperturbed pass must give the whole determinant, so it has no potentials and starts with the longest word.
        """
        half = half_bits(self._config)
        yield from self._scan()
        edges = ((i, j, exponent) for (i, j), exponent in draw().items() if exponent < half)
        rows = sparse_rows(self._vertices, edges)
        if not all(rows):
            # A vertex with no edge leaves no perfect matching.
            yield Stint(_REPORT_CYCLES, "check", "pipeline")
            return SetResult(0, None)

        lengths = self._row_lengths([len(row) for row in rows])
        yield from self._raise_potentials(lengths)
        potentials = 0
        if perturb and self._config.potentials:
            rows, potentials = take_potentials(rows)
        # The potentials took this power of X out of the Pfaffian, so it overflows that much sooner.
        room = half - potentials

        for digits in self._word_lengths(1 if perturb else self._most_digits):
            word_bits = digits * self._digit_bits
            lanes = LaneVectors(rows, word_bits)
            for share in self._shares:
                yield from self._take_share(share, digits, lengths)
                lanes.run(share)
                if share.stop >= self._pairs and not lanes.pfaffian:
                    # The Pfaffian is complete and has vanished, so its minors are of no use.
                    break
            if lanes.pfaffian or word_bits >= room:
                break
        yield Stint(_REPORT_CYCLES, "check", "pipeline")

        least = lowest_exponent(lanes.pfaffian)
        if least is None or least >= room:
            return SetResult(0, None)
        determinant = _square(lanes.pfaffian << potentials) & ((1 << self._config.word_bits) - 1)
        return SetResult(determinant, lanes.candidate())

    def blank_set(self, *, slowest: bool) -> list[Stint]:
        """A set with no data, on the path graph of events that all have paths to each other. Like stints are joined.

        Its word has one digit. The `slowest` set's Pfaffian vanishes in every word but the longest.
        """
        lengths = self._row_lengths([self._pairs] * self._vertices)
        *too_short, enough = self._word_lengths(1) if slowest else [1]
        stints = [*self._scan(), *self._raise_potentials(lengths)]
        for digits in too_short:
            for share in (share for share in self._shares if share.start < self._pairs):
                stints += self._take_share(share, digits, lengths)
        for share in self._shares:
            stints += self._take_share(share, enough, lengths)
        stints.append(Stint(_REPORT_CYCLES, "check", "pipeline"))

        totals = collections.Counter[tuple[str, str, int]]()
        for cycles, phase, cause, busy in stints:
            totals[phase, cause, busy] += cycles
        return [Stint(cycles, *kind) for kind, cycles in totals.items()]

    def _row_lengths(self, edges: list[int]) -> list[int]:
        return edges if self._config.skip_zeros else [self._vertices - 1] * self._vertices

    def _word_lengths(self, digits: int) -> Iterator[int]:
        """In digits. Each is twice the one before, up to the longest."""
        while digits < self._most_digits:
            yield digits
            digits *= 2
        yield self._most_digits

    def _scan(self) -> Iterator[Stint]:
        """Perturb every position of the matrix, and file those that are not zero."""
        yield Stint(START_CYCLES, "perturb", "pipeline")
        yield Stint(self._vertices**2, "perturb", "transfer")
        yield Stint(_FILING_CYCLES, "perturb", "pipeline")

    def _raise_potentials(self, lengths: Sequence[int]) -> Iterator[Stint]:
        """The potentials' second pass. Their first is part of the scan."""
        if self._config.potentials:
            yield Stint(START_CYCLES + sum(lengths), "potentials", "transfer")
            pauses = ROW_GAP * (self._vertices - 1)
            yield Stint(pauses + self._wait_cycles - START_CYCLES, "potentials", "dependency")

    def _take_share(self, share: range, digits: int, lengths: Sequence[int]) -> Iterator[Stint]:
        """From the order that starts these vectors to the sequencer's next decision."""
        entries = sum(lengths)
        # A term's shift draws on two digits of its operand for each of its own, but for the lowest.
        steps = (2 * digits - 1) * entries
        # Each digit of each degree has a pass. A pass is followed by a wait, unless it ends the share.
        tested_rows = lengths[max(0, share.start - self._pairs) : max(0, share.stop - self._pairs)]
        yield Stint(START_CYCLES, "products", "pipeline")
        for degree in range(1, self._pairs + 1):
            yield Stint(steps, "products", "compute", len(share))
            if self._config.memory_ports == 1:
                yield Stint(digits * self._vertices, "products", "memory_port")
            waits = digits if tested_rows or degree < self._pairs else digits - 1
            yield Stint(waits * self._wait_cycles, "products", "dependency")
        yield Stint(digits * sum(tested_rows), "check", "transfer")
        # The last step's own cycle is spent already.
        yield Stint(_ENTRY_CYCLES + self._sum_cycles + _JUDGE_CYCLES - 1, "check", "pipeline")
