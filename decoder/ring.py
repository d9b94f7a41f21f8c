"""The two rings that determinants are taken in. An element is a Python integer."""

from collections.abc import Sequence

#: One matrix row, as `(column, exponent)` for each entry that is not zero. Every entry is a monomial.
Row = Sequence[tuple[int, int]]


def lowest_exponent(value: int) -> int | None:
    """The position of the lowest set bit, or None for zero."""
    return (value & -value).bit_length() - 1 if value else None


class PolynomialRing:
    """F2[X]/(X^bits). Bit k is the coefficient of X^k, so adding is XOR and multiplying is shifting."""

    def __init__(self, bits: int) -> None:
        self.bits = bits
        self.mask = (1 << bits) - 1

    def add(self, a: int, b: int) -> int:
        return a ^ b

    def negate(self, a: int) -> int:
        return a

    def multiply(self, a: int, b: int) -> int:
        if a.bit_count() > b.bit_count():
            a, b = b, a
        product = 0
        while a:
            exponent = a.bit_length() - 1
            product ^= b << exponent
            a ^= 1 << exponent
        return product & self.mask

    def row_times(self, index: int, row: Row, vector: Sequence[int]) -> int:
        """Row `index` of the Tutte matrix times `vector`. Signs vanish in characteristic 2."""
        total = 0
        for column, exponent in row:
            total ^= vector[column] << exponent
        return total & self.mask


class IntegerRing:
    """The integers modulo 2^bits, with X = 2: Takada and Yamasaki's arithmetic.

    Elements keep their sign, so that a small negative number stays short.
    """

    def __init__(self, bits: int) -> None:
        self.bits = bits
        self.mask = (1 << bits) - 1

    def _reduce(self, a: int) -> int:
        return a & self.mask if a >= 0 else -(-a & self.mask)

    def add(self, a: int, b: int) -> int:
        return self._reduce(a + b)

    def negate(self, a: int) -> int:
        return -a

    def multiply(self, a: int, b: int) -> int:
        return self._reduce(a * b)

    def row_times(self, index: int, row: Row, vector: Sequence[int]) -> int:
        """Row `index` of the Tutte matrix, negative below the diagonal, times `vector`."""
        total = 0
        for column, exponent in row:
            term = vector[column] << exponent
            total += term if index < column else -term
        return self._reduce(total)


Ring = PolynomialRing | IntegerRing
