"""The limits and the area of the `stream` core. Its engine and its estimates are those of `fast`."""

import sys
from typing import Self

from detmatch.arch.area import Capacity, Memory, Terms
from detmatch.arch.fast.architecture import FastArchitecture
from detmatch.arch.stream.model import response_bound
from detmatch.arch.stream.room import Room, room_of
from detmatch.decoder.errors import InputError
from detmatch.decoder.stream.tables import MAX_SLOTS, RoundWiring, Succession, Wiring

#: The shell's LUTs and flip-flops, as multiples of those that are fitted to the front end of a whole core.
_FRONT_ENDS = 2.5


class StreamArchitecture(FastArchitecture):
    max_detectors = sys.maxsize
    default_processors = 12

    @property
    def event_limit(self) -> int:
        """Of a window."""
        return MAX_SLOTS if self.config.max_events == "auto" else self.config.max_events

    def on_hardware(self) -> Self:
        """`max_events` may still be `auto`, which the error model decides."""
        processors = self.processor_budget or "unlimited"
        return super().on_hardware().replace(max_events=self.config.max_events, processors=processors)

    def too_large_remedy(self, *, on_core: bool = False) -> str:
        return (
            "For too_large, raise max_events if the window has more events than that, or history if a chain of "
            "errors outlasts it."
        ) + (" A study counts an overrun as too_large too: for that, raise fifo_rounds or stride." if on_core else "")

    def check(self) -> None:
        if self.event_limit > MAX_SLOTS:
            raise InputError(f"max_events = {self.event_limit:,}, and a window holds {MAX_SLOTS:,}. Lower it.")
        super().check()

    def _why_model_only(self) -> str | None:
        return FastArchitecture(self.config)._why_model_only()

    def _room(self, capacity: Capacity | None) -> Room:
        """Without an error model, that of one round with all the detectors."""
        nodes, wiring = (
            max(1, capacity.nodes if capacity else 1),
            Wiring(Succession((0,), (True,)), (RoundWiring(0, (), 0),), 0),
        )
        slots = FastArchitecture(self.config).on_hardware().event_limit
        return room_of(capacity) or Room(wiring, nodes, 0, 2, 1, 1, 1, slots)

    def area_terms(self, capacity: Capacity | None) -> Terms:
        terms = FastArchitecture(self._room(capacity).keys(self.config)).area_terms(capacity)
        return terms | {"front_end": {"fixed": _FRONT_ENDS}}

    def table_memories(self, capacity: Capacity) -> list[Memory]:
        room, path_bits = self._room(capacity), self.config.high_precision + 5 + capacity.observables
        return [
            *(Memory(1, depth, path_bits, True) for depth in room.banks),
            Memory(1, room.kinds << (room.nodes - 1).bit_length(), path_bits),
            Memory(1, 1 << (self.config.fifo_rounds + 7).bit_length(), room.nodes + 37),
        ]

    def cycle_bound(self, detectors: int) -> int:
        """If all the detectors came in each round. A rig gives the bound for its own model."""
        return response_bound(self._room(Capacity(detectors, 1, detectors)), self.config)
