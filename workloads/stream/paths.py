"""The shortest paths from one round of a run to the rounds before it."""

import functools
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from detmatch.decoder.graph import NO_PATH
from detmatch.workloads.path_tables import UNREACHABLE, ShortestPaths
from detmatch.workloads.stream.rounds import RoundModel


class Rows(NamedTuple):
    """The paths from one round. Weights are NO_PATH where there is none, and flips are bit-packed.

    Attributes:
        weights, flips: By the number of rounds back, the earlier node, and this round's node.
        boundary, boundary_flips: By this round's node.
        extents: The `RoundModel.extent` of this round, and of each before it.
    """

    weights: NDArray[np.int64]
    flips: NDArray[np.uint8]
    boundary: NDArray[np.int64]
    boundary_flips: NDArray[np.uint8]
    extents: tuple[int, ...]


class RoundPaths:
    """The paths that span fewer than `width` rounds. Each may stray `width` rounds beyond its ends."""

    def __init__(self, model: RoundModel, width: int) -> None:
        self.model, self.width = model, width
        alike = {each.key: index for index, each in enumerate(model.slices)}
        self._alike = [alike[each.key] for each in model.slices]
        self._rows = functools.lru_cache(maxsize=64)(self._search)

    def _search(self, indices: tuple[int, ...], own: int) -> Rows:
        """From round `own` of the graph of these slices."""
        nodes = self.model.nodes
        graph, weights = self.model.stacked(indices)
        search = ShortestPaths(graph, weights, np.arange(graph.detectors + 1, dtype=np.int32))
        lengths, flips = search.paths(np.append(nodes * own + np.arange(nodes), graph.detectors))
        found = np.where(lengths == UNREACHABLE, NO_PATH, lengths.astype(np.int64))

        # The last source is the boundary.
        earlier_rounds = np.arange(own, max(-1, own - self.width), -1)
        targets = nodes * earlier_rounds[:, None] + np.arange(nodes)
        return Rows(
            weights=np.moveaxis(found[:nodes, targets], 0, 2),
            flips=np.moveaxis(flips[:nodes, targets], 0, 2),
            boundary=found[nodes, targets[0]],
            boundary_flips=flips[nodes, targets[0]],
            extents=tuple(self.model.extent(indices[round]) for round in earlier_rounds),
        )

    def rows(self, round: int, length: int | None = None) -> Rows:
        """In a run of this `length`. Without one the run goes on, unless the model has only one length."""
        model = self.model
        if length is None and not model.period:
            length = model.rounds
        start, stop = max(0, round - 2 * self.width), round + self.width + 1
        indices = [model.index(each) for each in range(start, min(stop, length or stop))]
        if length is not None and length <= stop:
            indices[-1] = len(model.slices) - 1
        return self._rows(tuple(self._alike[index] for index in indices), round - start)
