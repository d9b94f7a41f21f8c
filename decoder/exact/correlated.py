"""Correlated matching: what the first matching's edges imply for the weights of the second."""

import collections
import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

from detmatch.decoder.exact.graph import ArcGraph
from detmatch.decoder.exact.reference import Matched

#: How far an edge is believed to have happened for being in the matching, and for being tight between two events.
#: Most matched edges are both.
MATCHED_TRUST, TIGHT_TRUST = 0.6, 0.4
#: An edge that is believed less than this is not heard.
LEAST_TRUST = 0.02
#: An edge with no event at either end is lowered only if a single other edge gives it this probability or more.
#: The rest are very many, and hardly ever matter.
STRONG = 0.03


class Implication(NamedTuple):
    """An edge between `u` and `v` gains this probability."""

    edge: int
    u: int
    v: int
    gain: float


def trusted_edges(graph: ArcGraph, matched: Matched, scale: float) -> Iterator[tuple[int, float]]:
    """The edges that a matching speaks for, each with how far it is believed.

    An edge between two events, or from one to the boundary, may have happened though the matching took another way.
    Its slack says how much less likely that is, at the least.
    """
    for edge in matched.edges:
        yield edge, MATCHED_TRUST
    potentials = matched.potentials | {graph.boundary: 0}
    for node, potential in matched.potentials.items():
        for other, weight, edge in graph.arcs_from(node):
            if other in potentials and (other < node or other == graph.boundary):
                slack = max(0, 2 * weight - potential - potentials[other])
                trust = TIGHT_TRUST * math.exp(-slack / (2 * scale))
                if trust >= LEAST_TRUST:
                    yield edge, trust


def weight_of(chance: float, scale: float) -> int:
    """No edge becomes likelier than not."""
    chance = min(chance, 0.5)
    return round(scale * (math.log1p(-chance) - math.log(chance)))


def lowered_weights(
    trusted: Iterable[tuple[int, float]],
    implications: Sequence[Sequence[Implication]],
    fired: Collection[int],
    chances: Sequence[float],
    scale: float,
) -> dict[int, int]:
    """The new weights of the edges that the `trusted` ones make likelier than their `chances`."""
    gains: dict[int, float] = collections.defaultdict(float)
    for edge, trust in trusted:
        for other, u, v, gain in implications[edge]:
            if trust * gain >= STRONG or u in fired or v in fired:
                gains[other] += trust * gain
    return {edge: weight_of(chances[edge] + gain, scale) for edge, gain in gains.items()}
