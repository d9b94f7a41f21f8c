"""What the edges of one error say of each other: the tables of correlated matching."""

import itertools
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from detmatch.decoder.kernels.model_text import NOWHERE
from detmatch.workloads.detector_graph import DetectorGraph, EdgeFinder, in_parts_of
from detmatch.workloads.model_parts import read_parts

Indices = NDArray[np.int64]
Chances = NDArray[np.float64]
#: How much of an error's probability an edge keeps when none of the error's other edges was matched. They may still
#: have happened, and been explained otherwise.
UNCONFIRMED = 0.15
#: How much of its conditional probability a matched edge passes on. It may not have happened.
CONFIRMED = 0.62
#: No edge falls below this share of its probability in the plain graph, so that every shot still has a matching.
_LEAST_SHARE = 1e-3
#: The pieces of an error that has more count as unrelated, as their pairs would be too many. Stim makes at most six.
_MOST_PIECES = 64


class Correlations(NamedTuple):
    """The edges are those of the plain graph.

    Attributes:
        joined: Each edge's probability, once the pieces of each error have been joined where they can be.
        unconfirmed: Its probability if no edge that shares an error with it has been matched.
        implied: Row e has the probability that each other edge gains if edge e has been matched.
    """

    joined: Chances
    unconfirmed: Chances
    implied: sparse.csr_array


class _Pieces(NamedTuple):
    """The `^` parts of the errors, error by error. A piece that has been joined to another has the edge NOWHERE."""

    error: Indices
    edge: Indices
    p: Chances


def _read_pieces(graph: DetectorGraph, finder: EdgeFinder) -> _Pieces:
    """Those that are edges. An error that is likelier than not, or an edge that is, takes no part."""
    parts, _ = read_parts(str(graph.model), len(graph.granted_flips))
    u, v = (np.where(parts[end] == NOWHERE, graph.detectors, parts[end]) for end in ("u", "v"))
    edge = finder.between(u, v)
    usable = (edge != NOWHERE) & (parts["p"] > 0)
    likely = np.zeros(len(graph.p) + 1, np.bool_)
    likely[edge[parts["p"] > 0.5]] = True
    usable &= ~likely[edge]
    error = np.cumsum(parts["opens"])
    is_crowded = np.bincount(error)[error] > _MOST_PIECES
    error = np.cumsum(parts["opens"] | is_crowded)
    return _Pieces(error[usable], edge[usable], parts["p"][usable])


def _join_pieces(graph: DetectorGraph, finder: EdgeFinder, pieces: _Pieces) -> _Pieces:
    """Make one piece of two that meet at a detector or at the boundary, where a single edge does the same.

    Stim often cuts an error into more pieces than it must. Those would count twice, and then confirm each other.
    """
    edge = pieces.edge.copy()
    # The last entry, which NOWHERE reads, is False.
    takes_part = np.bincount(edge, minlength=len(graph.p) + 1) > 0
    _, starts, counts = np.unique(pieces.error, return_index=True, return_counts=True)
    for a, b in itertools.combinations(range(counts.max(initial=0)), 2):
        first = starts[counts > b] + a
        first = first[(edge[first] != NOWHERE) & (edge[first + b - a] != NOWHERE)]
        second = first + b - a
        one, other = edge[first], edge[second]
        ends = np.sort([graph.u[one], graph.v[one], graph.u[other], graph.v[other]], axis=0)
        # Where the two meet, two of the four ends are the same. Those drop out.
        repeated = ends[1:] == ends[:-1]
        low = np.where(repeated[0], ends[2], ends[0])
        high = np.where(repeated[2], ends[1], ends[3])
        joint = finder.between(low, high)
        flips_alike = np.all(graph.flips[joint] == graph.flips[one] ^ graph.flips[other], axis=1)
        joins = (repeated.sum(axis=0) == 1) & takes_part[joint] & flips_alike
        edge[first[joins]] = joint[joins]
        edge[second[joins]] = NOWHERE
    left = edge != NOWHERE
    return _Pieces(pieces.error[left], edge[left], pieces.p[left])


def _combined(graph: DetectorGraph, edge: Indices, p: Chances) -> Chances:
    """For each edge, the chance that an odd number of its pieces happen."""
    with np.errstate(divide="ignore"):
        bias = np.bincount(edge, weights=np.log1p(-2 * p), minlength=len(graph.p))
    least = np.maximum(_LEAST_SHARE * graph.p, np.finfo(float).smallest_subnormal)
    return np.maximum(-np.expm1(bias) / 2, least)


def _heralds(graph: DetectorGraph) -> NDArray[np.bool_]:
    """The edges that are the only way for their detector to fire. The shot itself says whether they happened."""
    edges_at = np.bincount(np.concatenate([graph.u, graph.v]), minlength=graph.detectors + 1)
    return (graph.v == graph.detectors) & (edges_at[graph.u] == 1)


def correlations_of(graph: DetectorGraph) -> Correlations | None:
    """None if no error of the graph's model has more than one edge, or the graph has no model."""
    if graph.model is None:
        return None
    finder = EdgeFinder(graph)
    whole = _read_pieces(graph, finder)
    if not np.any(np.diff(whole.error) == 0):
        return None
    error, edge, p = _join_pieces(graph, finder, whole)
    is_herald = _heralds(graph)

    # What becomes of each piece if the other pieces of its error are not matched.
    others = np.bincount(error)[error] - 1
    other_heralds = np.bincount(error, weights=is_herald[edge])[error] - is_herald[edge]
    kept_share = np.select([other_heralds > 0, others > 0], [0, UNCONFIRMED], 1)
    untouched = np.bincount(whole.edge, minlength=len(graph.p)) == 0
    joined, unconfirmed = (np.where(untouched, graph.p, _combined(graph, edge, each)) for each in (p, p * kept_share))

    # Entry (e, f) of this product is the probability of the errors that have both edges.
    has_edge = sparse.csr_array((np.ones(len(edge)), (error, edge)), shape=(error.max() + 1, len(graph.p)))
    weighted = sparse.csr_array((p, (error, edge)), shape=has_edge.shape)
    together = (has_edge.T @ weighted).tocoo()
    total = np.bincount(edge, weights=p, minlength=len(graph.p))
    passed_on = np.where(is_herald, 1, CONFIRMED)
    (e, f), apart = together.coords, together.row != together.col
    gains = passed_on[e] * together.data / total[e]
    implied = sparse.csr_array((gains[apart], (e[apart], f[apart])), shape=together.shape)
    return Correlations(joined, unconfirmed, implied)


def informants(graph: DetectorGraph, correlations: Correlations, wanted: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The detectors of each part that has something to say of the edges at the `wanted` detectors."""
    e, f = correlations.implied.tocoo().coords
    part, _ = graph.parts()
    return in_parts_of(part, graph.u[e[wanted[graph.u[f]]]])
