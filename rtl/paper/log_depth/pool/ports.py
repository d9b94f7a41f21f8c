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
        self.fill = bit()
        self.rows = bits(widths.rows)
        self.inner = bits(widths.inner)
        self.columns = bits(widths.columns)
        self.left = bits(widths.left)
        self.left_step = bits(widths.left_step)
        self.left_toeplitz = bit()
        self.right = bits(widths.right)
        self.right_toeplitz = bit()
        self.result = bits(widths.result)
        self.overlap = bits(widths.overlap)
        self.determinant = bit()
        self.minor = bit()
        self.flow = bits(widths.flow)


class Subject(Bundle):
    """The matrix in hand, of `size` rows and columns. If `struck`, it lacks row `pair.i` and column `pair.j`.

    `ending` says that it is the batch's last.
    """

    def __init__(self, sizes: GraphSizes) -> None:
        self.size = bits(sizes.size_bits)
        self.struck = bit()
        self.pair = Pair(sizes.vertex_bits)
        self.ending = bit()


class Access(Bundle):
    """`lanes` words from `address` on: down a column, or `across` a row, or `back` along one."""

    def __init__(self, mesh: MeshSizes) -> None:
        self.address = bits(mesh.address_bits)
        self.lanes = bits(mesh.side_bits)
        self.across = bit()
        self.back = bit()


class Fetch(Bundle):
    """One operand's words for a step. In a Toeplitz factor they are entries `first` on, of row or column `term`."""

    def __init__(self, mesh: MeshSizes) -> None:
        self.access = Access(mesh)
        self.toeplitz = bit()
        self.first = bits(mesh.side_bits)
        self.term = bits(mesh.side_bits)


class Tile(Bundle):
    """A tile of a product, which has `rows` rows of `lanes` words. `final` marks the product's last.

    `tag` is that of the product's last row. In the adjugate, `pair` is the edge of the tile's first.
    """

    def __init__(self, mesh: MeshSizes, sizes: GraphSizes) -> None:
        self.valid = bit()
        self.final = bit()
        self.address = bits(mesh.address_bits)
        self.rows = bits(mesh.side_bits)
        self.lanes = bits(mesh.side_bits)
        self.tag = Tag()
        self.pair = Pair(sizes.vertex_bits)


class Store(Bundle):
    """`lanes` words of a row, to be written from `address` on. `final` marks an instruction's last."""

    def __init__(self, mesh: MeshSizes) -> None:
        self.address = bits(mesh.address_bits)
        self.lanes = bits(mesh.side_bits)
        self.final = bit()


class BankPort(Bundle):
    """One bank's part in an `Access`: which of its words, for which lane, and whether that lane is in use."""

    def __init__(self, mesh: MeshSizes) -> None:
        self.index = bits(width_for(mesh.bank_depth - 1))
        self.lane = bits(max(1, mesh.bank_bits))
        self.enable = bit()


class Route(Bundle):
    """Where a row or column of the mesh gets its operand: from `bank`, unless it is `zero` or `one`."""

    def __init__(self, mesh: MeshSizes) -> None:
        self.bank = bits(max(1, mesh.bank_bits))
        self.zero = bit()
        self.one = bit()


class MeshControl(Bundle):
    """What the array's one controller tells every group, each field at the time it is needed.

    `reads` has the banks of each read port in turn. `load` starts a step, `first` and `last` are a tile's first and
    last digit, and `filling` says that the input matrix is being written.
    """

    def __init__(self, mesh: MeshSizes, sizes: GraphSizes) -> None:
        self.reads = [BankPort(mesh) for _ in range(mesh.read_ports * mesh.banks)]
        self.writes = [BankPort(mesh) for _ in range(mesh.banks)]
        self.rows = [Route(mesh) for _ in range(mesh.rows)]
        self.columns = [Route(mesh) for _ in range(mesh.columns)]
        self.load = bit()
        self.first = bit()
        self.last = bit()
        self.filling = bit()
        self.minor = Minor(sizes)
