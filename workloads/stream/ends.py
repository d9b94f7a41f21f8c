"""Whether the paths near the start and the end of a periodic run differ from those in its bulk."""

import numpy as np
from numpy.typing import NDArray

from detmatch.workloads.stream.paths import RoundPaths, Rows
from detmatch.workloads.stream.rounds import Slice

#: A path may be off by this share of its weight. A memory experiment's first and last rounds differ by less.
_TOLERANCE = 0.15


def _with_detours(rows: Rows) -> NDArray[np.int64]:
    """No pair costs more than its two paths to the boundary. The earlier round's are taken to be like this one's."""
    return np.minimum(rows.weights, np.add.outer(rows.boundary, rows.boundary))


def _weights_differ(exact: NDArray[np.int64], assumed: NDArray[np.int64], likely: float) -> bool:
    lighter = np.minimum(exact, assumed)
    return bool(np.any((lighter <= likely) & (np.abs(exact - assumed) > _TOLERANCE * lighter)))


def _rows_differ(exact: Rows, assumed: Rows, likely: float, first_block: int = 0) -> bool:
    """In a path to the boundary, or one of at least `first_block` rounds. Paths heavier than `likely` do not count."""
    blocks = slice(first_block, len(exact.weights))
    if _weights_differ(_with_detours(exact)[blocks], _with_detours(assumed)[blocks], likely):
        return True
    return _weights_differ(exact.boundary, assumed.boundary, likely)


def end_matters(paths: RoundPaths, length: int, likely: float) -> bool:
    """Whether the end of a long run of this `length` changes the paths of the rounds before the last.

    It does where the last round has a boundary, or edges in space, that the others lack. A path can reach the last
    round only through those within one edge of it, so no earlier round needs a look.
    """
    last = length - 1
    rounds = range(last - max(1, paths.model.longest_edge), last)
    return any(_rows_differ(paths.rows(round, length), paths.rows(round), likely) for round in rounds)


def _flips_by_edge(round: Slice) -> dict[tuple[int, ...], bytes]:
    return {tuple(edge[:3]): flips.tobytes() for edge, flips in zip(round.edges.tolist(), round.flips, strict=True)}


def _is_like(round: Slice, bulk: Slice) -> bool:
    """Whether a round has the bulk's nodes, and the same flips on the edges that both have."""
    own, usual = _flips_by_edge(round), _flips_by_edge(bulk)
    same_flips = all(own[edge] == usual[edge] for edge in own.keys() & usual.keys())
    return same_flips and set(round.decoded.tolist()) == set(bulk.decoded.tolist())


def bulk_serves_the_ends(paths: RoundPaths, length: int, likely: float, own_blocks: int) -> bool:
    """Whether the bulk's blocks can stand in at both ends of a long run of this `length`, whose period is 1.

    The first and the last rounds keep their `own_blocks` nearest blocks, and their paths to the boundary.
    """
    model = paths.model
    if not all(_is_like(each, model.slices[model.lead]) for each in model.slices):
        return False
    bulk = paths.rows(length - 1)
    first_like_bulk = model.lead + own_blocks - 1
    early_rounds = range(first_like_bulk, first_like_bulk + max(1, model.longest_edge))
    if any(_rows_differ(paths.rows(round), bulk, likely) for round in early_rounds):
        return False
    last = paths.rows(length - 1, length)._replace(boundary=bulk.boundary)
    return not _rows_differ(last, bulk, likely, own_blocks)
