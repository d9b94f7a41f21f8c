"""From a band of paths to the words of the `stream` core's memories, and to the frame that loads them."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from detmatch.arch.config import InputError
from detmatch.arch.stream.room import Band
from detmatch.fpga.frames import Frame
from detmatch.rtl.stream import sizes as codes
from detmatch.rtl.stream.sizes import BandContents, BandSizes

#: Heavier than any path, and lighter than the decoder's mark for none.
_MISSING = 1 << 40


def _check_weights(weights: NDArray[np.int64], most: int) -> None:
    heaviest = weights[weights < _MISSING].max(initial=0)
    if heaviest > most:
        raise InputError(
            f"a path weighs {heaviest:,}, and the core's tables hold {most:,}. Use a smaller model, lower band, or "
            "drop the model's least likely errors."
        )


def _path_words(weights: NDArray[np.int64], flips: NDArray[np.uint8], sizes: BandSizes) -> NDArray[np.int64]:
    """A weight that is too heavy to store becomes no path."""
    byte_shifts = 8 * np.arange(flips.shape[-1])
    masks = (flips.astype(np.int64) << byte_shifts).sum(axis=-1)
    return masks << sizes.high_bits | np.minimum(weights, sizes.no_path)


def _by_kind(rows: NDArray[np.int64], address_bits: int) -> tuple[int, ...]:
    """A row for each kind, padded to a power of two."""
    _, columns = rows.shape
    padded = np.pad(rows, ((0, 0), (0, (1 << address_bits) - columns)))
    return tuple(padded.ravel().tolist())


def _succession_words(band: Band, sizes: BandSizes) -> tuple[int, ...]:
    if max(band.endings) >> codes.ENDING_BITS:
        raise InputError(
            f"the end of this model's runs changes their paths, and the core then takes {1 << codes.ENDING_BITS:,} "
            "kinds of round. Shorten the rounds before those that repeat."
        )
    reach = min(band.reach, codes.ANY_REACH) << codes.REACH_AT
    words = [
        (ending << sizes.kind_bits | following) << codes.FOLLOWING_AT | reach | may_end
        for following, may_end, ending in zip(*band.succession, band.endings, strict=True)
    ]
    # No round follows the kinds of an ending. They have words only so that a frame has one for every kind.
    return (*words, *[0] * (len(band.blocks) - len(words)))


def _pointers(band: Band, sizes: BandSizes, bank_blocks: int) -> tuple[int, ...]:
    """For each kind and number of rounds back, the bank of its block and the address of that block's first entry."""
    whole_block, top, left, _, _ = np.array(band.placements).T
    bank, within_bank = np.divmod(whole_block, bank_blocks)
    corners = bank << sizes.offset_bits | (within_bank * sizes.nodes + top) * sizes.nodes + left
    return _by_kind(corners[band.blocks], sizes.back_bits)


def _banks(band: Band, sizes: BandSizes, bank_blocks: int) -> tuple[tuple[int, ...], ...]:
    # A node that a round lacks has no path at all, not even to itself.
    present = band.weights[band.blocks[:, 0]].min(axis=1) < _MISSING
    # Where every node has a boundary, a path too heavy to store is a detour anyway.
    if np.any(band.boundary[present] > _MISSING):
        _check_weights(band.weights, sizes.no_path - 1)
    stored = np.full((band.whole_blocks, sizes.nodes, sizes.nodes), sizes.no_path)
    for weights, flips, place in zip(band.weights, band.flips, band.placements, strict=True):
        words = _path_words(weights, flips, sizes)[: place.rows, : place.columns]
        stored[place.whole_block, place.top : place.top + place.rows, place.left : place.left + place.columns] = words
    starts = range(0, len(stored), bank_blocks)
    return tuple(tuple(stored[start : start + bank_blocks].ravel().tolist()) for start in starts)


def pack_tables(band: Band, sizes: BandSizes, bank_blocks: int) -> BandContents:
    """A bank holds `bank_blocks` whole blocks."""
    _check_weights(band.boundary, sizes.no_path // 2)
    return BandContents(
        succession=_succession_words(band, sizes),
        pointers=_pointers(band, sizes, bank_blocks),
        boundaries=_by_kind(_path_words(band.boundary, band.boundary_flips, sizes), sizes.node_bits),
        banks=_banks(band, sizes, bank_blocks),
    )


def _writes(memory: int, contents: Iterable[int], start: int = 0) -> Iterator[int]:
    return (memory << codes.MEMORY_AT | at << codes.ADDRESS_AT | word for at, word in enumerate(contents, start))


def _framed_succession(word: int, sizes: BandSizes) -> int:
    """In a frame the ending has a fixed place, so that cores with room for different numbers of kinds can take it."""
    ending, rest = divmod(word, 1 << (codes.FOLLOWING_AT + sizes.kind_bits))
    return ending << codes.ENDING_AT | rest


def table_frame(tables: BandContents, sizes: BandSizes) -> Frame:
    """The succession comes first, which lets a core refuse tables that it has no room for."""
    words = [
        *_writes(codes.SUCCESSION, (_framed_succession(word, sizes) for word in tables.succession)),
        *_writes(codes.POINTERS, tables.pointers),
        *_writes(codes.BOUNDARIES, tables.boundaries),
    ]
    for number, bank in enumerate(tables.banks):
        words += _writes(codes.ENTRIES, bank, number << sizes.offset_bits)
    return Frame((sizes.signature << 32 | len(words), *words), tables=True)
