"""Names the rows that come off the result links."""

from myhdl import always, always_comb

from detmatch.rtl.blocks import block
from detmatch.rtl.lib.ports import Pair
from detmatch.rtl.paper.log_depth.pool.ports import Store, Tile
from detmatch.rtl.paper.ports import Tag
from detmatch.rtl.signals import In, Instances, Out, bit, like


@block
def tile_drain(
    clk: In, rst: In, tile: In[Tile], store: Out[Store], tag: Out[Tag], pair: Out[Pair], *, adjugate: bool
) -> Instances:
    """Follow a tile as it leaves the mesh, and mark the determinant and the minors in it.

    Ports: `tile` (in); `store` (out); `tag` and `pair` (out), what the row's first word is.
    Latency: 1 to the tile's first row. Throughput: one row a cycle.
    """
    rows_left = like(tile.rows)  # With the one that is leaving now.
    lanes = like(tile.lanes)
    last_tile = bit()
    marks = Tag()  # The tile's tag, held while it leaves.
    every_row_is_a_minor = int(adjugate)

    @always(clk.posedge)
    def follow() -> None:
        if tile.valid:
            rows_left.next = tile.rows
            lanes.next = tile.lanes
            last_tile.next = tile.final
            store.address.next = tile.address
            marks.determinant.next = tile.tag.determinant
            marks.minor.next = tile.tag.minor
            marks.last.next = tile.tag.last
            pair.i.next = tile.pair.i
            pair.j.next = tile.pair.j
        elif rows_left != 0:
            rows_left.next = rows_left - 1
            store.address.next = store.address + 1
            if every_row_is_a_minor == 1:
                pair.i.next = pair.i + 1
        if rst:
            rows_left.next = 0

    @always_comb
    def announce() -> None:
        store.lanes.next = 0
        if rows_left != 0:
            store.lanes.next = lanes
        store.final.next = last_tile and rows_left == 1
        tag.determinant.next = marks.determinant and last_tile and rows_left == 1
        tag.minor.next = marks.minor and (
            (last_tile and rows_left == 1) or (every_row_is_a_minor == 1 and rows_left != 0)
        )
        tag.last.next = marks.last and last_tile and rows_left == 1

    return follow, announce
