"""An error model as a few kinds of round."""

import functools
import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
import stim
from numpy.typing import NDArray

from detmatch.decoder.errors import InputError, InputWarning
from detmatch.decoder.stream.tables import Succession
from detmatch.workloads.detector_graph import DetectorGraph
from detmatch.workloads.stim_files import MAX_DETECTORS
from detmatch.workloads.stream.folding import Place, Shortened, removed_rounds, repetition, rounds_of, shortened

BOUNDARY = -1
#: An error of a probability above 0.5, as Stim writes it.
_LIKELY = re.compile(r"error(?:\[.*?\])?\((?:1\)|0\.[6-9]|0\.5\d)")


class Reading(NamedTuple):
    """How to read a model.

    Attributes:
        precision, drop, time_axis: As the keys `high_precision`, `drop` and `time_axis`, with no `auto`.
        compact: Whether the model may be `compact`, where nodes by place would leave its blocks nearly empty.
        one_length: Whether to ignore that the rounds repeat.
    """

    precision: int
    drop: bool
    time_axis: int
    compact: bool = True
    one_length: bool = False


class Slice(NamedTuple):
    """One round.

    Attributes:
        nodes, granted: For each of its detectors, the node or -1, and whether its event is taken for granted.
        edges: A row for each edge whose later end is here: that node, the other or BOUNDARY, how many rounds back
            the other is, and the weight.
        flips: Each edge's observables, bit-packed.
    """

    nodes: NDArray[np.int64]
    granted: NDArray[np.uint8]
    edges: NDArray[np.int64]
    flips: NDArray[np.uint8]

    @property
    def key(self) -> tuple[bytes, ...]:
        return tuple(part.tobytes() for part in self)

    @property
    def decoded(self) -> NDArray[np.int64]:
        """The nodes that this round has."""
        return self.nodes[self.nodes >= 0]

    @property
    def rounds_back(self) -> NDArray[np.int64]:
        """For each edge, how many rounds back its other end is."""
        _, _, back, _ = self.edges.T
        return back

    @property
    def longest_edge(self) -> int:
        """The most rounds back that an edge goes."""
        return int(self.rounds_back.max(initial=0))


def _nodes_by_place(places: list[Place], kept: NDArray[np.bool_]) -> NDArray[np.int64]:
    """Each detector's node, or -1 if it is dropped, and then BOUNDARY."""
    all_places = sorted({places[detector] for detector in np.flatnonzero(kept)})
    number = {place: node for node, place in enumerate(all_places)}
    return np.array([*(number[place] if kept[detector] else -1 for detector, place in enumerate(places)), BOUNDARY])


def _are_sparse(node: NDArray[np.int64], rounds: list[NDArray[np.int64]]) -> bool:
    """Whether the usual round has under half of the places, as in a Floquet code."""
    return 2 * np.median([np.count_nonzero(node[own] >= 0) for own in rounds]) < node.max() + 1


def _nodes_by_round(node: NDArray[np.int64], rounds: list[NDArray[np.int64]]) -> NDArray[np.int64]:
    """The same nodes in the same order, numbered from 0 in each round."""
    renumbered = node.copy()
    for own in rounds:
        decoded = own[node[own] >= 0]
        renumbered[decoded] = np.argsort(np.argsort(node[decoded]))
    return renumbered


