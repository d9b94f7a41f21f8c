"""The parameters of the `fast` core's event blocks."""

from dataclasses import dataclass

from detmatch.rtl.signals import width_for


@dataclass(frozen=True)
class EventSizes:
    """The most events in a shot, the width of a path's weight and of its flips, and the highest first potential."""

    events: int
    high_bits: int
    observables: int
    first_potential: int

    @property
    def slot_bits(self) -> int:
        """The width of an event's number, and of a partner in a result."""
        return width_for(self.events - 1)

    @property
    def cost_bits(self) -> int:
        """A reduced cost or a potential, in doubled weights. All ones is no path."""
        return self.high_bits + 1

    @property
    def weight_bits(self) -> int:
        return min(32, self.high_bits + self.slot_bits)

    @property
    def partner_bits(self) -> int:
        return self.events * self.slot_bits
