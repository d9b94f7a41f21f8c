"""What a design point costs on a graph of a given size, and the smallest array that meets a deadline."""

from dataclasses import dataclass
from typing import Any

from detmatch.arch.area import memory_bits, modelled_area
from detmatch.arch.config import Config
from detmatch.arch.devices import Resources
from detmatch.arch.ledger import Ledger
from detmatch.arch.registry import architecture_of
from detmatch.decoder.errors import InputError


def verification(config: Config, *, checked: bool = False) -> str:
    """`checked` against the RTL in this run, `checkable`, `model_only` or `software_only`."""
    if config.why_no_model():
        return "software_only"
    return "model_only" if config.why_no_rtl() else "checked" if checked else "checkable"


def extends(config: Config) -> str | None:
    """For a `model_only` design point, the checked ones whose model it continues."""
    return architecture_of(config).extends() if verification(config) == "model_only" else None


@dataclass(frozen=True)
class Estimate:
    """`sets` sets on a graph, on an array of `built` processors, busy or not. `subject` says that in words.

    Attributes:
        array: How the processors are arranged, in words.
        ideal_network: Whether the cycles and the area take a network for granted that no RTL has.
    """

    config: Config
    vertices: int
    ledger: Ledger
    sets: int
    built: int
    subject: str
    array: str | None = None
    ideal_network: bool = False

    @property
    def cycles(self) -> int:
        return self.ledger.cycles.total()

    @property
    def area(self) -> Resources:
        return modelled_area(self.config)

    def as_dict(self) -> dict[str, Any]:
        ledger = self.ledger
        return {
            "vertices": self.vertices,
            "sets": self.sets,
            "depth": ledger.depth,
            "gate_depth": ledger.gate_depth,
            "work": ledger.work,
            "processors": ledger.peak,
            "processors_built": self.built,
            "cycles": self.cycles,
            "utilisation": ledger.busy_cycles / (self.built * self.cycles),
            "memory_bits": memory_bits(self.config),
            "parallel_sets": self.config.groups,
            "extends": extends(self.config),
            "cycles_by_phase": ledger.by_phase(),
        }


def estimate(config: Config, vertices: int) -> Estimate:
    if vertices < 2 or vertices % 2:
        raise InputError(f"a path graph of {vertices} vertices has no perfect matching. Use an even number from 2.")
    return architecture_of(architecture_of(config).sized_for(vertices)).estimate(vertices)


def smallest_array(config: Config, vertices: int, deadline: int) -> Estimate:
    """The array of fewest processors that takes at most `deadline` cycles; if none does, the fastest."""
    return architecture_of(config).smallest_array(vertices, deadline)
