"""The parameters of the shell: how tables and results are laid out, and what the registers say of the core."""

from dataclasses import dataclass
from typing import NamedTuple, Self

from detmatch.rtl.signals import width_for


@dataclass(frozen=True)
class TableLayout:
    """The capacity of a core's tables.

    Attributes:
        detectors, nodes: The most detectors, and how many of them the path table can keep.
        low_bits, high_bits, observables: The fields of an entry, from bit 0: the core's own, a weight, and flips.
        node_map_bits: The width of the word that is stored for each detector; 0 if there is none.
        signature: Opens a table frame, so that tables made for another entry layout or scale are refused.
    """

    detectors: int
    nodes: int
    low_bits: int
    high_bits: int
    observables: int
    node_map_bits: int
    signature: int

    @property
    def detector_bits(self) -> int:
        return max(7, width_for(self.detectors))

    @property
    def entry_bits(self) -> int:
        return self.low_bits + self.high_bits + self.observables

    @property
    def depth(self) -> int:
        """The flips taken for granted, then one entry for each pair of nodes `a <= b`."""
        return max(2, 1 + self.nodes * (self.nodes + 1) // 2)


def _whole_words(bits: int) -> int:
    """A number of bits, rounded up to a multiple of 32."""
    return (bits + 31) // 32 * 32


class Field(NamedTuple):
    name: str
    lowest: int
    bits: int


@dataclass(frozen=True)
class ResultLayout:
    """The fields of `m_axis_tdata`."""

    fields: tuple[Field, ...]

    @classmethod
    def of(cls, narrow: dict[str, tuple[int, int]], wide: dict[str, int]) -> Self:
        """The status and the `narrow` fields lie in the first 64 bits. Each `wide` one starts a 32-bit word after."""
        places = {"status": (0, 3)} | narrow
        fields = [Field(name, *place) for name, place in places.items()]
        position = 64
        for name, width in wide.items():
            fields.append(Field(name, position, width))
            position += _whole_words(width)
        return cls(tuple(fields))

    @property
    def bits(self) -> int:
        return _whole_words(max(field.lowest + field.bits for field in self.fields))

    @property
    def widths(self) -> dict[str, int]:
        return {field.name: field.bits for field in self.fields}

    def span(self, name: str) -> tuple[int, int]:
        """A field's bounds, as a MyHDL slice wants them."""
        [field] = (field for field in self.fields if field.name == name)
        return field.lowest + field.bits, field.lowest


@dataclass(frozen=True)
class Identity:
    """What the registers say of the core, and the seed that it starts with."""

    word_bits: int
    max_vertices: int
    seed: int
