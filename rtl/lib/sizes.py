"""The widths that follow from the size of a matrix and of its entries."""

from dataclasses import dataclass

from detmatch.rtl.signals import width_for


@dataclass(frozen=True)
class MatrixSizes:
    max_vertices: int
    word_bits: int

    @property
    def vertex_bits(self) -> int:
        return width_for(self.max_vertices - 1)

    @property
    def size_bits(self) -> int:
        return width_for(self.max_vertices)

    @property
    def exponent_bits(self) -> int:
        """All ones is at least `word_bits`, so it stands for the ring's zero: no edge."""
        return width_for(self.word_bits)
