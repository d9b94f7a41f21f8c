"""The bundles of the library's blocks."""

from detmatch.rtl.shape import Shape
from detmatch.rtl.signals import Bundle, bit, bits, width_for


class Write(Bundle):
    """A memory's write port."""

    def __init__(self, depth: int, width: int) -> None:
        self.enable = bit()
        self.address = bits(width_for(depth - 1))
        self.data = bits(width)


class Job(Bundle):
    """What holds for a whole graph. `wmax` is 0 for a single unperturbed pass."""

    def __init__(self, shape: Shape) -> None:
        self.vertices = bits(shape.size_bits)
        self.seed = bits(32)
        self.wmax = bits(width_for(shape.config.wmax(shape.config.max_vertices)))
        self.sets = bits(shape.set_bits)


class Pair(Bundle):
    """Two vertices, `i <= j`."""

    def __init__(self, shape: Shape) -> None:
        self.i = bits(shape.vertex_bits)
        self.j = bits(shape.vertex_bits)
