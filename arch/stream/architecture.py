"""The limits and the area of the `stream` core. Its engine and its estimates are those of `fast`."""

import sys
from typing import Self

from detmatch.arch.area import Capacity, Memory, Terms
from detmatch.arch.fast.architecture import FastArchitecture, path_weight_bits
from detmatch.arch.stream.model import response_bound
from detmatch.arch.stream.room import Room, room_of
from detmatch.decoder.errors import InputError
from detmatch.decoder.stream.tables import MAX_SLOTS, RoundWiring, Succession, Wiring

#: The shell's LUTs and flip-flops, as multiples of those that are fitted to the front end of a whole core.
_FRONT_ENDS = 2.5
#: The wiring of a run that has one round, with no bits.
_ONE_ROUND = Wiring(Succession((0,), (True,)), (RoundWiring(0, (), 0),), 0)
#: Beside its events, a waiting round has its last flag, a fault and a time stamp.
_ROUND_TAG_BITS = 1 + 4 + 32
#: The FIFO's places beyond `fifo_rounds`.
_FIFO_SPARE = 8


class StreamArchitecture(FastArchitecture):
    max_detectors = sys.maxsize
    default_processors = 12

    @property
    def event_limit(self) -> int:
        """The most events that a window holds."""
        return MAX_SLOTS if self.config.max_events == "auto" else self.config.max_events

    def on_hardware(self) -> Self:
        """`max_events` may still be `auto`, which the error model decides."""
        processors = self.processor_budget or "unlimited"
        return super().on_hardware().replace(max_events=self.config.max_events, processors=processors)

    def too_large_remedy(self, *, on_core: bool = False) -> str:
        remedy = (
            "For too_large, raise max_events if the window has more events than that, or history if a chain of "
            "errors outlasts it."
        )
        if on_core:
            remedy += " A study counts an overrun as too_large too: for that, raise fifo_rounds or stride."
        return remedy

    def check(self) -> None:
        if self.event_limit > MAX_SLOTS:
            raise InputError(f"max_events = {self.event_limit:,}, and a window holds {MAX_SLOTS:,}. Lower it.")
        super().check()

    def _why_model_only(self) -> str | None:
        return FastArchitecture(self.config)._why_model_only()

    def _room(self, capacity: Capacity | None) -> Room:
        """The room for an error model. Without one, that for a single round with all the detectors."""
        if room := room_of(capacity):
            return room
        nodes = max(1, capacity.nodes) if capacity else 1
        slots = FastArchitecture(self.config).on_hardware().event_limit
        return Room(_ONE_ROUND, nodes, band=0, kinds=2, blocks=1, history=1, stride=1, slots=slots)

    def area_terms(self, capacity: Capacity | None) -> Terms:
        terms = FastArchitecture(self._room(capacity).keys(self.config)).area_terms(capacity)
        return terms | {"front_end": {"fixed": _FRONT_ENDS}}

    def table_memories(self, capacity: Capacity) -> list[Memory]:
        room = self._room(capacity)
        path_bits = path_weight_bits(self.config) + capacity.observables
        banks = [Memory(1, depth, path_bits, forced_to_block=True) for depth in room.banks]
        boundaries = Memory(1, room.kinds << (room.nodes - 1).bit_length(), path_bits)
        fifo_address_bits = (self.config.fifo_rounds + _FIFO_SPARE - 1).bit_length()
        fifo = Memory(1, 1 << fifo_address_bits, room.nodes + _ROUND_TAG_BITS)
        return [*banks, boundaries, fifo]

    def cycle_bound(self, detectors: int) -> int:
        """If all the detectors came in each round. A rig gives the bound for its own model."""
        return response_bound(self._room(Capacity(detectors, 1, detectors)), self.config)
