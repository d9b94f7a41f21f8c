"""Toric codes with perfect measurements, as check matrices. Many of their weights are equal, or 0, or negative."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.special import expit

from detmatch.workloads.shot_files import Bits, pack

Chances = Callable[[np.random.Generator, int], NDArray[np.float64]]


class Toric(NamedTuple):
    """`checks`, `weights` and `logicals` are the arguments of `from_check_matrix`."""

    name: str
    checks: sparse.csc_matrix
    weights: NDArray[np.float64]
    logicals: NDArray[np.uint8]
    events: Bits
    actual: Bits


def toric(name: str, size: int, chances: Chances, shots: int) -> Toric:
    dice = np.random.default_rng(1)
    checks = np.arange(size * size)
    y, x = np.divmod(checks, size)
    # Each check has an edge to the right, and then each has one upwards.
    rows = np.concatenate([checks, (x + 1) % size + size * y, checks, x + size * ((y + 1) % size)])
    columns = np.concatenate([checks, checks, checks + len(checks), checks + len(checks)])
    matrix = sparse.csc_matrix((np.ones(len(rows), np.uint8), (rows, columns)))
    logicals = np.zeros((2, 2 * len(checks)), np.uint8)
    logicals[0, : len(checks)] = x == 0
    logicals[1, len(checks) :] = y == 0
    p = chances(dice, 2 * len(checks))
    errors = (dice.random((len(p), shots)) < p[:, None]).astype(np.uint8)
    events, actual = (pack((rows @ errors).T % 2) for rows in (matrix, sparse.csr_matrix(logicals)))
    return Toric(f"Toric code, L={size}, {name}", matrix, np.log((1 - p) / p), logicals, events, actual)


def hard_cases(batches: int) -> Iterator[Toric]:
    """Each has so many batches, of about 100,000 events."""
    yield toric("p = 0.08", 24, lambda _, n: np.full(n, 0.08), 700 * batches)
    yield toric("p = 0.09", 40, lambda _, n: np.full(n, 0.09), 250 * batches)
    yield toric(
        "p = 0.1, log-normal", 24, lambda dice, n: np.minimum(0.1 * dice.lognormal(0, 0.5, n), 0.49), 500 * batches
    )
    yield toric("p = 0.03, 30% erased", 24, lambda dice, n: np.where(dice.random(n) < 0.3, 0.5, 0.03), 400 * batches)
    yield toric("weights from N(2, 2)", 24, lambda dice, n: expit(-dice.normal(2, 2, n)), 400 * batches)
