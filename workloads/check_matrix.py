"""From a parity check matrix to the detector graph, by PyMatching's rules."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csc_array, issparse
from scipy.special import expit

from detmatch.decoder.errors import InputError, suggest
from detmatch.workloads.detector_graph import DetectorGraph, first_appearances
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


class _Columns(NamedTuple):
    """A matrix of zeros and ones. Column c has its ones in `rows[starts[c] : starts[c + 1]]`, in order."""

    height: int
    starts: NDArray[np.integer]
    rows: NDArray[np.integer]

    @property
    def width(self) -> int:
        return len(self.starts) - 1


def _dense_columns(matrix: NDArray[Any]) -> tuple[_Columns, NDArray[Any]]:
    """The places of the entries that are not 0, and their values."""
    height, width = matrix.shape
    columns, rows = np.nonzero(matrix.T)
    return _Columns(height, np.searchsorted(columns, np.arange(width + 1)), rows), matrix[rows, columns]


def _sparse_columns(matrix: Matrix) -> tuple[_Columns, NDArray[Any]]:
    is_tidy = matrix.format == "csc" and matrix.has_canonical_format and matrix.data.all()
    if not is_tidy:
        matrix = csc_array(matrix, copy=True)
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
    return _Columns(matrix.shape[0], matrix.indptr, matrix.indices), matrix.data


def _binary(matrix: Matrix, name: str) -> _Columns:
    try:
        columns, values = _sparse_columns(matrix) if issparse(matrix) else _dense_columns(np.asarray(matrix, float))
    except (TypeError, ValueError):
        raise InputError(f"{name} is no matrix. Give a two-dimensional array, dense or sparse.") from None
    if np.any(values != 1):
        raise InputError(f"{name} holds {values[values != 1][0]}. Use zeros and ones.")
    return columns


def _numbers(values: ArrayLike | None, count: int, name: str, each: str) -> NDArray[np.float64]:
    if values is None:
        return np.ones(count)
    try:
        numbers = np.broadcast_to(np.asarray(values, float), count)
    except (TypeError, ValueError):
        raise InputError(f"{name} does not fit. Give one number, or one for each of the {count:,} {each}.") from None
    if not np.isfinite(numbers).all():
        raise InputError(f"{name} holds {numbers[~np.isfinite(numbers)][0]}. Use finite numbers.")
    return numbers


def _column_edges(checks: _Columns) -> tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.int64]]:
    """The columns that are not empty, the edge of each, and each edge's two checks, with -1 for the boundary."""
    ones = np.diff(checks.starts)
    if np.any(ones > 2):
        column = np.argmax(ones > 2)
        raise InputError(
            f"column {column} of check_matrix has {ones[column]} ones, and an edge has two ends. Use a decoder "
            "for hypergraphs."
        )
    columns = np.flatnonzero(ones)
    ends = np.empty((len(columns), 2), np.int64)
    ends[:, 0] = checks.rows[checks.starts[columns]]
    ends[:, 1] = np.where(ones[columns] == 2, checks.rows[checks.starts[columns + 1] - 1], -1)
    edge_numbers, firsts = first_appearances(ends[:, 0] * (checks.height + 1) + ends[:, 1])
    return columns, edge_numbers, ends.take(firsts, axis=0)


def _edges(
    checks: _Columns, weights: NDArray[np.float64], strategy: str
) -> tuple[NDArray[np.int64], NDArray[np.float64], NDArray[np.int64]]:
    """One round's edges: their ends, their weights, and the columns whose faults go with them."""
    if strategy not in _MERGES:
        raise InputError(f"merge_strategy = {strategy!r} is unknown. {suggest(str(strategy), _MERGES)}")
    columns, edge_numbers, ends = _column_edges(checks)
    # Edges are numbered as they first appear, so an edge's first column is one that raises the highest number.
    edge_columns = columns[np.diff(np.maximum.accumulate(edge_numbers), prepend=-1) > 0]
    edge_weights = weights[edge_columns]
    for repeat in np.flatnonzero(edge_columns[edge_numbers] != columns):
        edge, column = edge_numbers[repeat], columns[repeat]
        merged = _MERGES[strategy]((edge_weights[edge], edge_columns[edge]), (weights[column], column))
        edge_weights[edge], edge_columns[edge] = merged
    return ends, edge_weights, edge_columns


