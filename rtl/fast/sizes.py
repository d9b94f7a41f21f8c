"""The parameters of the engine's blocks."""

from dataclasses import dataclass

from detmatch.rtl.signals import width_for


@dataclass(frozen=True)
class EventSizes:
    """What the engine is built for.

    Attributes:
        events: The most events in a shot.
        high_bits, observables: The widths of a path's weight and of its flips.
        first_potential: No greedy potential is higher.
        table_latency: The cycles from a look-up to its entry.
    """

    events: int
    high_bits: int
    observables: int
    first_potential: int
    table_latency: int

    @property
    def slot_bits(self) -> int:
        """The width of an event's number, and of a partner in a result."""
        return width_for(self.events - 1)

    @property
    def cost_bits(self) -> int:
        """A reduced cost, a potential or a walk's length, in doubled weights. All ones is no path."""
        return self.high_bits + 4

    @property
    def sum_bits(self) -> int:
        """The cost of a matching. All ones is none."""
        return self.cost_bits + max(5, self.slot_bits)

    @property
    def weight_bits(self) -> int:
        return min(32, self.high_bits + self.slot_bits)

    @property
    def partner_bits(self) -> int:
        return self.events * self.slot_bits

    @property
    def answer_latency(self) -> int:
        """From a probe to its answer: its register, the table, the table's output register, and the subtraction."""
        return 1 + self.table_latency + 2
