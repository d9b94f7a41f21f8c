"""The settings as plain numbers, and the perturbation generator, for the kernels."""

from collections.abc import Callable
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
    pfaffians: bool

    @classmethod
    def of(cls, settings: Settings, event_limit: int) -> Self:
        def by_size(rule: Callable[[int], int]) -> Array:
            return np.array([rule(vertices) for vertices in range(settings.max_vertices + 1)])

        return cls(
            wmax=by_size(settings.wmax),
            sets=by_size(settings.set_count),
            gain=by_size(settings.gain),
            cluster_bits=by_size(settings.cluster_bits),
            integer=settings.arithmetic == "integer",
            word_bits=settings.word_bits,
            max_vertices=settings.max_vertices,
            event_limit=event_limit,
            seed=settings.perturbation_seed,
            first_potential=settings.first_potential,
            first_shift=settings.first_shift,
            patience=settings.patience,
            potentials=settings.potentials,
            assignment=settings.assignment,
            walks=settings.walks,
            split=settings.split,
            fold=settings.fold,
            rescale=settings.rescale,
            early_stop=settings.early_stop,
            pfaffians=settings.finish != "none",
        )
