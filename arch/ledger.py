"""Where a run's cycles and operations went."""

import collections
from dataclasses import dataclass, field
from typing import NamedTuple

#: What a cycle was spent on. Every cause but the first is a stall of the processors.
CAUSES = {
    "compute": "processors are issuing ring operations",
    "dependency": "waiting for a result that is still in a pipeline or on a link",
    "memory_port": "waiting for a memory port",
    "pipeline": "filling or draining a fixed pipeline",
    "transfer": "moving words in or out",
    "link": "waiting for room on a result link",
}


class Span(NamedTuple):
    """A stretch of a run's timeline, with the number of processors that were busy."""

    start: int
    cycles: int
    phase: str
    cause: str
    busy: int


@dataclass
class Ledger:
    """Every cycle of a run, booked once under a phase and a cause.

    Attributes:
        work: Ring operations. A multiplication or shift fused with an addition is one.
        depth, gate_depth: The critical path of one set, in ring operations and in two-input gate levels.
        busy_cycles: The sum over processors of the cycles in which they were busy.
        peak: The most processors busy at once.
        timeline: Kept only if it starts as a list.
    """

    cycles: collections.Counter[tuple[str, str]] = field(default_factory=collections.Counter)
    work: int = 0
    depth: int = 0
    gate_depth: int = 0
    busy_cycles: int = 0
    peak: int = 0
    timeline: list[Span] | None = None

    def book(self, end: float, cycles: float, phase: str, cause: str, busy: int = 0) -> None:
        """Book the `cycles` that ended at time `end`."""
        if cycles:
            self.cycles[phase, cause] += int(cycles)
            self.busy_cycles += int(cycles) * busy
            self.peak = max(self.peak, busy)
            if self.timeline is not None:
                self.timeline.append(Span(int(end - cycles), int(cycles), phase, cause, busy))

    def add(self, other: "Ledger", times: int, start: float) -> None:
        """Book `times` runs of `other`, the first from time `start` on."""
        for key, cycles in other.cycles.items():
            self.cycles[key] += times * cycles
        self.work += times * other.work
        self.busy_cycles += times * other.busy_cycles
        self.depth = max(self.depth, other.depth)
        self.gate_depth = max(self.gate_depth, other.gate_depth)
        self.peak = max(self.peak, other.peak)
        if self.timeline is not None and other.timeline:
            first_shift = int(start) - other.timeline[0].start
            for repeat in range(times):
                shift = first_shift + repeat * other.cycles.total()
                self.timeline += [span._replace(start=span.start + shift) for span in other.timeline]

    def by_phase(self) -> dict[str, dict[str, int]]:
        phases: dict[str, dict[str, int]] = {}
        for (phase, cause), cycles in self.cycles.items():
            phases.setdefault(phase, {})[cause] = cycles
        return phases
