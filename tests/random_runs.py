"""Random experiments with rounds, of kinds that no memory experiment on a surface code is like."""

import random
from dataclasses import dataclass

import numpy as np
import stim
from stream_models import fitted


@dataclass(frozen=True)
class Experiment:
    """A grid of checks that is measured again and again.

    Attributes:
        boundaries: Some of `space`, `start` and `end`. With none in space, each row is a ring.
        space_p: For each round of the period. With `readout_only`, only the last round has errors in space.
        time_edges: For each, its probability, how many rounds it spans, and how far it moves along a row.
        coordinates: Some order of x, y, t and a further label.
    """

    columns: int
    rows: int
    boundaries: tuple[str, ...]
    space_p: tuple[float, ...]
    readout_only: bool
    time_edges: tuple[tuple[float, int, int], ...]
    coordinates: tuple[str, ...]
    turns: int
    is_fitted: bool

    @classmethod
    def drawn(cls, seed):
        dice = random.Random(seed)
        p = dice.choice([0.01, 0.02, 0.04])
        time_edges = [(dice.choice([p, p, 0.12, 0.2, p / 300]), 1, 0)]
        if dice.random() < 0.4:
            time_edges.append((p / 2, dice.choice([1, 2, 3, 5]), 1))
        labels = ["x", "y", "t", *["label"] * (dice.random() < 0.5)]
        return cls(
            columns=dice.choice([3, 4, 5, 6]),
            rows=dice.choice([1, 1, 2]),
            boundaries=dice.choice([("space",), ("space",), (), ("start", "end"), ("end",), ("space", "start", "end")]),
            space_p=tuple(p * dice.uniform(0.7, 1.4) for _ in range(dice.choice([1, 1, 2, 3]))),
            readout_only=dice.random() < 0.15,
            time_edges=tuple(time_edges),
            coordinates=tuple(dice.sample(labels, len(labels))),
            turns=dice.choice([3, 5, 8, 14, 30]),
            is_fitted=dice.random() < 0.3,
        )

    @property
    def size(self):
        return self.columns * self.rows

    def _in_space(self, x, y, p):
        here, lines = y * self.columns + x, []
        if x + 1 < self.columns:
            lines.append(f"error({p}) D{here} D{here + 1}")
        elif "space" in self.boundaries:
            lines += [f"error({p}) D{here} L0", f"error({p}) D{here - x}"]
        else:
            # Round the ring, with a boundary in time, a logical error must cross the run.
            lines.append(f"error({p}) D{here} D{here - x}" + " L0" * (len(self.boundaries) < 2))
        if y + 1 < self.rows:
            lines.append(f"error({p}) D{here} D{here + self.columns}")
        return lines

    def _round(self, number, rounds_left):
        """Its detectors, its errors, and the shift to the next round."""
        lines = []
        for here in range(self.size):
            y, x = divmod(here, self.columns)
            place = {"x": x, "y": y, "t": 0, "label": x % 2}
            lines.append(f"detector({', '.join(str(place[name]) for name in self.coordinates)}) D{here}")
            if not self.readout_only or rounds_left == 0:
                lines += self._in_space(x, y, self.space_p[number % len(self.space_p)])
            for p, span, step in self.time_edges:
                if span <= rounds_left and x + step < self.columns:
                    lines.append(f"error({p}) D{here} D{here + step + span * self.size}")
            if number == 0 and "start" in self.boundaries:
                lines.append(f"error({self.time_edges[0][0]}) D{here}")
            if rounds_left == 0 and "end" in self.boundaries:
                lines.append(f"error({self.time_edges[0][0]}) D{here} L1")
        shift = ", ".join(str(int(name == "t")) for name in self.coordinates)
        return [*lines, f"shift_detectors({shift}) {self.size}"]

    def model(self, turns=None):
        rounds = 2 + (turns or self.turns) * len(self.space_p)
        lines = (line for number in range(rounds) for line in self._round(number, rounds - 1 - number))
        model = stim.DetectorErrorModel("\n".join(lines))
        return fitted(model) if self.is_fitted else model


def single_faults(model):
    """The events and the flips of each error alone."""
    errors = [step for step in model.flattened() if step.type == "error"]
    events = np.zeros((len(errors), model.num_detectors), np.uint8)
    flips = np.zeros((len(errors), model.num_observables), np.uint8)
    for row, error in enumerate(errors):
        for target in error.targets_copy():
            if not target.is_separator():
                (events if target.is_relative_detector_id() else flips)[row, target.val] ^= 1
    return events, flips
