"""The parameters of the paper's core."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass

from detmatch.rtl.lib.sizes import MatrixSizes
from detmatch.rtl.signals import Instances


@dataclass(frozen=True)
class GraphSizes(MatrixSizes):
    """The largest graph and its numbers: the width of an edge's high-precision weight, of Wmax and of a set."""

    high_bits: int
    wmax_bits: int
    set_bits: int

    @property
    def weight_bits(self) -> int:
        return min(32, self.high_bits + self.vertex_bits)

    @property
    def partner_bits(self) -> int:
        return self.max_vertices * self.vertex_bits


@dataclass(frozen=True)
class Stages:
    """The timing that every array shares: the stages of a processor, and the cycles of a link between two."""

    pipeline_depth: int
    link_latency: int


@dataclass(frozen=True)
class SetPlan:
    """For each number of vertices: the largest perturbation, the number of sets, and the factor on each weight."""

    wmax: tuple[int, ...]
    sets: tuple[int, ...]
    gain: tuple[int, ...]


@dataclass(frozen=True)
class ArrayChoice:
    """A schedule's array, which works on `groups` sets at once.

    `block` has the ports of `work_saving_array`, and two parameters: `sizes`, and its own `parameters`. It is
    `repetitive` if it has a processor for every operation. One that selects among its sets itself has the one
    candidate of a single group, and says how many sets a launch runs in `batch_sets`.
    """

    block: Callable[..., Instances]
    groups: int
    parameters: Hashable
    repetitive: bool = False
    batch_sets: int | None = None
