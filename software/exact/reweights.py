"""From a user's `edge_reweights` to the changes that the kernels make for each shot."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from detmatch.decoder.errors import InputError
from detmatch.decoder.exact.compiled.model import ABSENT, CHANGE, Changes
from detmatch.decoder.kernels.model_text import NOWHERE
from detmatch.workloads.detector_graph import DetectorGraph, EdgeFinder

_NO_ROWS = np.zeros((0, 3))
#: A greedy potential is at most twice a weight, and must not reach along an edge that is absent.
_HEAVIEST = ABSENT // 2
_ROW = "Give rows of (detector, detector or -1, weight)."


def _rows_of(shot: int, given: Any) -> NDArray[np.float64]:
    try:
        rows = _NO_ROWS if given is None else np.asarray(given, np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"edge_reweights, shot {shot}: this is no table of numbers. {_ROW}") from None
    if rows.ndim == 2 and rows.shape[1] == 3:
        return rows
    if rows.size:
        raise InputError(f"edge_reweights, shot {shot}: the table has shape {rows.shape}. {_ROW}")
    return _NO_ROWS


def _tables_of(reweights: Iterable[Any], shots: int) -> list[NDArray[np.float64]]:
    remedy = "Give a list with a table of rows, or None, for each shot."
    try:
        entries = list(reweights)
    except TypeError:
        raise InputError(f"edge_reweights is of type {type(reweights).__name__}, and no list. {remedy}") from None
    if len(entries) != shots:
        raise InputError(f"edge_reweights has {len(entries):,} entries for {shots:,} shots. {remedy}")
    return [_rows_of(shot, given) for shot, given in enumerate(entries)]


class Reweighter:
    """`scale` is the integer weight of one unit of the user's."""

    def __init__(self, graph: DetectorGraph, scale: float) -> None:
        if graph.lost_granted_edges:
            raise InputError(
                "this decoder's pickle does not say which errors are likelier than not, and edge_reweights needs "
                "that. Make the decoder again from its model."
            )
        self._boundary = graph.detectors
        self._scale = scale
        self._finder = EdgeFinder(graph)

    def changes(self, reweights: Iterable[Any], shots: int) -> Changes:
        """`reweights` has a table of rows, or None, for each shot. A row is two detectors and a weight."""
        tables = _tables_of(reweights, shots)
        first = np.cumsum([0, *map(len, tables)])
        rows = np.concatenate([_NO_ROWS, *tables])

        def require(good: NDArray[np.bool_], complaint: str) -> None:
            if not good.all():
                index = int(np.argmin(good))
                shot = int(np.searchsorted(first, index, "right")) - 1
                row = ", ".join(f"{value:.10g}" for value in rows[index])
                raise InputError(f"edge_reweights, shot {shot}, row {index - first[shot]} ({row}): {complaint}")

        ends = rows[:, :2].T
        known = (ends >= -1) & (ends < self._boundary) & (ends == np.floor(ends))
        require(known[0] & known[1], f"no such detector. Use 0 to {self._boundary - 1}, or -1 for the boundary.")
        edges = self._finder.between(*np.where(ends < 0, self._boundary, ends).astype(np.int64))
        require(edges != NOWHERE, "the model has no such edge. Add one, with a probability above 0.")

        weights = rows[:, 2]
        most = _HEAVIEST / self._scale
        removed = weights == np.inf
        require(
            removed | (np.abs(weights) <= most),
            f"the weight is out of range. Use {-most:.3g} to {most:.3g}, or inf to take the edge away.",
        )
        changes = np.empty(len(rows), CHANGE)
        changes["edge"] = edges
        changes["weight"] = np.where(removed, ABSENT, np.rint(self._scale * np.abs(weights)))
        changes["granted"] = weights < 0
        return Changes(first, changes)
