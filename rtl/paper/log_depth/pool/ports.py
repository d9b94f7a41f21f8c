"""The bundles that pass between the pooled array's blocks."""

from detmatch.rtl.lib.ports import Pair
from detmatch.rtl.paper.log_depth.pool.program import field_bits
from detmatch.rtl.paper.log_depth.pool.sizes import MeshSizes
from detmatch.rtl.paper.ports import Minor, Tag
from detmatch.rtl.paper.sizes import GraphSizes
from detmatch.rtl.signals import Bundle, bit, bits, width_for


class Fields(Bundle):
    """An `Instruction`, field for field."""

    def __init__(self, mesh: MeshSizes) -> None:
        widths = field_bits(mesh)
        self.fill, self.rows, self.inner, self.columns = bit(), *map(bits, (widths.rows, widths.inner, widths.columns))
        self.left, self.left_step, self.left_toeplitz = bits(widths.left), bits(widths.left_step), bit()
        self.right, self.right_toeplitz = bits(widths.right), bit()
        self.result, self.overlap = bits(widths.result), bits(widths.overlap)
        self.determinant, self.minor, self.flow = bit(), bit(), bits(widths.flow)


class Subject(Bundle):
    """The matrix in hand: the leading `size` rows and columns, with `struck` set less row `pair.i` and column `pair.j`.

    `ending` says that it is the batch's last.
    """

    def __init__(self, sizes: GraphSizes) -> None:
        self.size, self.struck, self.pair, self.ending = bits(sizes.size_bits), bit(), Pair(sizes.vertex_bits), bit()


class Access(Bundle):
    """`lanes` words from `address` on: down a column, or `across` a row, or `back` along one."""

    def __init__(self, mesh: MeshSizes) -> None:
        self.address, self.lanes = bits(mesh.address_bits), bits(mesh.side_bits)
        self.across, self.back = bit(), bit()


class Fetch(Bundle):
    """One operand's words for a step. In a Toeplitz factor they are entries `first` on, of row or column `term`."""

    def __init__(self, mesh: MeshSizes) -> None:
        self.access = Access(mesh)
        self.toeplitz, self.first, self.term = bit(), bits(mesh.side_bits), bits(mesh.side_bits)


class Tile(Bundle):
    """A tile of a product, which has `rows` rows of `lanes` words. `final` marks the product's last.

    `tag` is that of the product's last row. In the adjugate, `pair` is the edge of the tile's first.
    """

    def __init__(self, mesh: MeshSizes, sizes: GraphSizes) -> None:
        self.valid, self.final = bit(), bit()
        self.address, self.rows, self.lanes = bits(mesh.address_bits), bits(mesh.side_bits), bits(mesh.side_bits)
        self.tag, self.pair = Tag(), Pair(sizes.vertex_bits)


class Store(Bundle):
    """`lanes` words of a row, to be written from `address` on. `final` marks an instruction's last."""

    def __init__(self, mesh: MeshSizes) -> None:
        self.address, self.lanes, self.final = bits(mesh.address_bits), bits(mesh.side_bits), bit()


class BankPort(Bundle):
    """One bank's part in an `Access`: which of its words, for which lane, and whether that lane is in use."""

    def __init__(self, mesh: MeshSizes) -> None:
        self.index, self.lane, self.enable = bits(width_for(mesh.bank_depth - 1)), bits(max(1, mesh.bank_bits)), bit()


class Route(Bundle):
    """Where a row or column of the mesh gets its operand: from `bank`, unless it is `zero` or `one`."""

    def __init__(self, mesh: MeshSizes) -> None:
        self.bank, self.zero, self.one = bits(max(1, mesh.bank_bits)), bit(), bit()


class MeshControl(Bundle):
    """What the array's one controller tells every group, each field at the time it is needed.

    `reads` has the banks of each read port in turn. `load` starts a step, `first` and `last` are a tile's first and
    last digit, and `filling` says that the input matrix is being written.
    """

    def __init__(self, mesh: MeshSizes, sizes: GraphSizes) -> None:
        self.reads = [BankPort(mesh) for _ in range(mesh.read_ports * mesh.banks)]
        self.writes = [BankPort(mesh) for _ in range(mesh.banks)]
        self.rows, self.columns = [Route(mesh) for _ in range(mesh.rows)], [Route(mesh) for _ in range(mesh.columns)]
        self.load, self.first, self.last, self.filling = bit(), bit(), bit(), bit()
        self.minor = Minor(sizes)
