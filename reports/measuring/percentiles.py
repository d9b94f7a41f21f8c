"""Statistics of a latency distribution, kept as a count for each number of cycles."""

import math
from collections.abc import Mapping
from fractions import Fraction

#: A percentile is shown only if this many shots are expected beyond it. With fewer, even the largest
#: latency seen is below it in more than 5% of runs.
SUPPORT = 3


def mean(counts: Mapping[int, int]) -> float | None:
    return sum(cycles * n for cycles, n in counts.items()) / sum(counts.values()) if counts else None


def percentile(counts: Mapping[int, int], percent: str, failed: int = 0) -> float | None:
    """The nearest-rank percentile, with the `failed` shots ranked last.

    Returns None if the shots cannot support it, and infinity if it falls among the failed ones.
    """
    shots, share = sum(counts.values()) + failed, Fraction(percent) / 100
    if shots * (1 - share) < SUPPORT:
        return None
    rank = math.ceil(shots * share)
    for cycles in sorted(counts):
        rank -= counts[cycles]
        if rank <= 0:
            return cycles
    return math.inf
