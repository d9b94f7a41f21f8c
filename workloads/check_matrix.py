"""From a parity check matrix to the detector graph, by PyMatching's rules."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csc_array, issparse
from scipy.special import expit

from detmatch.decoder.errors import InputError, suggest
from detmatch.workloads.detector_graph import DetectorGraph
from detmatch.workloads.stim_files import MAX_DETECTORS

#: A dense or sparse matrix of zeros and ones.
Matrix = Any
#: A weight, and the column whose faults go with it.
_Edge = tuple[float, int]
_MAX_FLIP_BYTES = 256 << 20
_MAX_LENGTH = 100_000
#: Weights are resolved as log-odds are. If all lie to one side of this span, they are scaled into it.
_USUAL_LENGTHS = 1, 16


def _independent(old: _Edge, new: _Edge) -> _Edge:
    """The log-odds that exactly one of two errors happens."""
    return float(np.logaddexp(0, old[0] + new[0]) - np.logaddexp(old[0], new[0])), old[1]


def _disallow(old: _Edge, new: _Edge) -> _Edge:
    raise InputError(f"columns {old[1]} and {new[1]} join the same checks. Remove one, or change merge_strategy.")


_MERGES: dict[str, Callable[[_Edge, _Edge], _Edge]] = {
    "smallest-weight": min,
    "independent": _independent,
    "keep-original": lambda old, new: old,
    "replace": lambda old, new: new,
    "disallow": _disallow,
}


def is_matrix(value: object) -> bool:
    return issparse(value) or isinstance(value, np.ndarray | list | tuple)


def _binary(matrix: Matrix, name: str) -> csc_array:
    try:
        columns = csc_array(matrix if issparse(matrix) else np.asarray(matrix, float), copy=True)
    except (TypeError, ValueError):
        raise InputError(f"{name} is no matrix. Give a two-dimensional array, dense or sparse.") from None
    columns.sum_duplicates()
    columns.eliminate_zeros()
    if np.any(columns.data != 1):
        raise InputError(f"{name} holds {columns.data[columns.data != 1][0]}. Use zeros and ones.")
    return columns


def _numbers(values: ArrayLike | None, count: int, name: str, each: str) -> NDArray[np.float64]:
    try:
        numbers = np.broadcast_to(np.asarray(1 if values is None else values, float), count)
    except (TypeError, ValueError):
        raise InputError(f"{name} does not fit. Give one number, or one for each of the {count:,} {each}.") from None
    if not np.isfinite(numbers).all():
        raise InputError(f"{name} holds {numbers[~np.isfinite(numbers)][0]}. Use finite numbers.")
    return numbers


def _edges(checks: csc_array, weights: NDArray[np.float64], strategy: str) -> dict[tuple[int, int], _Edge]:
    """One round's edges by their ends, with -1 for the boundary."""
    if strategy not in _MERGES:
        raise InputError(f"merge_strategy = {strategy!r} is unknown. {suggest(str(strategy), _MERGES)}")
    edges: dict[tuple[int, int], _Edge] = {}
    for column, weight in enumerate(weights.tolist()):
        rows = checks.indices[checks.indptr[column] : checks.indptr[column + 1]].tolist()
        if len(rows) > 2:
            raise InputError(
                f"column {column} of check_matrix has {len(rows)} ones, and an edge has two ends. Use a decoder "
                "for hypergraphs."
            )
        if rows:
            ends, edge = (rows[0], rows[1] if len(rows) == 2 else -1), (weight, column)
            edges[ends] = _MERGES[strategy](edges[ends], edge) if ends in edges else edge
    return edges


