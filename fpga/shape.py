"""The widths, field positions and codes that follow from a configuration."""

import zlib
from dataclasses import dataclass

from detmatch.arch.config import RTL_MAX_DETECTORS, Config
from detmatch.decoder.errors import InputError
from detmatch.rtl.signals import width_for


@dataclass(frozen=True)
class Shape:
    """What one core is built for.

    Attributes:
        detectors: How many detectors the path tables can hold; None for the path-graph core alone.
        observables: How many observables each path can flip.
        nodes: How many of the detectors the reduced core can keep; None for all.
    """

    config: Config
    detectors: int | None = None
    observables: int = 1
    nodes: int | None = None

    def __post_init__(self) -> None:
        self.config.require_rtl()
        object.__setattr__(self, "config", self.config.on_hardware())
        if self.config.reduce and self.detectors is None:
            raise InputError("the reduced core starts from detection events. Add a workload, such as --distance 5.")
        if self.detectors is not None and self.detectors > RTL_MAX_DETECTORS:
            raise InputError(
                f"{self.detectors:,} detectors, and the core's path tables are limited to "
                f"{RTL_MAX_DETECTORS:,}. Use a smaller distance or fewer rounds."
            )

    @property
    def vertex_bits(self) -> int:
        return width_for(self.config.max_vertices - 1)

    @property
    def slot_bits(self) -> int:
        """The width of an event's number, and of a partner in a result."""
        return width_for(self.config.event_limit - 1) if self.config.reduce else self.vertex_bits

    @property
    def size_bits(self) -> int:
        return width_for(self.config.max_vertices)

    @property
    def set_bits(self) -> int:
        return width_for(self.config.set_count(self.config.max_vertices) + self.config.groups)

    @property
    def exponent_bits(self) -> int:
        """All ones is at least `word_bits`, so it stands for the ring's zero: no edge."""
        return width_for(self.config.word_bits)

    @property
    def high_bits(self) -> int:
        """Enough for the high-precision weight of any edge light enough to be in a candidate.

        Such an edge weighs under `word_bits / 2` at low precision, and the two scales differ by a factor
        of at most 2^(high_precision - low_precision + 1). The reduced core holds paths of 42 typical edges.
        """
        config = self.config
        if config.reduce:
            return config.high_precision + 5
        return width_for(config.word_bits + 1 << config.high_precision - config.low_precision)

    @property
    def weight_bits(self) -> int:
        return min(32, self.high_bits + self.slot_bits)

    @property
    def cost_bits(self) -> int:
        """A reduced cost or a potential, in doubled weights. All ones is no path."""
        return self.high_bits + 1

    @property
    def partner_bits(self) -> int:
        return (self.config.event_limit if self.config.reduce else self.config.max_vertices) * self.slot_bits

    @property
    def detector_bits(self) -> int:
        return max(7, width_for(self.detectors or 0))

    @property
    def entry_bits(self) -> int:
        """A path-table entry: low weight (in the reduced core, a detour flag), high weight, then flips."""
        return self.low_bits + self.high_bits + self.observables

    @property
    def low_bits(self) -> int:
        return 1 if self.config.reduce else self.exponent_bits

    @property
    def node_capacity(self) -> int:
        return (self.detectors or 0) if self.nodes is None else self.nodes

    @property
    def table_depth(self) -> int:
        """The flips taken for granted, then one entry for each pair of nodes `a <= b`."""
        return max(2, 1 + self.node_capacity * (self.node_capacity + 1) // 2)

    @property
    def table_signature(self) -> int:
        """Opens a table frame, so that tables made for another entry layout or scale are refused."""
        config = self.config
        layout = (self.low_bits, self.high_bits, self.observables, config.low_precision, config.reduce)
        return zlib.crc32(repr(layout).encode()) >> 1

    @property
    def result_fields(self) -> dict[str, tuple[int, int]]:
        """The lowest bit and the width of each field of `m_axis_tdata`."""
        if self.detectors is None:
            fields = {"status": (0, 3), "weight": (32, self.weight_bits)}
            wide = {"partners": self.partner_bits, "determinant": self.config.word_bits}
        else:
            fields = {"status": (0, 3), "events": (16, 16), "weight": (32, self.weight_bits)}
            fields |= {"proved": (8, 1)} if self.config.reduce else {}
            wide = {"flips": self.observables, "partners": self.partner_bits}
        position = 64
        for name, width in wide.items():
            fields[name] = (position, width)
            position += -(-width // 32) * 32
        return fields

    @property
    def result_bits(self) -> int:
        return -(-max(map(sum, self.result_fields.values())) // 32) * 32

    def span(self, field: str) -> tuple[int, int]:
        """A result field's bounds, as a MyHDL slice wants them."""
        lowest, width = self.result_fields[field]
        return lowest + width, lowest
