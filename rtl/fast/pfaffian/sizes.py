"""The parameters of the Pfaffian array and its search."""

from dataclasses import dataclass

from detmatch.rtl.signals import width_for


@dataclass(frozen=True)
class PfaffianSizes:
    """`cost_bits` holds a reduced cost, in which all ones is no path. The rest are as in the configuration."""

    max_vertices: int
    word_bits: int
    cost_bits: int
    pipeline_depth: int
    sets: int
    wmax: int
    patience: int
    first_shift: int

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

    @property
    def wmax_bits(self) -> int:
        return width_for(self.wmax)

    @property
    def set_bits(self) -> int:
        return width_for(self.sets + 1)
