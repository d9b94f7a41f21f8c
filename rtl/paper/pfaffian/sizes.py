"""The parameters of the Pfaffian array."""

from dataclasses import dataclass

from detmatch.rtl.paper.sizes import GraphSizes, Stages
from detmatch.rtl.signals import width_for


@dataclass(frozen=True)
class SolverGrid(Stages):
    """`groups` solvers of `lanes` processors, each on a digit of `digit_bits` bits, which is a power of two.

    Without `early_stop` there is no prover, and without `proof_search` it has the potentials alone.
    """

    groups: int
    lanes: int
    digit_bits: int
    early_stop: bool
    proof_search: bool


@dataclass(frozen=True)
class SolverSizes:
    """The widths within one solver."""

    graph: GraphSizes
    grid: SolverGrid

    @property
    def half_bits(self) -> int:
        """The length of the Pfaffian, whose square is the determinant."""
        return (self.graph.word_bits + 1) // 2

    @property
    def digits(self) -> int:
        """Those of the longest word."""
        return -(-self.half_bits // self.grid.digit_bits)

    @property
    def place_bits(self) -> int:
        """For the number of a digit within its word."""
        return width_for(self.digits - 1)

    @property
    def shift_bits(self) -> int:
        """For the number of a bit within its digit."""
        return width_for(self.grid.digit_bits - 1)

    @property
    def degree_bits(self) -> int:
        """The edge test counts as one degree more than the graph has pairs."""
        return width_for(self.graph.max_vertices // 2 + 1)

    @property
    def lane_bits(self) -> int:
        """For a vector's number, less that of the first lane's. The top bit is the sign."""
        return width_for(3 * self.graph.max_vertices // 2) + 1

    @property
    def vector_address_bits(self) -> int:
        """A bank, a row and a digit."""
        return 1 + self.graph.vertex_bits + self.place_bits

    @property
    def sum_latency(self) -> int:
        """From a term's address to its sum: the memory, the link, the rotator and the accumulator."""
        return 1 + self.grid.link_latency + self.grid.pipeline_depth + 1
