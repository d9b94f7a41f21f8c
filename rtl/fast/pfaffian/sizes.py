"""The parameters of the Pfaffian array and its search."""

from dataclasses import dataclass

from detmatch.rtl.lib.sizes import MatrixSizes
from detmatch.rtl.signals import width_for


@dataclass(frozen=True)
class PfaffianSizes(MatrixSizes):
    """`cost_bits` holds a reduced cost, in which all ones is no path. The rest are as in the configuration."""

    cost_bits: int
    pipeline_depth: int
    sets: int
    wmax: int
    patience: int
    first_shift: int

    @property
    def wmax_bits(self) -> int:
        return width_for(self.wmax)

    @property
    def set_bits(self) -> int:
        return width_for(self.sets + 1)
