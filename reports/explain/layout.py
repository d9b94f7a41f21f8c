"""Where to draw a model's detectors: at their coordinates, or failing those by the shape of the detector graph."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components, dijkstra

from detmatch.workloads.workload import Workload

Points = NDArray[np.float64]
_PIVOTS = 16


class Projection(NamedTuple):
    """`points` has a row for each detector, NaN if it is not drawn. `outward` is the step from it to the boundary."""

    points: Points
    outward: Points
    across: str
    up: str
    square: bool


def _pitch(values: Points) -> float:
    """The usual step between the values of one coordinate."""
    steps = np.diff(np.unique(values))
    return float(np.median(steps)) if len(steps) else 1.0


def _shifted(values: Points, by: Points) -> Points:
    """Spread over half a step by a coordinate that the view hides, so that no detector covers another."""
    return values + 0.5 * _pitch(values) * ((by - by.min()) / (np.ptp(by) or 1) - 0.5)


def _unfolded(neighbours: sparse.csr_array) -> Points:
    """A connected graph in the plane, by classical scaling of the hops from a few pivots that lie far apart."""
    hops = [dijkstra(neighbours, indices=0, unweighted=True)]
    while len(hops) < min(_PIVOTS, neighbours.shape[0]):
        hops.append(dijkstra(neighbours, indices=int(np.min(hops, axis=0).argmax()), unweighted=True))
    squares = np.square(hops).T
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    vectors, sizes, _ = np.linalg.svd(centred, full_matrices=False)
    points = np.zeros((len(squares), 2))
    points[:, : len(sizes)] = (vectors * sizes)[:, :2]
    return points * np.max(hops) / (np.ptp(points[:, 0]) or 1)


def _by_shape(neighbours: sparse.csr_array, fired: Sequence[int]) -> Points:
    """The parts that hold an event, or else the largest, one above another. An edge is about 1 long."""
    part, points, top = connected_components(neighbours)[1], np.full((neighbours.shape[0], 2), np.nan), 0.0
    for number in np.unique(part[list(fired)]) if fired else [np.bincount(part).argmax()]:
        members = np.flatnonzero(part == number)
        own = _unfolded(neighbours[members][:, members])
        points[members] = own - [0, own[:, 1].min() - top]
        top += np.ptp(own[:, 1]) + 1.5
    return points


def views_of(workload: Workload, fired: Sequence[int]) -> list[Projection]:
    """A detector's first two coordinates are its place, and its last is its round."""
    graph, listed = workload.graph, workload.model.get_detector_coordinates()
    if not graph.detectors:
        return []
    inner = graph.v < graph.detectors
    ends = graph.u[inner].astype(np.int32), graph.v[inner].astype(np.int32)
    neighbours = sparse.csr_array((np.ones(len(ends[0])), ends), shape=(graph.detectors,) * 2)
    neighbours, degree = neighbours + neighbours.T, np.bincount(np.concatenate(ends), minlength=graph.detectors)

    def away(values: Points) -> Points:
        """From the middle of a detector's neighbours to the detector."""
        return (degree * values - neighbours @ values) / np.maximum(1, degree)

    def steps(directions: Points, length: float) -> Points:
        sizes = np.linalg.norm(directions, axis=1, keepdims=True)
        return length * np.where(sizes > 1e-9, directions / np.maximum(sizes, 1e-9), [0, 1])

    rows = [listed[detector] for detector in range(graph.detectors)]
    known = min(map(len, rows))
    x, y, t = np.array([(r[0], r[1] if known > 2 else 0, r[-1]) for r in rows] if known > 1 else [(0, 0, 0)]).T
    if known < 2 or not np.isfinite([x, y, t]).all() or not any(map(np.ptp, (x, y, t))):
        points = _by_shape(neighbours, fired)
        outward = steps(np.column_stack([away(points[:, 0]), away(points[:, 1])]), 0.6)
        return [Projection(points, outward, "no coordinates: placed by the shape of the detector graph", "", True)]

    flat, views = np.zeros_like(x), []
    # The view over time keeps the axis along which errors reach the boundary.
    rim = graph.u[~inner]
    (side, name), (hidden, other) = sorted([(x, "x"), (y, "y")], key=lambda axis: -np.abs(away(axis[0])[rim]).sum())
    if np.ptp(y) or not np.ptp(t):
        points, hint = np.column_stack([_shifted(x, t), _shifted(y, t)]), " (later rounds up and right)"
        # Straight out, as a slanted step would seem to end at another detector.
        offset = np.column_stack([x - x.mean(), y - y.mean()])
        straight = np.eye(2)[np.abs(offset * np.column_stack([away(x), away(y)])).argmax(axis=1)]
        outward = steps(straight * offset, 0.6 * max(_pitch(x), _pitch(y)))
        views.append(Projection(points, outward, "x" + (hint if np.ptp(t) else ""), "y", True))
    if np.ptp(t):
        outward = steps(np.column_stack([flat, side - side.mean()]), 0.7 * _pitch(side))
        points = np.column_stack([_shifted(t, hidden) if np.ptp(hidden) else t, side])
        views.append(
            Projection(points, outward, "round" + (f" (spread by {other})" if np.ptp(hidden) else ""), name, False)
        )
    return views
