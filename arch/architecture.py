"""What a core tells of a design point without decoding anything: its limits, its area, and its estimates."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar, Self

from detmatch.arch.area import Capacity, Memory, Terms, area_of
from detmatch.arch.config import Config
from detmatch.arch.devices import Resources
from detmatch.arch.estimate import Estimate
from detmatch.decoder.errors import InputError


def processor_budget_of(config: Config, default: int | None) -> int | None:
    """The key `processors` as a number, where `auto` means `default`. None is as many as the array can use."""
    if config.processors == "auto":
        return default
    if config.processors == "unlimited":
        return None
    return config.processors


class Architecture(ABC):
    """One core at one configuration. It says what the keys mean for that core."""

    max_detectors: ClassVar[int] = 4096

    def __init__(self, config: Config) -> None:
        self.config = config

    def replace(self, **changes: Any) -> Self:
        """The same core with some keys changed."""
        return type(self)(self.config.replace(**changes))

    # Limits.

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

    def on_hardware(self) -> Self:
        """With the limits of the hardware, if the core has others in software."""
        return self

    def in_studies(self) -> Self:
        """As a study decodes it: like its hardware, as far as it has any."""
        return self if self.why_no_model() else self.on_hardware()

    def too_large_remedy(self, *, on_core: bool = False) -> str:
        """The keys to raise when shots are `too_large`, in software or `on_core`, as a sentence."""
        vertices = self.config.max_vertices
        events = self.event_limit
        return f"For too_large, raise max_vertices (now {vertices}, which holds {events} events)."

    def check(self) -> None:
        """Refuse keys that cannot go together."""
        sets = self.config.parallel_sets
        budget = self.processor_budget
        if budget is not None and sets != "auto" and sets > budget:
            raise InputError(
                f"parallel_sets = {sets} needs a processor for each set, and there are {budget}. Raise processors or "
                "lower parallel_sets."
            )

    # Which levels a design point has.

    def why_no_model(self) -> str | None:
        """Why this design point is software only, with the remedy."""
        return None

    def _why_model_only(self) -> str | None:
        """Why this design point, which has a model, has no RTL, with the remedy."""
        return None

    def why_no_rtl(self) -> str | None:
        """Why this design point has no RTL, with the remedy; None if that can be built."""
        return self.why_no_model() or self._why_model_only()

    def require_model(self) -> None:
        if reason := self.why_no_model():
            raise InputError(f"no model for this configuration: {reason}")

    def require_rtl(self) -> None:
        if reason := self.why_no_rtl():
            raise InputError(f"no RTL for this configuration: {reason}")

    def verification(self, *, checked: bool = False) -> str:
        """`checked` against the RTL in this run, `checkable`, `model_only` or `software_only`."""
        if self.why_no_model():
            return "software_only"
        if self.why_no_rtl():
            return "model_only"
        return "checked" if checked else "checkable"

    def _checked_relatives(self) -> str:
        return "the same core, which is checked in RTL within its limits"

    def extends(self) -> str | None:
        """For a `model_only` design point, the checked ones whose model it continues."""
        return self._checked_relatives() if self.verification() == "model_only" else None

    # Area.

    @abstractmethod
    def area_terms(self, capacity: Capacity | None) -> Terms:
        """For each part, the terms that `area_model.json` has coefficients for. None is a core with no tables."""

    @abstractmethod
    def array_memories(self) -> list[Memory]:
        """What the array stores."""

    @abstractmethod
    def table_memories(self, capacity: Capacity) -> list[Memory]:
        """What holds the error model."""

    def memory_bits(self) -> int:
        """What the array stores, path tables aside."""
        return sum(memory.bits for memory in self.on_hardware().array_memories())

    def modelled_area(self, capacity: Capacity | None = None) -> Resources:
        """Without a capacity there are no path tables."""
        hardware = self.on_hardware()
        tables = hardware.table_memories(capacity) if capacity else []
        return area_of(hardware.area_terms(capacity), hardware.array_memories() + tables)

    # Cycles.

    def _sized_for(self, vertices: int) -> Self:
        """The hardware, made large enough for a graph of this size if it is not."""
        return self.replace(max_vertices=max(self.config.max_vertices, vertices)).on_hardware()

    @abstractmethod
    def _estimate(self, vertices: int) -> Estimate:
        """The cost of a graph of this size, which the configuration holds."""

    def estimate(self, vertices: int) -> Estimate:
        """The cost of a graph of this size. The estimate's `config` is large enough for it."""
        if vertices < 2 or vertices % 2:
            raise InputError(f"a path graph of {vertices} vertices has no perfect matching. Use an even number from 2.")
        return self._sized_for(vertices)._estimate(vertices)

    def smallest_array(self, vertices: int, deadline: int) -> Estimate:
        """The array of fewest processors that takes at most `deadline` cycles; if none does, the fastest."""
        return self.estimate(vertices)

    @abstractmethod
    def cycle_bound(self, detectors: int) -> int:
        """Cycles that no shot can exceed, by construction."""
