"""The parameters of the pooled array."""

from dataclasses import dataclass

from detmatch.rtl.paper.sizes import Stages
from detmatch.rtl.signals import width_for


@dataclass(frozen=True)
class MeshSizes(Stages):
    """One group's processors and banks. The model's `Pool` works out every value, and the RTL only reads them.

    Attributes:
        adjugate: Whether the minors come from the adjugate, and not one by one.
        rows, columns: Of the mesh of processors.
        banks: A power of two, and at least `rows` and `columns`. Word `a` is in bank `a mod banks`.
        stride: Words from one matrix column to the next. It is 1 modulo `banks`, so any few neighbours in a row
            or a column lie in different banks.
        matrices: How many of `max_vertices` columns the banks hold, after two columns for polynomials.
        leaf_bits: Karatsuba's recursion ends at operands of this many bits.
    """

    adjugate: bool
    max_vertices: int
    rows: int
    columns: int
    banks: int
    bank_depth: int
    stride: int
    matrices: int
    read_ports: int
    digit_bits: int
    digits: int
    leaf_bits: int

    @property
    def fetch_cycles(self) -> int:
        """To read a step's two operands."""
        return 2 // self.read_ports

    @property
    def bank_bits(self) -> int:
        return (self.banks - 1).bit_length()

    @property
    def address_bits(self) -> int:
        return self.bank_bits + width_for(self.bank_depth - 1)

    @property
    def side_bits(self) -> int:
        """Counts the rows of any operand, and the lanes of the mesh."""
        return width_for(self.max_vertices + 1)

    @property
    def overlap_bits(self) -> int:
        """Counts more instructions than can be in the pipeline at once."""
        return width_for(self.link_latency + self.pipeline_depth + self.rows + 6)
