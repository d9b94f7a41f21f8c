"""Where to draw a model's detectors: at their coordinates, or failing those by the shape of the detector graph."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components, dijkstra

from detmatch.workloads.detector_graph import DetectorGraph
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
    _, part = connected_components(neighbours)
    drawn_parts = np.unique(part[list(fired)]) if fired else [np.bincount(part).argmax()]
    points = np.full((neighbours.shape[0], 2), np.nan)
    top = 0.0
    for number in drawn_parts:
        members = np.flatnonzero(part == number)
        own = _unfolded(neighbours[members][:, members])
        points[members] = own - [0, own[:, 1].min() - top]
        top += np.ptp(own[:, 1]) + 1.5
    return points


class _Neighbourhood:
    """Which detectors an error joins to each other, and the `rim` of those that one joins to the boundary."""

    def __init__(self, graph: DetectorGraph) -> None:
        inner = graph.v < graph.detectors
        u = graph.u[inner].astype(np.int32)
        v = graph.v[inner].astype(np.int32)
        one_way = sparse.csr_array((np.ones(len(u)), (u, v)), shape=(graph.detectors,) * 2)
        self.matrix = one_way + one_way.T
        self.rim = graph.u[~inner]
        self._degree = np.bincount(np.concatenate([u, v]), minlength=graph.detectors)

    def away(self, values: Points) -> Points:
        """Along one coordinate, from the middle of each detector's neighbours to the detector."""
        return (self._degree * values - self.matrix @ values) / np.maximum(1, self._degree)


def _steps(directions: Points, length: float) -> Points:
    """Steps of one length. Where there is no direction, they go up."""
    sizes = np.linalg.norm(directions, axis=1, keepdims=True)
    return length * np.where(sizes > 1e-9, directions / np.maximum(sizes, 1e-9), [0, 1])


def _coordinates(workload: Workload) -> Points | None:
    """The rows x, y and round, or None if the model's coordinates cannot place its detectors."""
    listed = workload.model.get_detector_coordinates()
    rows = [listed[detector] for detector in range(workload.graph.detectors)]
    known = min(map(len, rows))
    if known < 2:
        return None
    coordinates = np.array([(row[0], row[1] if known > 2 else 0, row[-1]) for row in rows]).T
    usable = np.isfinite(coordinates).all() and np.ptp(coordinates, axis=1).any()
    return coordinates if usable else None


def _view_by_shape(near: _Neighbourhood, fired: Sequence[int]) -> Projection:
    points = _by_shape(near.matrix, fired)
    outward = _steps(np.column_stack([near.away(axis) for axis in points.T]), 0.6)
    return Projection(points, outward, "no coordinates: placed by the shape of the detector graph", "", square=True)


def _view_from_above(near: _Neighbourhood, x: Points, y: Points, t: Points) -> Projection:
    points = np.column_stack([_shifted(x, t), _shifted(y, t)])
    # Straight out, as a slanted step would seem to end at another detector.
    offset = np.column_stack([x - x.mean(), y - y.mean()])
    outer_axis = np.abs(offset * np.column_stack([near.away(x), near.away(y)])).argmax(axis=1)
    outward = _steps(np.eye(2)[outer_axis] * offset, 0.6 * max(_pitch(x), _pitch(y)))
    across = "x (later rounds up and right)" if np.ptp(t) else "x"
    return Projection(points, outward, across, "y", square=True)


def _view_over_time(near: _Neighbourhood, x: Points, y: Points, t: Points) -> Projection:
    """It keeps the axis along which errors reach the boundary."""
    places = {"x": x, "y": y}
    shown, hidden = sorted(places, key=lambda name: -np.abs(near.away(places[name])[near.rim]).sum())
    side = places[shown]
    outward = _steps(np.column_stack([np.zeros_like(side), side - side.mean()]), 0.7 * _pitch(side))
    across = "round"
    if np.ptp(places[hidden]):
        t = _shifted(t, places[hidden])
        across += f" (spread by {hidden})"
    return Projection(np.column_stack([t, side]), outward, across, shown, square=False)


def views_of(workload: Workload, fired: Sequence[int]) -> list[Projection]:
    """A detector's first two coordinates are its place, and its last is its round."""
    if not workload.graph.detectors:
        return []
    near = _Neighbourhood(workload.graph)
    coordinates = _coordinates(workload)
    if coordinates is None:
        return [_view_by_shape(near, fired)]
    x, y, t = coordinates
    views = []
    if np.ptp(y) or not np.ptp(t):
        views.append(_view_from_above(near, x, y, t))
    if np.ptp(t):
        views.append(_view_over_time(near, x, y, t))
    return views
