"""Shots that are the same on every machine, as those of Stim's sampler are not."""

import math
import random
from collections.abc import Iterator

import numpy as np
import stim

from detmatch.workloads.shot_files import Bits

#: Bounds on the errors that happen, each a step in Python, and on the bits of all the shots.
_MOST_ERRORS, _MOST_BITS = 250_000, 1 << 28


def _shots_with_the_error(p: float, shots: int, dice: random.Random) -> Iterator[int]:
    """It draws the gaps between them. Python promises that `random` alone keeps its sequence in later versions."""
    shot = -1
    while p:
        gap = math.log1p(-dice.random()) / math.log1p(-p) if p < 1 else 0
        if gap >= shots - 1 - shot:
            return
        shot += 1 + int(gap)
        yield shot


def portable_shots(model: stim.DetectorErrorModel, most: int) -> tuple[Bits, Bits]:
    """The bit-packed events and flips of `most` shots, or of fewer if the model is large. Errors are independent."""
    errors = [(step.args_copy()[0], step) for step in model.flattened() if step.type == "error"]
    affordable = _MOST_ERRORS / max(1, math.fsum(p for p, _ in errors)), _MOST_BITS / max(1, model.num_detectors)
    count = max(1, min(most, *map(round, affordable)))
    events = np.zeros((count, -(-model.num_detectors // 8)), np.uint8)
    flips = np.zeros((count, -(-model.num_observables // 8)), np.uint8)
    dice = random.Random(1)
    for p, error in errors:
        if not (shots := list(_shots_with_the_error(p, count, dice))):
            continue
        for target in error.targets_copy():
            if not target.is_separator():
                bits = events if target.is_relative_detector_id() else flips
                bits[shots, target.val // 8] ^= 1 << target.val % 8
    return events, flips
