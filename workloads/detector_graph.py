"""From an error model to the detector graph: the input rules for edges."""

import math
import warnings
from dataclasses import dataclass
from typing import Self

import numpy as np
import stim
from numpy.typing import NDArray

from detmatch.decoder.errors import InputWarning
from detmatch.decoder.kernels.grouping import number_keys, number_parts
from detmatch.decoder.kernels.model_text import NOWHERE
from detmatch.workloads.model_parts import read_parts
from detmatch.workloads.stim_files import check_size

_IMPROBABLE = math.log(1e6)


def first_appearances(keys: NDArray[np.int64]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Number the distinct keys as they first appear. Returns each key's number, and the first place of each number."""
    # A hash table is much quicker than sorting.
    slots = np.zeros(2 << len(keys).bit_length(), np.int32)
    numbers, firsts = np.empty((2, len(keys)), np.int64)
    return numbers, firsts[: number_keys(keys, slots, numbers, firsts)]


def _merge(keys: NDArray[np.int64], p: NDArray[np.float64]) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    """For each distinct key in order, its first row and the chance that an odd number of its errors happen."""
    group, first = first_appearances(keys)
    with np.errstate(divide="ignore"):
        bias = np.bincount(group, weights=np.log1p(-2 * p), minlength=len(first))
    order = np.argsort(keys[first])
    return first[order], -np.expm1(bias[order]) / 2


def _median(values: NDArray[np.float64]) -> float:
    """As `np.median`, which takes ten times as long on a small model."""
    middle = [(len(values) - 1) // 2, len(values) // 2]
    low, high = np.partition(values, middle)[middle].tolist()
    return (low + high) / 2


def log_odds(p: NDArray[np.float64]) -> NDArray[np.float64]:
    """ln((1 - p) / p), in a form that holds for the smallest p too."""
    return np.log1p(-p) - np.log(p)


def odd_rows(rows: NDArray[np.int64]) -> NDArray[np.int64]:
    """The rows that appear an odd number of times, sorted."""
    if not len(rows):
        return rows
    distinct, counts = np.unique(rows, axis=0, return_counts=True)
    return distinct[counts % 2 == 1]


def connected_parts(nodes: int, u: NDArray[np.int64], v: NDArray[np.int64]) -> NDArray[np.int32]:
    """Each node's part. An edge whose `v` is `nodes` leads to the boundary, and joins nothing."""
    part = np.empty(nodes, np.int32)
    # Any other layout would be another type to Numba, and be compiled again.
    u, v = (np.require(ends, np.int64, ["C", "W"]) for ends in (u, v))
    number_parts(u, v, part)
    return part


def in_parts_of(part: NDArray[np.int32], detectors: NDArray[np.int64]) -> NDArray[np.bool_]:
    """For each detector, whether it has the same part as one of these."""
    chosen = np.zeros(len(part), np.bool_)
    chosen[part[detectors]] = True
    return chosen[part]


@dataclass(frozen=True, eq=False)
class DetectorGraph:
    """Detectors joined by errors. Vertex number `detectors` is the boundary.

    Attributes:
        u, v: Each edge's ends, with `u < v`.
        p: Each edge's probability, above 0 and at most 0.5.
        flips: Each edge's observables, bit-packed.
        granted_events, granted_flips: What the errors likelier than not do together, bit-packed. A shot
            is decoded relative to these.
        granted_edges: The ends of those errors, a pair a row; None in a pickle of format 1.
        lengths: Edge weights that the user gave, which then count in place of `p`. They are without their
            signs, and multiplied by `unit`.
        hidden_flips: The observables that the graph has lost a way to flip: by an error with no detector, or by one
            that was merged into a parallel edge. Bit-packed; None in a pickle of format 1 or 2.
        model: What it was made from, for a core that needs coordinates.
        measured_by: If a shot is raw measurements and then sweep bits, the circuit that makes detectors of them.
    """

    detectors: int
    observables: int
    u: NDArray[np.int64]
    v: NDArray[np.int64]
    p: NDArray[np.float64]
    flips: NDArray[np.uint8]
    granted_events: NDArray[np.uint8]
    granted_flips: NDArray[np.uint8]
    granted_edges: NDArray[np.int64] | None = None
    lengths: NDArray[np.float64] | None = None
    unit: float = 1.0
    model: stim.DetectorErrorModel | None = None
    measured_by: stim.Circuit | None = None
    hidden_flips: NDArray[np.uint8] | None = None

    @classmethod
    def from_model(cls, model: stim.DetectorErrorModel) -> Self:
        text, detectors = check_size(model), model.num_detectors
        parts, flips = read_parts(text, (model.num_observables + 7) // 8)
        for end in ("u", "v"):
            parts[end][parts[end] == NOWHERE] = detectors

        # An error that is likelier than not is taken for granted. Its edge then stands for its not happening.
        likely = parts.compress(parts["p"] > 0.5)
        touched = np.bincount(np.concatenate([likely["u"], likely["v"]]), minlength=detectors + 1)
        granted_events = np.packbits(touched[:detectors] % 2, bitorder="little")
        granted_flips = np.bitwise_xor.reduce(flips[likely["flips"]], axis=0)
        granted_edges = odd_rows(np.column_stack([likely["u"], likely["v"]])[likely["u"] != detectors])
        parts["p"] = np.minimum(parts["p"], 1 - parts["p"])
        possible = parts["p"] > 0
        unseen = parts["u"] == detectors
        hidden_flips = np.bitwise_or.reduce(flips[parts["flips"][possible & unseen]], axis=0)
        parts = parts.compress(possible & ~unseen)

        # Merge errors that agree in everything, then parallel edges, likeliest observables first.
        ends = parts["u"] * (detectors + 1) + parts["v"]
        first, p = _merge(ends * len(flips) + parts["flips"], parts["p"])
        order = np.lexsort((first, -p))
        variants = first[order]
        winners, p = _merge(ends[variants], p[order])
        if len(winners) < len(variants):
            # The first of each edge's variants is its winner.
            edge_numbers, firsts = first_appearances(ends[variants])
            own = flips[parts["flips"][variants]]
            hidden_flips |= np.bitwise_or.reduce(own ^ own[firsts[edge_numbers]], axis=0)
            warnings.warn(
                f"{len(variants) - len(winners)} parallel edges flip other observables than a likelier edge "
                "between the same detectors; the likelier edge's observables are used.",
                InputWarning,
                stacklevel=2,
            )
        edges = parts.take(variants[winners])
        return cls(
            detectors=detectors,
            observables=model.num_observables,
            u=edges["u"].copy(),
            v=edges["v"].copy(),
            p=p,
            flips=flips[edges["flips"]],
            granted_events=granted_events,
            granted_flips=granted_flips,
            granted_edges=granted_edges,
            model=model,
            hidden_flips=hidden_flips,
        )

    def is_granted(self) -> NDArray[np.bool_]:
        """Which edges are taken for granted, so that using one takes it away."""
        ends = self.granted_edges
        if ends is None or not len(ends):
            return np.zeros(len(self.u), np.bool_)
        return np.isin(self.u * (self.detectors + 1) + self.v, ends[:, 0] * (self.detectors + 1) + ends[:, 1])

    @property
    def lost_granted_edges(self) -> bool:
        """Whether this came from a pickle that says what the likely errors do, and not which they are."""
        return self.granted_edges is None and bool(self.granted_events.any())

    def scale(self, precision: int) -> int:
        """C: the smallest integer that gives the lightest edge `precision` binary digits."""
        if not len(self.p):
            return 1
        if self.lengths is None:
            lightest = -math.log(self.p.max())
        else:
            lightest = max(math.log(2), self.lengths[self.lengths > 0].min(initial=np.inf))
        return math.floor(((1 << precision - 1) - 1) / lightest) + 1

    def weights(self, precision: int) -> NDArray[np.int64]:
        """Each edge's weight, ceil(-C ln p)."""
        lengths = -np.log(self.p) if self.lengths is None else self.lengths
        return np.ceil(self.scale(precision) * lengths).astype(np.int64)

    def odds(self) -> NDArray[np.float64]:
        """Each edge's log-odds, ln((1 - p) / p)."""
        return log_odds(self.p) if self.lengths is None else self.lengths

    def odds_scale(self, precision: int) -> float:
        """The factor that makes the median edge weigh 3/4 of 2^precision.

        Edges of log-odds below 1 (p above 0.27) weigh almost nothing, and have no say in it. Nor have those a
        million times less likely than the likeliest that weighs anything, which would round the others away.
        """
        odds = self.odds()
        lightest = max(1, odds[odds > 0].min(initial=np.inf))
        typical = odds[(odds >= 1) & (odds <= lightest + _IMPROBABLE)]
        return 0.75 * 2**precision / (_median(typical) if len(typical) else 1)

    def scaled_odds(self, scale: float) -> NDArray[np.int64]:
        return np.rint(scale * self.odds()).astype(np.int64)

    def odds_weights(self, precision: int) -> NDArray[np.int64]:
        """Each edge's weight for `fast`: its log-odds, scaled and rounded. It may be 0."""
        return self.scaled_odds(self.odds_scale(precision))

    def parts(self) -> tuple[NDArray[np.int32], NDArray[np.bool_]]:
        """Each detector's connected part, and whether that has a boundary."""
        part = connected_parts(self.detectors, self.u, self.v)
        return part, in_parts_of(part, self.u[self.v == self.detectors])

    def kept(self, drop: bool) -> NDArray[np.bool_]:
        """Which detectors are decoded. With `drop`, those in a part that flips no observable are not.

        A part with no boundary stays, so that an odd number of events in it is still reported.
        """
        if not drop or not np.any(self.v == self.detectors):
            return np.ones(self.detectors, np.bool_)
        part, has_boundary = self.parts()
        return in_parts_of(part, self.u[self.flips.any(axis=1)]) | ~has_boundary


class EdgeFinder:
    """Looks up a graph's edges by their ends."""

    def __init__(self, graph: DetectorGraph) -> None:
        self._vertices = graph.detectors + 1
        keys = self._key(graph.u, graph.v)
        order = np.argsort(keys)
        # A last key above all others ends every search.
        self._keys = np.append(keys[order], np.iinfo(np.int64).max)
        self._edges = np.append(order, NOWHERE)

    def _key(self, one: NDArray[np.int64], other: NDArray[np.int64]) -> NDArray[np.int64]:
        return np.minimum(one, other) * self._vertices + np.maximum(one, other)

    def between(self, one: NDArray[np.int64], other: NDArray[np.int64]) -> NDArray[np.int64]:
        """The edge between each pair of vertices, in either order, or NOWHERE."""
        keys = self._key(one, other)
        places = np.searchsorted(self._keys, keys)
        return np.where(self._keys[places] == keys, self._edges[places], NOWHERE)
