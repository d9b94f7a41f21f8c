"""Whether the paths near the start and the end of a periodic run differ from those in its bulk.

Only weights are compared. Where they agree, the bulk's path stands for one of the same class in the real run, and the
flips of a class do not depend on which of its edges the model puts an observable on.
"""

import numpy as np
from numpy.typing import NDArray

from detmatch.workloads.stream.paths import RoundPaths, Rows
from detmatch.workloads.stream.rounds import BOUNDARY, RoundModel, Slice

#: The share of its weight by which a path may be off, if an end of the run has a boundary that the bulk lacks.
_TOLERANCE = 0.15
#: The same if it has none, as in a memory with slow readout. Surface codes make no more logical errors up to this, and
#: 3% more at 0.8.
_REWEIGHTED_TOLERANCE = 0.5


def _flips_by_edge(round: Slice) -> dict[tuple[int, ...], bytes]:
    edges = zip(round.edges.tolist(), round.flips, strict=True)
    return {(later, other, back): flips.tobytes() for (later, other, back, _), flips in edges}


def _at_the_boundary(round: Slice) -> set[int]:
    later, other, _, _ = round.edges.T
    return set(later[other == BOUNDARY].tolist())


def _tolerance(end: Slice, bulk: Slice) -> float:
    has_new_boundary = _at_the_boundary(end) - _at_the_boundary(bulk)
    return _TOLERANCE if has_new_boundary else _REWEIGHTED_TOLERANCE


def _with_detours(rows: Rows) -> NDArray[np.int64]:
    """No pair costs more than its two paths to the boundary. The earlier round's are taken to be like this one's."""
    return np.minimum(rows.weights, np.add.outer(rows.boundary, rows.boundary))


def _weights_differ(exact: NDArray[np.int64], assumed: NDArray[np.int64], likely: float, tolerance: float) -> bool:
    """Paths heavier than `likely` do not count."""
    lighter = np.minimum(exact, assumed)
    return bool(np.any((lighter <= likely) & (np.abs(exact - assumed) > tolerance * lighter)))


def _rows_differ(exact: Rows, assumed: Rows, likely: float, tolerance: float, first_block: int = 0) -> bool:
    """In a path to the boundary, or in one that spans at least `first_block` rounds."""
    blocks = slice(first_block, len(exact.weights))
    if _weights_differ(_with_detours(exact)[blocks], _with_detours(assumed)[blocks], likely, tolerance):
        return True
    return _weights_differ(exact.boundary, assumed.boundary, likely, tolerance)


def end_matters(paths: RoundPaths, length: int, likely: float) -> bool:
    """Whether the end of a long run of this `length` changes the paths of the rounds before the last.

    It does where the last round has a boundary, or edges in space, that the others lack. A path can reach the last
    round only through those within one edge of it, so no earlier round needs a look.
    """
    model, last = paths.model, length - 1
    tolerance = _tolerance(model.slices[-1], model.slices[model.index(last)])
    rounds = range(last - max(1, model.longest_edge), last)
    return any(_rows_differ(paths.rows(round, length), paths.rows(round), likely, tolerance) for round in rounds)


def have_the_same_nodes(model: RoundModel) -> bool:
    return len({frozenset(each.decoded.tolist()) for each in model.slices}) == 1


def _have_the_same_flips(end: Slice, bulk: Slice) -> bool:
    """On the edges that both have."""
    own, usual = _flips_by_edge(end), _flips_by_edge(bulk)
    return all(own[edge] == usual[edge] for edge in own.keys() & usual.keys())


def bulk_serves_the_ends(paths: RoundPaths, length: int, likely: float, own_blocks: int) -> bool:
    """Whether the bulk's blocks can stand in at both ends of a long run of this `length`, whose period is 1.

    The first and the last rounds keep their `own_blocks` nearest blocks, and their paths to the boundary. So a path of
    theirs meets one of the bulk's, and here the flips must be the same edge for edge.
    """
    model = paths.model
    usual = model.slices[model.lead]
    if not all(_have_the_same_flips(each, usual) for each in model.slices):
        return False
    tolerance = min(_tolerance(each, usual) for each in model.slices)
    bulk = paths.rows(length - 1)
    first_like_bulk = model.lead + own_blocks - 1
    early_rounds = range(first_like_bulk, first_like_bulk + max(1, model.longest_edge))
    if any(_rows_differ(paths.rows(round), bulk, likely, tolerance) for round in early_rounds):
        return False
    last = paths.rows(length - 1, length)._replace(boundary=bulk.boundary)
    return not _rows_differ(last, bulk, likely, tolerance, own_blocks)