def _slices(
    graph: DetectorGraph, rounds: list[NDArray[np.int64]], node: NDArray[np.int64], weights: NDArray[np.int64]
) -> list[Slice]:
    # The boundary comes before every round, so it is never an edge's later end.
    time = np.full(graph.detectors + 1, -1)
    time[np.concatenate(rounds)] = np.repeat(np.arange(len(rounds)), [len(own) for own in rounds])
    kept = node[graph.u] >= 0
    swapped = time[graph.v] > time[graph.u]
    later = np.where(swapped, graph.v, graph.u)[kept]
    other = np.where(swapped, graph.u, graph.v)[kept]
    back = np.where(other == graph.detectors, 0, time[later] - time[other])
    edges = np.column_stack([node[later], node[other], back, weights[kept]])

    # Sorted within each round, so that rounds that are alike have equal arrays.
    order = np.lexsort((*edges.T, time[later]))
    cuts = np.searchsorted(time[later][order], np.arange(1, len(rounds)))
    granted = np.unpackbits(graph.granted_events, count=graph.detectors, bitorder="little")
    parts = zip(rounds, np.split(edges[order], cuts), np.split(graph.flips[kept][order], cuts), strict=True)
    return [Slice(node[own], granted[own], own_edges, flips) for own, own_edges, flips in parts]


def _event_rates(graph: DetectorGraph, rounds: list[NDArray[np.int64]], kept: NDArray[np.bool_]) -> list[float]:
    """The mean number of decoded events in each round."""
    # A detector fires with probability (1 - bias) / 2, where its bias is the product of 1 - 2p over its edges.
    bias = np.ones(graph.detectors + 1)
    np.multiply.at(bias, np.concatenate([graph.u, graph.v]), np.tile(1 - 2 * graph.p, 2))
    return [float((1 - bias[own][kept[own]]).sum()) / 2 for own in rounds]


