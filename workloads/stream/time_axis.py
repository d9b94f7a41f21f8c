"""Finds which of the detectors' coordinates counts time."""

import warnings
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from detmatch.decoder.errors import InputError, InputWarning
from detmatch.decoder.settings import Auto

Coordinates = Mapping[int, Sequence[float]]

#: Stim's convention: each detector's last coordinate, however many it has.
LAST_AXIS = -1
#: A coordinate of this much growth may be time. It is under 1, as checks of neighbouring rounds can be interleaved.
_GROWING = 0.9
#: Growths that differ by less than this are equal.
_TIE = 0.02
#: Time has a growth of 1/2 in a model that lists two patches, or two bases, one after the other.
_PARTLY_GROWING = 0.4
_ADD_TIME = (
    "Give each detector its place and its round, as in DETECTOR(x, y, t) with SHIFT_COORDS in a REPEAT block; the key "
    "time_axis can say which coordinate is t. Or use --config fast."
)


def _ranks(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """Each value's position once they are sorted. Equal values share the middle of their positions."""
    _, group, counts = np.unique(values, return_inverse=True, return_counts=True)
    middles = np.cumsum(counts) - (counts + 1) / 2
    return middles[group]


def _growth(ranks: NDArray[np.float64]) -> float:
    """1 for a coordinate that never falls from one detector to the next, and near 0 for one unrelated to their order.

    It is the slope of the detectors' numbers against their ranks.
    """
    centred = ranks - ranks.mean()
    if not centred.any():
        return 0.0
    return float(centred @ np.arange(len(ranks)) / (centred @ centred))


def _check_coordinates(coordinates: Coordinates) -> None:
    bare = [detector for detector, own in coordinates.items() if not own or not np.isfinite(own).all()]
    if bare:
        raise InputError(f"detector {min(bare)} has no coordinates, so stream cannot tell its round. {_ADD_TIME}")


def _check_axis(coordinates: Coordinates, axis: int) -> None:
    for detector, own in coordinates.items():
        if not -len(own) <= axis < len(own):
            raise InputError(
                f"time_axis = {axis}, and detector {detector} has {len(own)} coordinates. Use 0 to {len(own) - 1}, or "
                "-1 for the last."
            )


def _assume_the_last(doubt: str) -> int:
    message = f"{doubt}, so the last is taken for time. To choose, set time_axis to a coordinate's number, from 0."
    warnings.warn(message, InputWarning, stacklevel=1)
    return LAST_AXIS


def _without_growth(rows: list[Sequence[float]]) -> int:
    """Either the detectors are not listed in order of time, or no coordinate is time."""
    if 2 * len({tuple(row) for row in rows}) <= len(rows):
        raise InputError(f"no coordinate grows with time, and the same ones come again and again. {_ADD_TIME}")
    if len({row[LAST_AXIS] for row in rows}) == 1:
        # All are in one round.
        return LAST_AXIS
    return _assume_the_last("no coordinate grows with the detectors' numbers")


def _found_axis(rows: list[Sequence[float]]) -> int:
    """A circuit declares its detectors as it runs, so time is the coordinate that grows with their numbers."""
    axes = [LAST_AXIS, *range(min(map(len, rows)))]
    ranks = {axis: _ranks(np.array([row[axis] for row in rows])) for axis in axes}
    growth = {axis: _growth(ranks[axis]) for axis in axes}
    least = max(_GROWING, max(growth.values()) - _TIE)

    # Coordinates that give the same rounds are one candidate, under the first of their numbers.
    candidates: dict[bytes, int] = {}
    for axis in axes:
        if growth[axis] >= least:
            candidates.setdefault(ranks[axis].tobytes(), axis)
    growing = list(candidates.values())

    if not growing:
        return _without_growth(rows)
    if growing == [LAST_AXIS]:
        return LAST_AXIS
    if growth[LAST_AXIS] >= _PARTLY_GROWING:
        return _assume_the_last(f"both coordinate {growing[-1]} and the last grow with the detectors' numbers")
    if len(growing) > 1:
        raise InputError(
            f"coordinates {growing[0]} and {growing[1]} both grow with the detectors' numbers, and give different "
            f"rounds. Set time_axis to the one that counts time, as in --set time_axis={growing[0]}."
        )
    return growing[0]


def time_axis_of(coordinates: Coordinates, key: int | Auto) -> int:
    """The position of time among each detector's coordinates. `key` is the value of `time_axis`."""
    _check_coordinates(coordinates)
    if key != "auto":
        _check_axis(coordinates, key)
        return key
    if not coordinates:
        return LAST_AXIS
    return _found_axis([coordinates[detector] for detector in range(len(coordinates))])