def _packed_columns(faults: _Columns) -> NDArray[np.uint8]:
    """A bit-packed row for each column."""
    columns = np.repeat(np.arange(faults.width), np.diff(faults.starts))
    packed = np.zeros((faults.width, (faults.height + 7) // 8), np.uint8)
    np.bitwise_or.at(packed, (columns, faults.rows // 8), (1 << faults.rows % 8).astype(np.uint8))
    return packed


def _hidden_flips(checks: _Columns, flips: NDArray[np.uint8], edge_columns: NDArray[np.int64]) -> NDArray[np.uint8]:
    """The faults in which some column differs from its edge. An empty column has no edge."""
    if len(edge_columns) == checks.width:
        return np.zeros(flips.shape[1], np.uint8)
    columns, edge_numbers, _ = _column_edges(checks)
    differences = flips.copy()
    differences[columns] ^= flips[edge_columns[edge_numbers]]
    return np.bitwise_or.reduce(differences, axis=0)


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


def _faults(faults_matrix: Matrix, columns: int) -> _Columns:
    """Without a matrix, each column is an observable of its own."""
    if faults_matrix is None:
        return _Columns(columns, np.arange(columns + 1), np.arange(columns))
    faults = _binary(faults_matrix, "faults_matrix")
    if faults.width != columns:
        raise InputError(f"faults_matrix has {faults.width:,} columns. Give it the {columns:,} of check_matrix.")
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
    detectors: int,
    observables: int,
    ends: NDArray[np.int64],
    weights: NDArray[np.float64],
    flips: NDArray[np.uint8],
    hidden_flips: NDArray[np.uint8],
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
        hidden_flips=hidden_flips,
    )


def _either(**spellings: ArrayLike | None) -> ArrayLike | None:
    """The value of an argument that has an older name too."""
    given = [value for value in spellings.values() if value is not None]
    if len(given) > 1:
        raise InputError(f"{' and '.join(spellings)} are two names of one argument. Give only the first.")
    return given[0] if given else None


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
    spacelike_weights: ArrayLike | None = None,
    measurement_error_probability: ArrayLike | None = None,
) -> DetectorGraph:
    """`Decoder.from_check_matrix` explains the arguments."""
    weights = _either(weights=weights, spacelike_weights=spacelike_weights)
    measurement_error_probabilities = _either(
        measurement_error_probabilities=measurement_error_probabilities,
        measurement_error_probability=measurement_error_probability,
    )
    checks = _binary(check_matrix, "check_matrix")
    rows, columns = checks.height, checks.width
    rounds = _round_count(repetitions)
    faults = _faults(faults_matrix, columns)
    detectors = rows * rounds
    observables = faults.height
    _check_size(detectors, (columns + rows) * rounds, observables)
    # As in PyMatching, the probabilities do not change the decoding. They are only checked.
    _numbers(error_probabilities, columns, "error_probabilities", "columns")
    _numbers(measurement_error_probabilities, rows, "measurement_error_probabilities", "rows")

    # Every round has the same spacelike edges.
    column_weights = _numbers(weights, columns, "weights", "columns")
    one_round, edge_weights, edge_columns = _edges(checks, column_weights, merge_strategy)
    first_detectors = rows * np.arange(rounds)[:, None, None]
    space_ends = np.where(one_round < 0, detectors, one_round + first_detectors).reshape(-1, 2)
    space_weights = np.tile(edge_weights, rounds)
    column_flips = _packed_columns(faults)
    space_flips = column_flips.take(np.tile(edge_columns, rounds), axis=0)

    # A timelike edge joins a check to itself in the next round, and flips nothing.
    time_ends = np.arange(detectors - rows)[:, None] + [0, rows]
    time_weights = np.tile(_numbers(timelike_weights, rows, "timelike_weights", "rows"), rounds - 1)

    return _graph(
        detectors,
        observables,
        ends=np.concatenate([space_ends, time_ends]),
        weights=np.concatenate([space_weights, time_weights]),
        flips=np.concatenate([space_flips, np.zeros((len(time_ends), space_flips.shape[1]), np.uint8)]),
        hidden_flips=_hidden_flips(checks, column_flips, edge_columns),
    )
