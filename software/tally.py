"""Counts of shots by how they ended."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Protocol, Self

import numpy as np
from numpy.typing import NDArray
from scipy.special import betaincinv

from detmatch.decoder.graph import Status
from detmatch.workloads.shot_files import Bits


class Limits(Protocol):
    def too_large_remedy(self, *, on_core: bool = False) -> str: ...


def is_mistake(status: NDArray[np.generic], predicted: Bits, actual: Bits) -> NDArray[np.bool_]:
    """A shot that is not `ok` is a logical error, whatever it predicts."""
    return (status != Status.OK) | np.any(predicted != actual, axis=1)


def interval(count: int, shots: int) -> tuple[float, float]:
    """Clopper and Pearson's 95% interval for a rate."""
    if not shots:
        return math.nan, math.nan
    low = betaincinv(count, shots - count + 1, 0.025) if count else 0
    high = betaincinv(count + 1, shots - count, 0.975) if count < shots else 1
    return float(low), float(high)


def remedies(statuses: Collection[str], settings: Limits, *, on_core: bool = False) -> list[str]:
    """The keys that make these statuses rarer, as sentences. No key helps an unmatchable shot."""
    sentences = {
        Status.TOO_LARGE: settings.too_large_remedy(on_core=on_core),
        Status.OVERFLOW: "For overflow, raise word_bits.",
        Status.NO_CANDIDATE: "For no_candidate, raise sets.",
    }
    return [sentence for status, sentence in sentences.items() if str(status) in statuses]


def failures_in_words(failures: Mapping[str, int], shots: int, settings: Limits, *, on_core: bool = False) -> str:
    """The counts by status, and the keys to raise."""
    kinds = ", ".join(f"{count:,} {name}" for name, count in failures.items())
    remedy = "".join(f" {sentence}" for sentence in remedies(failures, settings, on_core=on_core))
    return f"{sum(failures.values()):,} of {shots:,} shots were not ok ({kinds}).{remedy}"


@dataclass
class Tally:
    counts: list[int] = field(default_factory=lambda: [0] * len(Status))

    @classmethod
    def of(cls, statuses: NDArray[np.uint8]) -> Self:
        return cls(np.bincount(statuses, minlength=len(Status)).tolist())

    def add(self, other: "Tally") -> None:
        self.counts = [mine + theirs for mine, theirs in zip(self.counts, other.counts, strict=True)]

    @property
    def shots(self) -> int:
        return sum(self.counts)

    @property
    def failures(self) -> dict[str, int]:
        return {str(status): self.counts[status] for status in Status if status and self.counts[status]}

    def failures_in_words(self, settings: Limits, *, on_core: bool = False) -> str:
        return failures_in_words(self.failures, self.shots, settings, on_core=on_core)
