"""The settings as plain numbers, and the perturbation generator, for the kernels."""

from typing import NamedTuple, Self

import numpy as np

from detmatch.decoder import isolation
from detmatch.decoder.graph import Status
from detmatch.decoder.kernels.words import Array, lean_kernel
from detmatch.decoder.settings import Settings

OK, OVERFLOW, NO_CANDIDATE, TOO_LARGE, UNMATCHABLE = map(int, Status)
noise = lean_kernel(isolation.noise)


class Parameters(NamedTuple):
    """`wmax`, `sets`, `gain` and `cluster_bits` are indexed by the number of vertices."""

    wmax: Array
    sets: Array
    gain: Array
    cluster_bits: Array
    integer: bool
    word_bits: int
    max_vertices: int
    event_limit: int
    seed: int
    first_potential: int
    first_shift: int
    patience: int
    potentials: bool
    assignment: bool
    walks: bool
    split: bool
    fold: bool
    rescale: bool
    early_stop: bool

    @classmethod
    def of(cls, settings: Settings, event_limit: int) -> Self:
        sizes, s = range(settings.max_vertices + 1), settings
        wmax, sets, gain, bits = (
            np.array([f(n) for n in sizes]) for f in (s.wmax, s.set_count, s.gain, s.cluster_bits)
        )
        return cls(
            wmax, sets, gain, bits, s.arithmetic == "integer", s.word_bits, s.max_vertices, event_limit,
            s.perturbation_seed, s.first_potential, s.first_shift, s.patience, s.potentials, s.assignment, s.walks,
            s.split, s.fold, s.rescale, s.early_stop,
        )  # fmt: skip
