"""How many rounds a model's window and band must span, from the weights of its paths.

Take the detector that is furthest from the boundary, and call that weight the *depth*. It is about half the weight of
a logical error, so a chain of errors much heavier than it is rarer than a logical error is. The band must hold every
chain that is not so heavy.

The history must be so long that rounds still to come seldom change the matching of those that are committed. They can
do so along any path of which half the edges have errors, as they can make a logical error. That is likelier than its
weight says where edges are cheap, because there are many ways to choose the half. So the history goes by *confusion*,
the Bhattacharyya weight -ln(2 sqrt(p (1 - p))) of each edge.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from detmatch.decoder.settings import MAX_SPAN
from detmatch.workloads.stream.rounds import RoundModel

#: The band holds each path up to the depth and this many median edges.
_BAND_MARGIN = 2
#: A path across the history has this many depths. On the surface code that is d - 1 rounds, which keep the logical
#: errors within 3% of the whole run's, as d - 2 barely do.
_HISTORY_DEPTHS = 1.7
#: Where the boundary is far or missing, these stand in for the depth, unless a round is wider: the probability of a
#: chain of errors, and of confusion across the history.
_NEGLIGIBLE_CHAIN, _NEGLIGIBLE_CONFUSION = 1e-9, 1e-6


class Needs(NamedTuple):
    """The least `history` and `band` that serve a model. Chains up to the weight `likely` are within that band."""

    history: int
    band: int
    likely: float

    @property
    def can_be_met(self) -> bool:
        return max(self.history, self.band) <= MAX_SPAN


class _Run:
    """The graph of a run that is long enough to show every span up to MAX_SPAN, or of the model's only run.

    Its edges have their weights, or else their `confusion` on the same scale.
    """

    def __init__(self, model: RoundModel, *, confusion: bool = False) -> None:
        self._model = model
        self._indices = model.run_of(model.length_from(len(model.slices) + MAX_SPAN + 1))
        graph, weights = model.stacked(self._indices)
        lengths = weights.astype(float)
        if confusion:
            half_odds = lengths / model.scale / 2
            lengths = model.scale * np.maximum(0, np.logaddexp(half_odds, -half_odds) - math.log(2))
        ends = graph.u.astype(np.int32), graph.v.astype(np.int32)
        self._boundary = graph.detectors
        self._lengths = csr_array((lengths, ends), shape=(graph.detectors + 1,) * 2)

    def _between(self, start: int, stop: int) -> csr_array:
        """The edges among the rounds from `start` to before `stop`."""
        vertices = slice(start * self._model.nodes, min(stop * self._model.nodes, self._boundary))
        return self._lengths[vertices, vertices]

    def _nodes(self, round: int) -> NDArray[np.int64]:
        return self._model.slices[self._indices[round]].decoded

    def _furthest_from_boundary(self) -> float:
        """The weight of the heaviest shortest path to the boundary, which is infinite if some detector has none."""
        distances = dijkstra(self._lengths, directed=False, indices=self._boundary)[:-1]
        by_round = distances.reshape(-1, self._model.nodes)
        return max(float(row[self._nodes(round)].max(initial=0)) for round, row in enumerate(by_round))

    def _width_of_a_round(self) -> float:
        """The weight of a long path between detectors of the fullest round, that stays near that round."""
        sizes = np.array([len(self._nodes(round)) for round in range(len(self._indices))])
        fullest = np.flatnonzero(sizes == sizes.max())
        round = int(fullest[len(fullest) // 2])
        start = max(0, round - self._model.longest_edge)
        lengths = self._between(start, round + self._model.longest_edge + 1)
        vertices = (round - start) * self._model.nodes + self._nodes(round)
        parts = connected_components(lengths, directed=False)[1][vertices]
        one_of_each_part = vertices[np.unique(parts, return_index=True)[1]]
        return float(dijkstra(lengths, directed=False, indices=one_of_each_part, min_only=True)[vertices].max())

    def depth(self, cap_nats: float) -> float:
        """The furthest that a detector is from the boundary, but at most the cap or a round's width if that is more."""
        furthest, most = self._furthest_from_boundary(), cap_nats * self._model.scale
        if furthest <= most:
            return furthest
        return min(furthest, max(most, self._width_of_a_round()))

    def _span_from(self, round: int, weight: float) -> int:
        if not len(sources := self._nodes(round)):
            return 0
        lengths = self._between(round, round + MAX_SPAN + 2)
        distances = dijkstra(lengths, directed=False, indices=sources, min_only=True, limit=weight)
        return int(np.flatnonzero(distances <= weight).max()) // self._model.nodes

    def longest_span(self, weight: float) -> int:
        """The most rounds between the ends of a path of at most this weight. It stops counting past MAX_SPAN."""
        # A path is searched for from its earliest round. That is each different round once, and then the last two
        # rounds and those that an edge from them goes back to.
        first_rounds = range(len(self._model.slices) - 1)
        last_rounds = range(max(0, len(self._indices) - 2 - self._model.longest_edge), len(self._indices))
        return max(self._span_from(round, weight) for round in {*first_rounds, *last_rounds})


def needs_of(model: RoundModel, future_step: int) -> Needs:
    """`future_step` is what each round of an event's age adds to the weight of its path to the future."""
    by_weight, by_confusion = _Run(model), _Run(model, confusion=True)
    depth = by_weight.depth(-math.log(_NEGLIGIBLE_CHAIN))
    likely = depth + _BAND_MARGIN * model.median_edge
    band = max(1, by_weight.longest_span(likely), model.longest_edge)

    across_history = _HISTORY_DEPTHS * by_confusion.depth(-math.log(_NEGLIGIBLE_CONFUSION) / _HISTORY_DEPTHS)
    history = max(
        band,
        # The window's newest rounds are not whole, as edges from later ones may still end in them.
        by_confusion.longest_span(across_history) + max(1, model.longest_edge),
        # Where edges in time are dear, the future would else look cheaper to a committing event than its partner does.
        # Such an event is at least history + 1 steps from the future.
        math.ceil(_HISTORY_DEPTHS * depth / future_step) - 1,
    )
    if not model.period:
        # With this history, even a stride of 1 holds the whole run.
        history = min(history, max(1, model.rounds - 1))
    return Needs(history, band, likely)


def band_by_edges(model: RoundModel) -> int:
    """What `band = "auto"` means with `table_version = 1`: two more than the most edges to the boundary."""
    indices = model.run_of(model.length_from(min(model.rounds, len(model.slices) + MAX_SPAN)))
    graph, _ = model.stacked(indices)
    links = csr_array((np.ones(len(graph.u)), (graph.u, graph.v)), shape=(graph.detectors + 1,) * 2)
    hops = dijkstra(links, directed=False, indices=graph.detectors)[:-1].reshape(-1, model.nodes)
    most = max(row[model.slices[index].decoded].max(initial=1) for index, row in zip(indices, hops, strict=True))
    return 2 + (int(most) if math.isfinite(most) else math.isqrt(model.nodes) // 2 + 1)
