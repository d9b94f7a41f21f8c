"""What a design point costs on a graph of a given size, and the smallest array that meets a deadline."""

from dataclasses import dataclass
from typing import Any

from detmatch.arch.area import memory_bits, modelled_area
from detmatch.arch.config import Config
from detmatch.arch.devices import Resources
from detmatch.arch.fast.pfaffian.model import time_set
from detmatch.arch.ledger import Ledger
from detmatch.arch.paper.matcher import time_graph
from detmatch.decoder.errors import InputError
from detmatch.decoder.settings import SHORT_WORD_VERTICES


def verification(config: Config, *, checked: bool = False) -> str:
    """`checked` against the RTL in this run, `checkable`, `model_only` or `software_only`."""
    if config.why_no_model():
        return "software_only"
    return "model_only" if config.why_no_rtl() else "checked" if checked else "checkable"


@dataclass(frozen=True)
class Estimate:
    """For the reduced decoder, the figures are those of one set on one cluster."""

    config: Config
    vertices: int
    ledger: Ledger

    @property
    def cycles(self) -> int:
        return self.ledger.cycles.total()

    @property
    def built(self) -> int:
        """The processors in the array, busy or not."""
        config = self.config
        if config.schedule == "work_saving":
            return config.groups * config.lanes
        return config.processor_budget or self.ledger.peak

    @property
    def area(self) -> Resources:
        return modelled_area(self.config)

    def as_dict(self) -> dict[str, Any]:
        ledger = self.ledger
        return {
            "vertices": self.vertices,
            "sets": 1 if self.config.reduce else self.config.set_count(self.vertices),
            "depth": ledger.depth,
            "gate_depth": ledger.gate_depth,
            "work": ledger.work,
            "processors": ledger.peak,
            "processors_built": self.built,
            "cycles": self.cycles,
            "utilisation": ledger.busy_cycles / (self.built * self.cycles),
            "memory_bits": memory_bits(self.config),
            "cycles_by_phase": ledger.by_phase(),
        }


def sized_for(config: Config, vertices: int) -> Config:
    """The configuration, with room for a graph of this size if it has too little."""
    if vertices < 2 or vertices % 2:
        raise InputError(f"a path graph of {vertices} vertices has no perfect matching. Use an even number from 2.")
    if config.reduce and not 4 <= vertices <= SHORT_WORD_VERTICES:
        raise InputError(f"the reduced core takes Pfaffians of 4 to {SHORT_WORD_VERTICES} vertices. Use one of those.")
    config = config.replace(max_vertices=max(config.max_vertices, vertices))
    if config.reduce and vertices > config.lanes:
        if config.processors != "auto":
            raise InputError(f"a cluster of {vertices} vertices needs as many processors. Raise processors.")
        config = config.replace(processors=vertices)
    return config.on_hardware()


def estimate(config: Config, vertices: int) -> Estimate:
    config = sized_for(config, vertices)
    return Estimate(
        config, vertices, time_set(vertices, config) if config.reduce else time_graph(vertices, config).ledger
    )


def _smallest_pool(fastest: Estimate, deadline: int) -> Estimate:
    """Bisection, which takes it that more processors are never slower."""
    config, best = fastest.config, estimate(fastest.config.replace(processors=fastest.built), fastest.vertices)
    too_few = max(fastest.ledger.work // deadline, config.groups if config.parallel_sets != "auto" else 1) - 1
    while best.built - too_few > 1:
        tried = estimate(config.replace(processors=(max(0, too_few) + best.built + 1) // 2), fastest.vertices)
        if tried.built == best.built:
            break
        best, too_few = (tried, too_few) if tried.cycles <= deadline else (best, tried.built)
    return best


def _smallest_grid(fastest: Estimate, deadline: int) -> Estimate:
    """Try every shape of array that the work bound allows, and that would be smaller than the best so far."""
    config, vertices, best = fastest.config, fastest.vertices, fastest
    fixed, sets = config.parallel_sets != "auto", config.set_count(vertices)

    def array(lanes: int, groups: int) -> Estimate:
        return estimate(config.replace(processors=lanes * groups, parallel_sets=groups), vertices)

    for lanes in range(vertices, 0, -1):
        least = config.groups if fixed else max(1, -(-fastest.ledger.work // (deadline * lanes)))
        most = config.groups if fixed else sets
        most = min(most, (best.built - 1) // lanes)
        # Only the number of rounds matters, so try the fewest groups that give each number of them.
        choices = sorted({-(-sets // rounds) for rounds in range(1, sets + 1)}) if not fixed else [config.groups]
        for groups in (groups for groups in choices if least <= groups <= most):
            if (tried := array(lanes, groups)).cycles <= deadline:
                best = tried
                break
    return best


def smallest_array(config: Config, vertices: int, deadline: int) -> Estimate:
    """The array of fewest processors that takes at most `deadline` cycles; if none does, the fastest."""
    if config.reduce:
        return estimate(config.replace(processors=vertices), vertices)
    fastest = estimate(config.replace(processors="unlimited"), vertices)
    if fastest.cycles > deadline:
        return fastest
    return (_smallest_grid if config.schedule == "work_saving" else _smallest_pool)(fastest, deadline)
