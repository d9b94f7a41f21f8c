"""Works out the band of shortest paths from a model's rounds."""

import itertools
import warnings
from collections.abc import Hashable

import numpy as np
from numpy.typing import NDArray

from detmatch.decoder.errors import InputError, InputWarning
from detmatch.decoder.graph import NO_PATH
from detmatch.decoder.stream.tables import NO_ENDING, Band, Succession
from detmatch.workloads.stream.ends import bulk_serves_the_ends, end_matters, have_the_same_nodes
from detmatch.workloads.stream.packing import pack_blocks
from detmatch.workloads.stream.paths import RoundPaths, Rows
from detmatch.workloads.stream.rounds import RoundModel

MAX_ENTRIES = 1 << 26
#: Up to this size, a table has every block that differs. A larger one lends the bulk's far blocks to the ends.
_EXACT_ENTRIES = 1 << 14
#: The blocks that a first or last round keeps for itself: those within the round, and to the one before.
_OWN_BLOCKS = 2
#: Every short run gets an ending if together they have no more kinds than this, and search for no more paths.
_ALL_ENDINGS_KINDS, _ALL_ENDINGS_ENTRIES = 1 << 10, 1 << 21
_SMALLER = "Check that time_axis names the coordinate that counts time, lower band, or use --config fast."


class _Table:
    """Gathers the paths of each kind of round. Equal blocks are stored once."""

    def __init__(self, width: int, nodes: int, heaviest_exit: float) -> None:
        self._width, self._nodes, self._heaviest_exit = width, nodes, heaviest_exit
        self._block_numbers: dict[Hashable, int] = {}
        self._weights: list[NDArray[np.int64]] = []
        self._flips: list[NDArray[np.uint8]] = []
        self._extents: list[tuple[int, int]] = []
        self._blocks: list[list[int]] = []
        self._boundary: list[NDArray[np.int64]] = []
        self._boundary_flips: list[NDArray[np.uint8]] = []

    def _block_number(self, weights: NDArray[np.int64], flips: NDArray[np.uint8], extent: tuple[int, int]) -> int:
        number = self._block_numbers.setdefault((weights.tobytes(), flips.tobytes(), extent), len(self._weights))
        if number == len(self._weights):
            self._weights.append(weights)
            self._flips.append(flips)
            self._extents.append(extent)
        if len(self._weights) * self._nodes**2 > MAX_ENTRIES:
            raise InputError(f"the model needs over {MAX_ENTRIES:,} paths. {_SMALLER}")
        return number

    def add(self, rows: Rows) -> int:
        """Returns the number of the new kind."""
        extents = [(earlier, rows.extents[0]) for earlier in rows.extents]
        self._blocks.append(list(map(self._block_number, rows.weights, rows.flips, extents)))
        self._boundary.append(np.where(rows.boundary > self._heaviest_exit, NO_PATH, rows.boundary))
        self._boundary_flips.append(rows.boundary_flips)
        return len(self._blocks) - 1

    def _reach(self, cap: int) -> int:
        """The most rounds that a path lighter than `cap` spans."""
        near = [block.min() < cap for block in self._weights]
        return max((back for own in self._blocks for back, number in enumerate(own) if near[number]), default=0)

    def band(self, succession: Succession, endings: tuple[int, ...], cap: int) -> Band:
        # An early round has fewer rounds before it than the band spans.
        blocks = [own + [0] * (self._width - len(own)) for own in self._blocks]
        return Band(
            succession=succession,
            endings=endings,
            blocks=np.array(blocks, np.int64),
            weights=np.ascontiguousarray(self._weights),
            flips=np.ascontiguousarray(self._flips),
            placements=pack_blocks(self._extents, self._nodes),
            boundary=np.ascontiguousarray(self._boundary),
            boundary_flips=np.ascontiguousarray(self._boundary_flips),
            reach=self._reach(cap),
        )


def _borrowing(rows: Rows, bulk: Rows) -> Rows:
    """The rows, with the bulk's far blocks in place of their own."""
    far = slice(_OWN_BLOCKS, len(rows.weights))
    return rows._replace(
        weights=np.concatenate([rows.weights[:_OWN_BLOCKS], bulk.weights[far]]),
        flips=np.concatenate([rows.flips[:_OWN_BLOCKS], bulk.flips[far]]),
    )


def _worth_lending(model: RoundModel, width: int) -> bool:
    """Whether the table is large, and only a round or two at each end differ from a bulk of one kind."""
    return model.period == 1 and model.lead <= 2 and width * (width + 1) * model.nodes**2 > _EXACT_ENTRIES


def _check_size(model: RoundModel, width: int) -> None:
    """Refuse, before any search, a table that cannot fit however many blocks are shared."""
    different_rounds = 1 if _worth_lending(model, width) else len({each.key for each in model.slices})
    entries = width * model.nodes**2 * different_rounds
    if entries > MAX_ENTRIES:
        raise InputError(
            f"{model.nodes:,} detectors a round need {entries:,} paths, over the limit of {MAX_ENTRIES:,}. {_SMALLER}"
        )


