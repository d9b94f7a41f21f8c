"""Packs blocks that use only a corner of their square side by side, so that a core stores fewer whole blocks."""

from collections.abc import Sequence

from detmatch.decoder.stream.tables import Placement


def pack_blocks(extents: Sequence[tuple[int, int]], nodes: int) -> tuple[Placement, ...]:
    """Place blocks of so many rows and columns in whole blocks of `nodes` squared.

    The tallest go first, from left to right along shelves. Blocks that are all whole keep their order.
    """
    placements: dict[int, Placement] = {}
    whole_block = shelf_top = shelf_height = left = 0
    for block in sorted(range(len(extents)), key=lambda block: extents[block], reverse=True):
        rows, columns = extents[block]
        if left + columns > nodes:
            shelf_top, shelf_height, left = shelf_top + shelf_height, 0, 0
        if shelf_top + rows > nodes:
            whole_block, shelf_top = whole_block + 1, 0
        placements[block] = Placement(whole_block, shelf_top, left, rows, columns)
        shelf_height = max(shelf_height, rows)
        left += columns
    return tuple(placements[block] for block in range(len(extents)))