def _packed_columns(faults: csc_array) -> NDArray[np.uint8]:
    (rows, columns), packed = faults.tocoo().coords, np.zeros((faults.shape[1], -(-faults.shape[0] // 8)), np.uint8)
    np.bitwise_or.at(packed, (columns, rows // 8), (1 << rows % 8).astype(np.uint8))
    return packed


def _unit(lengths: NDArray[np.float64]) -> float:
    positive, (least, most) = lengths[lengths > 0], _USUAL_LENGTHS
    if not len(positive):
        return 1
    unit, middle = 1.0, math.sqrt(least * most)
    if positive.max() < least or positive.min() > most:
        unit = middle / float(positive.max() if positive.max() < least else positive.min())
    if positive.max() * unit > _MAX_LENGTH:
        raise InputError(
            f"a weight of {positive.max():g} is too far above the lightest, {positive.min():g}. Use at most "
            f"{_MAX_LENGTH / unit:g}, or leave its column out."
        )
    return unit


def graph_of_checks(
    check_matrix: Matrix,
    weights: ArrayLike | None = None,
    error_probabilities: ArrayLike | None = None,
    repetitions: int | None = None,
    timelike_weights: ArrayLike | None = None,
    measurement_error_probabilities: ArrayLike | None = None,
    *,
    faults_matrix: Matrix = None,
    merge_strategy: str = "smallest-weight",
    use_virtual_boundary_node: bool = False,
) -> DetectorGraph:
    """`Decoder.from_check_matrix` explains the arguments."""
    checks, rounds = _binary(check_matrix, "check_matrix"), 1 if repetitions is None else repetitions
    if not isinstance(rounds, int | np.integer) or rounds < 1:
        raise InputError(f"repetitions = {rounds!r} is not allowed. Use a whole number, 1 or more.")
    (m, n), rounds = checks.shape, int(rounds)
    if faults_matrix is None:
        faults = csc_array((np.ones(n), np.arange(n), np.arange(n + 1)), shape=(n, n))
    elif (faults := _binary(faults_matrix, "faults_matrix")).shape[1] != n:
        raise InputError(f"faults_matrix has {faults.shape[1]:,} columns. Give it the {n:,} of check_matrix.")
    if (detectors := m * rounds) > MAX_DETECTORS:
        raise InputError(f"{detectors:,} detectors, over the limit of {MAX_DETECTORS:,}. Use a smaller experiment.")
    if (n + m) * rounds * -(-faults.shape[0] // 8) > _MAX_FLIP_BYTES:
        raise InputError(
            f"{faults.shape[0]:,} faults for each edge would take over {_MAX_FLIP_BYTES >> 20} MiB. Give the "
            "logical operators as faults_matrix."
        )
    _numbers(error_probabilities, n, "error_probabilities", "columns")
    _numbers(measurement_error_probabilities, m, "measurement_error_probabilities", "rows")

    edges = _edges(checks, _numbers(weights, n, "weights", "columns"), merge_strategy)
    one_round = np.array(list(edges), np.int64).reshape(-1, 2)
    spacelike = np.where(one_round < 0, detectors, one_round + m * np.arange(rounds)[:, None, None]).reshape(-1, 2)
    timelike = np.arange(detectors - m)[:, None] + [0, m]
    ends = np.concatenate([spacelike, timelike])
    signed = np.concatenate([
        np.tile([weight for weight, _ in edges.values()], rounds),
        np.tile(_numbers(timelike_weights, m, "timelike_weights", "rows"), rounds - 1),
    ])  # fmt: skip
    flips = _packed_columns(faults)[[column for _, column in edges.values()] * rounds]
    flips = np.pad(flips, ((0, len(timelike)), (0, 0)))

    likely, unit = signed < 0, _unit(np.abs(signed))
    lengths, touched = unit * np.abs(signed), np.bincount(ends[likely].ravel(), minlength=detectors + 1)
    return DetectorGraph(
        detectors, faults.shape[0], ends[:, 0].copy(), ends[:, 1].copy(),
        np.maximum(expit(-lengths), np.finfo(float).tiny), flips, np.packbits(touched[:-1] % 2, bitorder="little"),
        np.bitwise_xor.reduce(flips[likely], axis=0), ends[likely], lengths, unit,
    )  # fmt: skip
