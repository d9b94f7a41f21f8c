"""What a core tells of a design point without decoding anything: its limits, its area, and its estimates."""

from abc import ABC, abstractmethod
from typing import ClassVar

from detmatch.arch.area import Capacity, Memory, Terms
from detmatch.arch.config import Config
from detmatch.arch.estimate import Estimate, estimate


class Architecture(ABC):
    """One core at one configuration. `Config`'s methods of the same names come here."""

    max_detectors: ClassVar[int] = 4096

    def __init__(self, config: Config) -> None:
        self.config = config

    @property
    @abstractmethod
    def event_limit(self) -> int:
        """The most events that a shot may have, not counting dropped ones."""

    @property
    @abstractmethod
    def processor_budget(self) -> int | None:
        """The number of processors that the array may use; None for as many as it can."""

    @property
    def groups(self) -> int:
        """The number of perturbation sets that the array works on at once."""
        return 1

    @property
    def lanes(self) -> int:
        """The processors of one group, where each takes one matrix row at a time."""
        budget, rows = self.processor_budget, self.config.max_vertices
        return rows if budget is None else min(budget // self.groups, rows)

    def on_hardware(self) -> Config:
        """The configuration with the limits of the hardware, if it has others in software."""
        return self.config

    def too_large_remedy(self, *, on_core: bool) -> str:
        """The keys to raise when shots are `too_large`, in software or `on_core`, as a sentence."""
        vertices, events = self.config.max_vertices, self.event_limit
        return f"For too_large, raise max_vertices (now {vertices}, which holds {events} events)."

    def why_invalid(self) -> str | None:
        """Why these keys cannot go together, with the remedy."""
        return None

    def why_no_model(self) -> str | None:
        """Why this design point is software only, with the remedy."""
        return None

    def why_no_rtl(self) -> str | None:
        """Why this design point, which has a model, has no RTL, with the remedy."""
        return None

    def extends(self) -> str:
        """For a design point with a model and no RTL: the checked ones whose model it continues."""
        return "the same core, which is checked in RTL within its limits"

    @abstractmethod
    def area_terms(self, capacity: Capacity | None) -> Terms:
        """For each part, the terms that `area_model.json` has coefficients for. None is a core with no tables."""

    @abstractmethod
    def array_memories(self) -> list[Memory]:
        """What the array stores."""

    @abstractmethod
    def table_memories(self, capacity: Capacity) -> list[Memory]:
        """What holds the error model."""

    def sized_for(self, vertices: int) -> Config:
        """The configuration of the hardware, with room for a graph of this size if it has too little."""
        return self.config.replace(max_vertices=max(self.config.max_vertices, vertices)).on_hardware()

    @abstractmethod
    def estimate(self, vertices: int) -> Estimate:
        """The cost of a graph of this size, for which the configuration has room."""

    def smallest_array(self, vertices: int, deadline: int) -> Estimate:
        """The array of fewest processors that takes at most `deadline` cycles; if none does, the fastest."""
        return estimate(self.config, vertices)

    @abstractmethod
    def cycle_bound(self, detectors: int) -> int:
        """Cycles that no shot can exceed, by construction."""