def _ending_lengths(paths: RoundPaths, succession: Succession, counted: int, long_run: int) -> dict[int, int]:
    """For each kind after which a run can end, the length of a run whose ending serves it.

    Up to `counted` rounds, a kind's number says how many there have been, and a run needs an ending of its own. A
    longer one has forgotten its start, and takes that of `long_run`. If the short ones would be too many, only the
    model's own length is kept.
    """
    model, width = paths.model, paths.width
    lengths = {kind: kind + 1 if kind <= counted else long_run for kind, ends in enumerate(succession.may_end) if ends}
    kinds = len(lengths) * width
    paths_a_kind = width * model.nodes**2
    if kinds <= _ALL_ENDINGS_KINDS and kinds * paths_a_kind <= _ALL_ENDINGS_ENTRIES:
        return lengths
    return {kind: length for kind, length in lengths.items() if length in (model.rounds, long_run)}


def _add_endings(table: _Table, paths: RoundPaths, counted: int, long_run: int) -> tuple[Succession, tuple[int, ...]]:
    """Add the kinds of each run's final rounds. Returns a succession that ends only in those, and the endings."""
    succession = paths.model.succession(counted)
    endings = [NO_ENDING] * len(succession.following)
    for kind, length in _ending_lengths(paths, succession, counted, long_run).items():
        final_kinds = [table.add(paths.rows(length - 1 - age, length)) for age in range(min(paths.width, length))]
        endings[kind] = final_kinds[0]
    may_end = tuple(ending != NO_ENDING for ending in endings)
    return succession._replace(may_end=may_end), tuple(endings)


def _treatment_of_ends(paths: RoundPaths, long_run: int, likely: float, first_version: bool) -> tuple[bool, bool]:
    """Whether the table has endings, and whether the first and the last rounds borrow the bulk's far blocks."""
    needs_endings = end_matters(paths, long_run, likely)
    can_lend = _worth_lending(paths.model, paths.width) and have_the_same_nodes(paths.model)
    if not first_version:
        if needs_endings:
            return True, False
        return False, can_lend and bulk_serves_the_ends(paths, long_run, likely, _OWN_BLOCKS)
    # These tables may go to a core that knows no endings, and that would overwrite its own with any that are larger.
    if needs_endings:
        message = (
            "with table_version = 1, paths do not see the end of a run, and this error model needs them to. Set "
            "table_version=2 and build the core again, or stream will make more logical errors than fast."
        )
        warnings.warn(message, InputWarning, stacklevel=1)
    return False, can_lend


def _fill_periodic(
    table: _Table, paths: RoundPaths, likely: float, first_version: bool
) -> tuple[Succession, tuple[int, ...]]:
    """The kinds are the last round, each round that can feel the start, and one period of the bulk."""
    model, width = paths.model, paths.width
    # Whole periods that take a round out of sight of the start.
    deep = 3 * width * model.period
    long_run = model.rounds + deep
    has_endings, lending = _treatment_of_ends(paths, long_run, likely, first_version)

    # The succession counts the rounds that can feel the start, and then until a whole ending lies beyond them.
    counted = model.lead + (_OWN_BLOCKS if lending else width) - 1
    if has_endings:
        counted += width
    bulk_rounds = range(counted + deep, counted + deep + model.period)
    bulk = paths.rows(bulk_rounds[-1])
    last = paths.rows(long_run - 1, long_run)
    for rows in itertools.chain([last], map(paths.rows, [*range(counted), *bulk_rounds])):
        table.add(_borrowing(rows, bulk) if lending else rows)

    if has_endings:
        return _add_endings(table, paths, counted, long_run)
    succession = model.succession(counted)
    return succession, (NO_ENDING,) * len(succession.following)


def _fill_one_length(table: _Table, paths: RoundPaths) -> tuple[Succession, tuple[int, ...]]:
    """Each round is a kind of its own, and knows how far off the end is."""
    last = paths.model.rounds - 1
    for round in [last, *range(last)]:
        table.add(paths.rows(round))
    return paths.model.succession(last), (NO_ENDING,) * paths.model.rounds


def band_of(model: RoundModel, band: int, *, likely: float, cap: int, heaviest_exit: int, first_version: bool) -> Band:
    """The paths between rounds at most `band` apart, or as far as an edge goes.

    Args:
        likely: The weight above which a path is too rare for its exact weight to matter.
        cap: The highest greedy potential.
        heaviest_exit: The heaviest path to the boundary that a core can store. One that is heavier, and unlikely,
            is left out. Such are the paths from deep in a run to a boundary in time.
        first_version: Make the tables of `table_version = 1`.
    """
    width = 1 + max(band, model.longest_edge)
    if not model.period:
        width = min(width, model.rounds)
    _check_size(model, width)
    paths = RoundPaths(model, width)
    table = _Table(width, model.nodes, max(heaviest_exit, likely))
    if model.period:
        succession, endings = _fill_periodic(table, paths, likely, first_version)
    else:
        succession, endings = _fill_one_length(table, paths)
    return table.band(succession, endings, cap)
