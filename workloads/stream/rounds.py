"""An error model as a few kinds of round."""

import math
import re
import warnings
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
import stim
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from detmatch.decoder.errors import InputError, InputWarning
from detmatch.decoder.stream.tables import Course
from detmatch.workloads.detector_graph import DetectorGraph
from detmatch.workloads.stim_files import MAX_DETECTORS
from detmatch.workloads.stream.folding import Shortened, removed_rounds, repetition, rounds_of, shortened

BOUNDARY = -1
#: An error of a probability above 0.5, as Stim writes it.
_LIKELY = re.compile(r"error(?:\[.*?\])?\((?:1\)|0\.[6-9]|0\.5\d)")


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


def _slices(
    graph: DetectorGraph, rounds: list[NDArray[np.int64]], node: NDArray[np.int64], weights: NDArray[np.int64]
) -> list[Slice]:
    time = np.full(graph.detectors + 1, -1)
    time[np.concatenate(rounds)] = np.repeat(np.arange(len(rounds)), [len(own) for own in rounds])
    kept, swapped = node[graph.u] >= 0, time[graph.v] > time[graph.u]
    later, other = np.where(swapped, graph.v, graph.u)[kept], np.where(swapped, graph.u, graph.v)[kept]
    back = np.where(other == graph.detectors, 0, time[later] - time[other])
    edges = np.column_stack([node[later], node[other], back, weights[kept]])
    order = np.lexsort((*edges.T, time[later]))
    cuts = np.searchsorted(time[later][order], np.arange(1, len(rounds)))
    granted = np.unpackbits(graph.granted_events, count=graph.detectors, bitorder="little")
    parts = zip(rounds, np.split(edges[order], cuts), np.split(graph.flips[kept][order], cuts), strict=True)
    return [Slice(node[own], granted[own], own_edges, flips) for own, own_edges, flips in parts]


def _depth(graph: DetectorGraph, kept: NDArray[np.bool_], nodes: int) -> int:
    links = csr_array((np.ones(len(graph.u)), (graph.u, graph.v)), shape=(graph.detectors + 1,) * 2)
    hops = dijkstra(links, directed=False, indices=graph.detectors)[:-1][kept].max(initial=1)
    return int(hops) if math.isfinite(hops) else math.isqrt(nodes) // 2 + 1


def _event_rate(graph: DetectorGraph, rounds: list[NDArray[np.int64]], kept: NDArray[np.bool_]) -> float:
    bias = np.ones(graph.detectors + 1)
    np.multiply.at(bias, np.concatenate([graph.u, graph.v]), np.tile(1 - 2 * graph.p, 2))
    return max(float((1 - bias[own][kept[own]]).sum()) / 2 for own in rounds)


@dataclass(frozen=True, eq=False)
class RoundModel:
    """`slices` has `lead` rounds, then `period` that repeat, which may be none, and then the last.

    Attributes:
        rounds: The length of the model's own run.
        nodes: The number of places at which some round has a detector that is decoded.
        order: The detectors by round, or None if that is their own order.
        scale: The weight of a unit of log-likelihood.
        depth: The most edges from a detector to the boundary, which is (d - 1) / 2 in a surface code.
        event_rate: The mean number of events in the busiest round.
    """

    slices: list[Slice]
    lead: int
    period: int
    rounds: int
    nodes: int
    order: NDArray[np.int64] | None
    observables: int
    granted_flips: int
    scale: float
    depth: int
    event_rate: float

    @classmethod
    def of(cls, model: stim.DetectorErrorModel, precision: int, drop: bool) -> Self:
        short = shortened(model)
        if found := cls._of(short, precision, drop):
            return found
        if model.num_detectors > MAX_DETECTORS:
            raise InputError(
                f"{model.num_detectors:,} detectors, and their rounds do not repeat, so the limit of {MAX_DETECTORS:,} "
                "applies. Put the rounds in one repeat block, with no error likelier than not."
            )
        whole = cls._of(Shortened(model), precision, drop)
        assert whole is not None
        return whole

    @classmethod
    def _of(cls, short: Shortened[stim.DetectorErrorModel], precision: int, drop: bool) -> Self | None:
        with warnings.catch_warnings():
            # Whoever read the whole model has given these.
            warnings.simplefilter("ignore", InputWarning)
            graph = DetectorGraph.from_model(short.program)
        (rounds, places), kept = rounds_of(short.program.get_detector_coordinates()), graph.kept(drop)
        number = {place: node for node, place in enumerate(sorted({places[d] for d in np.flatnonzero(kept)}))}
        node = np.array([*(number[place] if kept[d] else -1 for d, place in enumerate(places)), BOUNDARY])
        slices = _slices(graph, rounds, node, graph.odds_weights(precision))
        # What is taken for granted depends on the number of rounds.
        likely = _LIKELY.search(str(short.program))
        lead, period = (len(slices) - 1, 0) if likely else repetition([each.key for each in slices[:-1]])
        if (removed := removed_rounds(short, rounds, lead, period)) is None:
            return None
        order, nodes = np.concatenate(rounds), max(1, len(number))
        return cls(
            [*slices[: lead + period], slices[-1]], lead, period, len(rounds) + removed, nodes,
            None if np.all(np.diff(order) == 1) else order, graph.observables,
            int.from_bytes(graph.granted_flips.tobytes(), "little"), graph.odds_scale(precision),
            _depth(graph, kept, nodes), _event_rate(graph, rounds, kept),
        )  # fmt: skip

    def index(self, round: int) -> int:
        """Where in `slices` a round is, in a run that does not end unless the model must."""
        return round if round < self.lead or not self.period else self.lead + (round - self.lead) % self.period

    def arrivals(self) -> NDArray[np.int64]:
        """For each detector of the model's own run, a number that rises with its round and node; or -1 if dropped."""
        slices = enumerate([*(self.slices[self.index(round)] for round in range(self.rounds - 1)), self.slices[-1]])
        keys = np.concatenate([np.where(own.nodes < 0, -1, round * self.nodes + own.nodes) for round, own in slices])
        return keys if self.order is None else keys[np.argsort(self.order)]

    def course(self, lead: int) -> Course:
        """With a kind for each of `lead` rounds, which is at least the model's own."""
        return Course.of(lead, self.period, self.rounds, self.lead + 1)
