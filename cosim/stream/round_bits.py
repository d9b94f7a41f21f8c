"""Which detector or measurement each bit of a round is."""

import numpy as np
from numpy.typing import NDArray

from detmatch.decoder.stream.tables import LAST
from detmatch.fpga.stream.runs import RoundBits
from detmatch.workloads.stream.plan import Prepared


def _ranges(numbers: NDArray[np.int64]) -> list[tuple[int, int]]:
    """The first and the last of each stretch of consecutive numbers."""
    stretches = np.split(numbers, np.flatnonzero(np.diff(numbers) != 1) + 1)
    return [(int(stretch[0]), int(stretch[-1])) for stretch in stretches if len(stretch)]


def _round_bits(prepared: Prepared, round: int, start: int, stop: int) -> RoundBits:
    """The round whose detectors, or measurements, are from `start` to `stop` in their order of arrival."""
    numbers = np.arange(start, stop)
    if prepared.sweeps is None:
        order = prepared.model.order
        return RoundBits(round, {"detectors": _ranges(numbers if order is None else order[numbers])})
    ranges = {"measurements": _ranges(numbers)}
    if round == 0 and prepared.sweeps:
        ranges["sweep_bits"] = [(0, prepared.sweeps - 1)]
    return RoundBits(round, ranges)


def round_bits(prepared: Prepared, total: int) -> list[RoundBits]:
    """Those of the model's own run, which has `total` detectors or measurements.

    Of a periodic run whose bits come in order, it gives the rounds up to the end of the first period, and the last.
    """
    model, wiring = prepared.model, prepared.wiring
    listed = prepared.rounds - 1
    if model.period and model.order is None:
        listed = min(listed, len(wiring.kinds) - 1)
    sweeps = prepared.sweeps or 0
    rounds, start = [], 0
    for round, width in zip(range(listed), prepared.widths(prepared.rounds), strict=False):
        stop = start + width - (0 if round else sweeps)
        rounds.append(_round_bits(prepared, round, start, stop))
        start = stop
    last_width = wiring.kinds[LAST].bits - (0 if rounds else sweeps)
    return [*rounds, _round_bits(prepared, prepared.rounds - 1, total - last_width, total)]
