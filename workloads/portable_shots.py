"""Shots that are the same on every machine, as those of Stim's sampler are not."""

import math
import random

import numpy as np
import stim

from detmatch.workloads.shot_files import Bits

#: Bounds on the errors that happen, each a step in Python, and on the bits of all the shots.
_MOST_ERRORS, _MOST_BITS = 250_000, 1 << 28


def portable_shots(model: stim.DetectorErrorModel, most: int) -> Bits:
    """The bit-packed events of `most` shots, or of fewer if the model is large. Each error happens independently."""
    errors = [(step.args_copy()[0], step) for step in model.flattened() if step.type == "error"]
    affordable = _MOST_ERRORS / max(1, math.fsum(p for p, _ in errors)), _MOST_BITS / max(1, model.num_detectors)
    count, width = max(1, min(most, *map(round, affordable))), -(-model.num_detectors // 8)
    # Python promises that `random` alone keeps its sequence in later versions.
    events, draw = bytearray(count * width), random.Random(1).random
    for p, error in errors:
        shot, detectors = -1, None
        while p and (quiet := math.log1p(-draw()) / math.log1p(-p) if p < 1 else 0) < count - 1 - shot:
            shot += 1 + int(quiet)
            detectors = detectors or [t.val for t in error.targets_copy() if t.is_relative_detector_id()]
            for detector in detectors:
                events[shot * width + detector // 8] ^= 1 << detector % 8
    return np.frombuffer(events, np.uint8).reshape(count, width)
