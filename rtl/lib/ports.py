"""The bundles of the library's blocks."""

from detmatch.rtl.signals import Bundle, bit, bits, width_for


class Write(Bundle):
    """A memory's write port."""

    def __init__(self, depth: int, width: int) -> None:
        self.enable = bit()
        self.address = bits(width_for(depth - 1))
        self.data = bits(width)


class Job(Bundle):
    """What holds for a whole graph. `wmax` is 0 for a single unperturbed pass."""

    def __init__(self, *, size_bits: int, wmax_bits: int, set_bits: int) -> None:
        self.vertices = bits(size_bits)
        self.seed = bits(32)
        self.wmax = bits(wmax_bits)
        self.sets = bits(set_bits)


class Pair(Bundle):
    """Two vertices, `i <= j`."""

    def __init__(self, vertex_bits: int) -> None:
        self.i = bits(vertex_bits)
        self.j = bits(vertex_bits)
