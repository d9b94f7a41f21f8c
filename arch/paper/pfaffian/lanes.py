"""What the lanes of one solver compute. `docs/pfaffian.md` has the recurrence."""

from detmatch.arch.paper.pfaffian.potentials import SparseRows
from detmatch.decoder.graph import Matching
from detmatch.decoder.ring import lowest_exponent


def vector_count(vertices: int) -> int:
    """There is a vector for each pair of rows, and after those one for each column of minors."""
    return vertices // 2 + vertices


class LaneVectors:
    """One set's arithmetic at one word length, a share of the vectors at a time.

    All lanes shift by the same amount, so one integer holds a row's words side by side. Each has as many spare bits
    above it, which catch what a shift pushes out.
    """

    def __init__(self, slacks: SparseRows, word_bits: int) -> None:
        self._rows = [[(column, slack) for column, slack in row if slack < word_bits] for row in slacks]
        self._pairs = len(slacks) // 2
        self._word_mask = (1 << word_bits) - 1
        self._pitch = 2 * word_bits
        self._coefficients = [1] + [0] * self._pairs
        #: For each row that has been tested, the column and the slack of each entry that passed.
        self._chosen: SparseRows = []

    @property
    def pfaffian(self) -> int:
        """It is complete once every pair's vector has been in a share."""
        return self._coefficients[-1]

    def run(self, share: range) -> None:
        """Take these vectors from degree 1 to the last, and test the entries whose minors they then hold."""
        vectors = [0] * len(self._rows)
        for pair in range(share.start, min(share.stop, self._pairs)):
            vectors[2 * pair + 1] = 1 << self._offset(pair, share)
        for degree in range(1, self._pairs + 1):
            vectors = self._next_degree(vectors, degree, share)
        least = lowest_exponent(self.pfaffian)
        if least is not None:
            for vector in range(max(share.start, self._pairs), share.stop):
                self._test_row(vector - self._pairs, vectors, self._offset(vector, share), least)

    def _offset(self, vector: int, share: range) -> int:
        return (vector - share.start) * self._pitch

    def _next_degree(self, vectors: list[int], degree: int, share: range) -> list[int]:
        lowest_bits = ((1 << len(share) * self._pitch) - 1) // ((1 << self._pitch) - 1)
        kept_bits = lowest_bits * self._word_mask
        products = [0] * len(vectors)
        for row, entries in enumerate(self._rows):
            sums = 0
            for column, slack in entries:
                sums ^= vectors[column] << slack

            pair = row // 2
            if row % 2 == 0 and pair in share:
                # The pair's vector has a term of this degree's coefficient here, and takes the terms before it instead.
                # It is 0 in all later rows.
                offset = self._offset(pair, share)
                kept_bits ^= self._word_mask << offset
                term = (sums >> offset) & self._word_mask
                sums = (sums & kept_bits) | (self._coefficients[degree] << offset)
                self._coefficients[degree] ^= term
            else:
                sums &= kept_bits
            if self._pairs + row in share:
                sums ^= self._coefficients[degree - 1] << self._offset(self._pairs + row, share)
            # J swaps the two rows of a pair.
            products[row ^ 1] = sums
        return products

    def _test_row(self, row: int, vectors: list[int], offset: int, least: int) -> None:
        chosen = [
            (column, slack)
            for column, slack in self._rows[row]
            if lowest_exponent((vectors[column] >> offset) & self._word_mask) == least - slack
        ]
        self._chosen.append(chosen)

    def candidate(self) -> Matching | None:
        """The edges that passed, if they are a perfect matching with the Pfaffian's lowest exponent."""
        if any(len(chosen) != 1 for chosen in self._chosen):
            return None
        pairs = [(row, column, slack) for row, [(column, slack)] in enumerate(self._chosen) if row < column]
        if sum(slack for _, _, slack in pairs) != lowest_exponent(self.pfaffian):
            return None
        return tuple((row, column) for row, column, _ in pairs)
