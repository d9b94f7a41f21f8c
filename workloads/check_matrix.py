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
    old_weight, old_column = old
    new_weight, _ = new
    weight = np.logaddexp(0, old_weight + new_weight) - np.logaddexp(old_weight, new_weight)
    return float(weight), old_column


def _disallow(old: _Edge, new: _Edge) -> _Edge:
    (_, first), (_, second) = old, new
    raise InputError(f"columns {first} and {second} join the same checks. Remove one, or change merge_strategy.")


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
            ends = rows[0], (rows[1] if len(rows) == 2 else -1)
            edge = weight, column
            edges[ends] = _MERGES[strategy](edges[ends], edge) if ends in edges else edge
    return edges


def _packed_columns(faults: csc_array) -> NDArray[np.uint8]:
    """A bit-packed row for each column."""
    fault_count, column_count = faults.shape
    rows, columns = faults.tocoo().coords
    packed = np.zeros((column_count, (fault_count + 7) // 8), np.uint8)
    np.bitwise_or.at(packed, (columns, rows // 8), (1 << rows % 8).astype(np.uint8))
    return packed


def _unit(lengths: NDArray[np.float64]) -> float:
    """The factor that brings the weights into the usual span, or 1 if they reach it as they are."""
    positive = lengths[lengths > 0]
    if not len(positive):
        return 1
    least, most = _USUAL_LENGTHS
    middle = math.sqrt(least * most)
    unit = 1.0
    if positive.max() < least:
        unit = middle / float(positive.max())
    elif positive.min() > most:
        unit = middle / float(positive.min())
    if positive.max() * unit > _MAX_LENGTH:
        raise InputError(
            f"a weight of {positive.max():g} is too far above the lightest, {positive.min():g}. Use at most "
            f"{_MAX_LENGTH / unit:g}, or leave its column out."
        )
    return unit


def _round_count(repetitions: int | None) -> int:
    if repetitions is None:
        return 1
    if not isinstance(repetitions, int | np.integer) or repetitions < 1:
        raise InputError(f"repetitions = {repetitions!r} is not allowed. Use a whole number, 1 or more.")
    return int(repetitions)


def _faults(faults_matrix: Matrix, columns: int) -> csc_array:
    """Without a matrix, each column is an observable of its own."""
    if faults_matrix is None:
        return csc_array((np.ones(columns), np.arange(columns), np.arange(columns + 1)), shape=(columns, columns))
    faults = _binary(faults_matrix, "faults_matrix")
    if faults.shape[1] != columns:
        raise InputError(f"faults_matrix has {faults.shape[1]:,} columns. Give it the {columns:,} of check_matrix.")
    return faults


def _check_size(detectors: int, edges: int, observables: int) -> None:
    if detectors > MAX_DETECTORS:
        raise InputError(f"{detectors:,} detectors, over the limit of {MAX_DETECTORS:,}. Use a smaller experiment.")
    if edges * ((observables + 7) // 8) > _MAX_FLIP_BYTES:
        raise InputError(
            f"{observables:,} faults for each edge would take over {_MAX_FLIP_BYTES >> 20} MiB. Give the "
            "logical operators as faults_matrix."
        )


def _graph(
    detectors: int, observables: int, ends: NDArray[np.int64], weights: NDArray[np.float64], flips: NDArray[np.uint8]
) -> DetectorGraph:
    """An edge of negative weight is likelier than not, and so is taken for granted."""
    granted = weights < 0
    unit = _unit(np.abs(weights))
    lengths = unit * np.abs(weights)
    touched = np.bincount(ends[granted].ravel(), minlength=detectors + 1)
    u, v = ends.T
    return DetectorGraph(
        detectors=detectors,
        observables=observables,
        u=u.copy(),
        v=v.copy(),
        p=np.maximum(expit(-lengths), np.finfo(float).tiny),
        flips=flips,
        granted_events=np.packbits(touched[:detectors] % 2, bitorder="little"),
        granted_flips=np.bitwise_xor.reduce(flips[granted], axis=0),
        granted_edges=ends[granted],
        lengths=lengths,
        unit=unit,
    )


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
    checks = _binary(check_matrix, "check_matrix")
    rows, columns = checks.shape
    rounds = _round_count(repetitions)
    faults = _faults(faults_matrix, columns)
    detectors = rows * rounds
    observables = faults.shape[0]
    _check_size(detectors, (columns + rows) * rounds, observables)
    # As in PyMatching, the probabilities do not change the decoding. They are only checked.
    _numbers(error_probabilities, columns, "error_probabilities", "columns")
    _numbers(measurement_error_probabilities, rows, "measurement_error_probabilities", "rows")

    # Every round has the same spacelike edges.
    edges = _edges(checks, _numbers(weights, columns, "weights", "columns"), merge_strategy)
    one_round = np.array(list(edges), np.int64).reshape(-1, 2)
    first_detectors = rows * np.arange(rounds)[:, None, None]
    space_ends = np.where(one_round < 0, detectors, one_round + first_detectors).reshape(-1, 2)
    space_weights = np.tile([weight for weight, _ in edges.values()], rounds)
    space_flips = _packed_columns(faults)[[column for _, column in edges.values()] * rounds]

    # A timelike edge joins a check to itself in the next round, and flips nothing.
    time_ends = np.arange(detectors - rows)[:, None] + [0, rows]
    time_weights = np.tile(_numbers(timelike_weights, rows, "timelike_weights", "rows"), rounds - 1)

    return _graph(
        detectors,
        observables,
        ends=np.concatenate([space_ends, time_ends]),
        weights=np.concatenate([space_weights, time_weights]),
        flips=np.pad(space_flips, ((0, len(time_ends)), (0, 0))),
    )