def _can_stretch(program: stim.DetectorErrorModel, slices: list[Slice]) -> bool:
    """Whether more turns of the rounds that repeat would make the model of a longer run."""
    if _LIKELY.search(str(program)):
        # What is taken for granted depends on the number of rounds.
        return False
    # A check that is read at the end and spans the run, as a yoke does, would get more edges.
    longest_before = max((each.longest_edge for each in slices[:-1]), default=0)
    return slices[-1].longest_edge <= max(longest_before, len(slices) // 2)


@dataclass(frozen=True, eq=False)
class RoundModel:
    """`slices` has `lead` rounds, then `period` that repeat, which may be none, and then the last.

    Attributes:
        rounds: The length of the model's own run.
        nodes: The most detectors that a round has room for, of those that are decoded.
        compact: Whether each round numbers its nodes from 0. Otherwise a node is a place, in every round.
        order: The detectors by round, or None if that is their own order.
        scale: The weight of a unit of log-likelihood.
        event_rates: The mean number of events in each slice.
    """

    slices: list[Slice]
    lead: int
    period: int
    rounds: int
    nodes: int
    compact: bool
    order: NDArray[np.int64] | None
    observables: int
    granted_flips: int
    scale: float
    event_rates: list[float]
    reading: Reading

    @classmethod
    def of(cls, model: stim.DetectorErrorModel, reading: Reading) -> Self:
        if found := cls._of(shortened(model), reading):
            return found
        if model.num_detectors > MAX_DETECTORS:
            raise InputError(
                f"{model.num_detectors:,} detectors, and their rounds do not repeat, so the limit of {MAX_DETECTORS:,} "
                "applies. Put the rounds in one repeat block, with no error likelier than not."
            )
        whole = cls._of(Shortened(model), reading)
        assert whole is not None
        return whole

    @classmethod
    def _of(cls, short: Shortened[stim.DetectorErrorModel], reading: Reading) -> Self | None:
        """None if the rounds that were cut out are not whole periods of those that are left."""
        with warnings.catch_warnings():
            # Whoever read the whole model has given these.
            warnings.simplefilter("ignore", InputWarning)
            graph = DetectorGraph.from_model(short.program)
        rounds, places = rounds_of(short.program.get_detector_coordinates(), reading.time_axis)
        kept = graph.kept(reading.drop)
        node = _nodes_by_place(places, kept)
        compact = bool(reading.compact and _are_sparse(node, rounds))
        if compact:
            node = _nodes_by_round(node, rounds)
        slices = _slices(graph, rounds, node, graph.odds_weights(reading.precision))

        lead, period = len(slices) - 1, 0
        if not reading.one_length and _can_stretch(short.program, slices):
            lead, period = repetition([each.key for each in slices[:-1]])
        removed = removed_rounds(short, rounds, lead, period)
        if removed is None:
            return None

        order = np.concatenate(rounds)
        rates = _event_rates(graph, rounds, kept)
        return cls(
            slices=[*slices[: lead + period], slices[-1]],
            lead=lead,
            period=period,
            rounds=len(rounds) + removed,
            nodes=max(1, int(node.max()) + 1),
            compact=compact,
            order=None if np.all(np.diff(order) == 1) else order,
            observables=graph.observables,
            granted_flips=int.from_bytes(graph.granted_flips.tobytes(), "little"),
            scale=graph.odds_scale(reading.precision),
            event_rates=[*rates[: lead + period], rates[-1]],
            reading=reading,
        )

    @property
    def median_edge(self) -> int:
        """The weight that the scale gives it."""
        return (3 << self.reading.precision) // 4

    @functools.cached_property
    def longest_edge(self) -> int:
        """The most rounds between the ends of an edge."""
        return max(each.longest_edge for each in self.slices)

    def extent(self, index: int) -> int:
        """How many of a block's rows or columns this slice can read."""
        return max(1, len(self.slices[index].decoded)) if self.compact else self.nodes

    def index(self, round: int) -> int:
        """Where in `slices` a round is, in a run that does not end unless the model must."""
        if round < self.lead or not self.period:
            return round
        return self.lead + (round - self.lead) % self.period

    def run_of(self, rounds: int) -> list[int]:
        """Where in `slices` each round of a run of this length is."""
        return [*map(self.index, range(rounds - 1)), len(self.slices) - 1]

    def length_from(self, least: int) -> int:
        """The shortest run of at least so many rounds that the model has; or its only one."""
        if not self.period:
            return self.rounds
        return least + (self.rounds - least) % self.period

    def stacked(self, indices: Sequence[int]) -> tuple[DetectorGraph, NDArray[np.int64]]:
        """The graph of these slices in a row, and its edges' weights. Node n of the k-th is vertex k * nodes + n.

        Edges to rounds before the first are left out.
        """
        slices = [self.slices[index] for index in indices]
        vertices = self.nodes * len(slices)
        time = np.repeat(np.arange(len(slices)), [len(each.edges) for each in slices])
        later, other, back, weights = np.concatenate([each.edges for each in slices]).T
        inside = time >= back
        later_end = (self.nodes * time + later)[inside]
        other_end = np.where(other == BOUNDARY, vertices, self.nodes * (time - back) + other)[inside]
        nothing = np.zeros(0, np.uint8)
        graph = DetectorGraph(
            detectors=vertices,
            observables=self.observables,
            u=np.minimum(later_end, other_end),
            v=np.maximum(later_end, other_end),
            p=np.zeros(len(later_end)),
            flips=np.concatenate([each.flips for each in slices])[inside],
            granted_events=nothing,
            granted_flips=nothing,
        )
        return graph, weights[inside]

    def mean_events(self, rounds: int) -> float:
        """In the busiest stretch of so many rounds."""
        length = self.length_from(len(self.slices) + rounds)
        totals = np.cumsum([0, *(self.event_rates[index] for index in self.run_of(length))])
        stretch = min(rounds, length)
        return float((totals[stretch:] - totals[:-stretch]).max())

    def arrivals(self) -> NDArray[np.int64]:
        """For each detector of the model's own run, a number that rises with its round and node; or -1 if dropped."""
        slices = enumerate(self.slices[index] for index in self.run_of(self.rounds))
        keys = np.concatenate([np.where(own.nodes < 0, -1, round * self.nodes + own.nodes) for round, own in slices])
        return keys if self.order is None else keys[np.argsort(self.order)]

    def succession(self, lead: int) -> Succession:
        """With a kind for each of `lead` rounds, which is at least the model's own."""
        return Succession.of(lead, self.period, self.rounds, self.lead + 1)
