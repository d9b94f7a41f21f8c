"""Works out the band of shortest paths from a model's rounds."""

import functools
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from detmatch.decoder.errors import InputError
from detmatch.decoder.graph import NO_PATH
from detmatch.decoder.stream.tables import Band
from detmatch.workloads.detector_graph import DetectorGraph
from detmatch.workloads.path_tables import UNREACHABLE, ShortestPaths
from detmatch.workloads.stream.rounds import BOUNDARY, RoundModel

MAX_ENTRIES = 1 << 26
#: Up to this size, a table has every block that differs. A larger one lends the bulk's far blocks to the ends.
_EXACT_ENTRIES = 1 << 14
#: The blocks that a first or last round keeps for itself: those within the round, and to the one before.
_OWN_BLOCKS = 2


class _Rows(NamedTuple):
    """The paths from one round: blocks of weights and flips by rounds back, and the same to the boundary."""

    weights: NDArray[np.int64]
    flips: NDArray[np.uint8]
    boundary: NDArray[np.int64]
    boundary_flips: NDArray[np.uint8]


def _paths(model: RoundModel, indices: tuple[int, ...], own: int, blocks: int) -> _Rows:
    """From round `own` of the graph of these slices."""
    n, slices = model.nodes, [model.slices[index] for index in indices]
    size, time = n * len(slices), np.repeat(np.arange(len(slices)), [len(each.edges) for each in slices])
    later, other, back, weights = np.concatenate([each.edges for each in slices]).T
    inside, none = time >= back, np.zeros(0, np.uint8)
    u, v = (n * time + later)[inside], np.where(other == BOUNDARY, size, n * (time - back) + other)[inside]
    flips = np.concatenate([each.flips for each in slices])[inside]
    graph = DetectorGraph(size, model.observables, np.minimum(u, v), np.maximum(u, v), 0.0 * u, flips, none, none)
    search = ShortestPaths(graph, weights[inside], np.arange(size + 1, dtype=np.int32))
    lengths, flips = search.paths(np.append(n * own + np.arange(n), size))
    found = np.where(lengths == UNREACHABLE, NO_PATH, lengths.astype(np.int64))
    columns = n * np.arange(own, max(-1, own - blocks), -1)[:, None] + np.arange(n)
    between = np.moveaxis(found[:n, columns], 0, 2), np.moveaxis(flips[:n, columns], 0, 2)
    return _Rows(*between, found[n, columns[0]], flips[n, columns[0]])


def _can_lend(model: RoundModel, width: int) -> bool:
    """Whether the table is large, and its ends differ from the bulk in a round or two, in weights alone."""
    if model.period != 1 or model.lead > 2 or width * (width + 1) * model.nodes**2 <= _EXACT_ENTRIES:
        return False
    return len({frozenset(each.nodes[each.nodes >= 0].tolist()) for each in model.slices}) == 1


def band_of(model: RoundModel, band: int, cap: int) -> Band:
    """Paths between rounds at most `band` apart, or as far as an edge goes. `cap` is that of a greedy potential."""
    width = 1 + max(band, *(int(each.edges[:, 2].max(initial=0)) for each in model.slices))
    width = width if model.period else min(width, model.rounds)
    lending, last = _can_lend(model, width), len(model.slices) - 1
    lead = model.lead + (0 if not model.period else _OWN_BLOCKS - 1 if lending else width - 1)
    if (entries := width * model.nodes**2 * (1 if lending else len({s.key for s in model.slices}))) > MAX_ENTRIES:
        raise InputError(
            f"{model.nodes:,} detectors a round need {entries:,} paths, over the limit of {MAX_ENTRIES:,}. Check that "
            "a detector's last coordinate is its round, lower band, or use --config fast."
        )
    alike = {each.key: index for index, each in enumerate(model.slices)}
    first_alike = [alike[each.key] for each in model.slices]
    paths = functools.lru_cache(maxsize=64)(functools.partial(_paths, model))

    def rows_of(round: int, *, ends: bool = False) -> _Rows:
        """A path may stray `width` rounds beyond its ends. Only a model of one length knows where the run stops."""
        start, stop = max(0, round - 2 * width), round + 1 if ends else round + width + 1
        indices = [model.index(each) for each in range(start, stop if model.period else min(stop, model.rounds))]
        indices[-1] = last if ends else indices[-1]
        return paths(tuple(first_alike[index] for index in indices), round - start, width)

    deep = 3 * width * model.period
    rounds = [*range(lead), *range(lead + deep, lead + deep + model.period)]
    numbers, weights, flips = dict[bytes, int](), list[NDArray[np.int64]](), []
    blocks, boundary, boundary_flips = np.zeros((len(rounds) + 1, width), np.int64), [], []
    for kind, round in enumerate([model.rounds - 1 + deep, *rounds]):
        rows = rows_of(round, ends=not kind)
        boundary.append(rows.boundary)
        boundary_flips.append(rows.boundary_flips)
        for back in range(len(rows.weights)):
            source = rows_of(rounds[-1]) if lending and back >= _OWN_BLOCKS else rows
            key = source.weights[back].tobytes() + source.flips[back].tobytes()
            blocks[kind, back] = numbers.setdefault(key, len(numbers))
            if len(numbers) > len(weights):
                weights.append(source.weights[back])
                flips.append(source.flips[back])
            if len(numbers) * model.nodes**2 > MAX_ENTRIES:
                raise InputError(f"the model needs over {MAX_ENTRIES:,} paths. Lower band, or use --config fast.")
    near = np.array([block.min() < cap for block in weights])[blocks]
    present = np.arange(width) <= np.array([model.rounds - 1 + deep, *rounds])[:, None]
    reach = int(np.flatnonzero((near & present).any(axis=0)).max(initial=0))
    whole = np.ascontiguousarray
    return Band(model.course(lead), blocks, whole(weights), whole(flips), whole(boundary), whole(boundary_flips), reach)
