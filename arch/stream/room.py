"""What a `stream` core is built for, beside its configuration. The model and the RTL both follow it."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Self

from detmatch.arch.area import Capacity
from detmatch.arch.config import Config
from detmatch.decoder.stream.tables import FIRST_ROUND, Band, Plan, RunLengths, Wiring, future_weights

__all__ = ["Band", "Plan", "Room", "RunLengths", "Wiring", "due_cycles", "future_weights", "room_of", "tap_position"]

#: A bank is as many whole blocks as fit the deepest shape of a block RAM, and at least one.
_BANK_ENTRIES = 1 << 14
_FEWEST_KINDS = 16
#: More banks than this are spread too widely for an address to reach them in the cycle that works it out.
_NEAR_BANKS = 8


def _power_of_two(least: int) -> int:
    return 1 << (least - 1).bit_length()


@dataclass(frozen=True)
class Room:
    """The `wiring` is built in. The tables have room for `kinds` of round and `blocks` blocks of `nodes` squared."""

    wiring: Wiring
    nodes: int
    band: int
    kinds: int
    blocks: int
    history: int
    stride: int
    slots: int

    @classmethod
    def of(cls, plan: Plan, config: Config) -> Self:
        """At least what the plan needs, and what `table_kinds` and `table_blocks` reserve.

        What the memories' shapes leave over is more room for another calibration.
        """
        kinds, pointers_per_kind = plan.band.blocks.shape
        nodes = plan.band.weights.shape[1]
        blocks = plan.band.whole_blocks
        if config.table_kinds != "auto":
            kinds = max(kinds, config.table_kinds)
        if config.table_blocks != "auto":
            blocks = max(blocks, config.table_blocks)
        per_bank = max(1, _BANK_ENTRIES // nodes**2)
        if blocks < per_bank:
            blocks = min(per_bank, _power_of_two(blocks * nodes**2) // nodes**2)
        kinds = _power_of_two(max(_FEWEST_KINDS, kinds))
        return cls(
            wiring=plan.wiring,
            nodes=nodes,
            band=pointers_per_kind - 1,
            kinds=kinds,
            blocks=blocks,
            history=plan.history,
            stride=plan.stride,
            slots=plan.slots,
        )

    @property
    def bank_blocks(self) -> int:
        return max(1, _BANK_ENTRIES // self.nodes**2)

    @property
    def banks(self) -> tuple[int, ...]:
        """The entries in each."""
        starts = range(0, self.blocks, self.bank_blocks)
        return tuple(max(2, min(self.bank_blocks, self.blocks - start) * self.nodes**2) for start in starts)

    @property
    def table_latency(self) -> int:
        """The slots' words, the block's pointer, the address, the memory and its register; and the banks' wiring."""
        merge_cycles = 1 if len(self.banks) > 1 else 0
        carry_cycles = 1 if len(self.banks) > _NEAR_BANKS else 0
        return 5 + merge_cycles + carry_cycles

    @property
    def encode_latency(self) -> int:
        """The cycles in which an event's bit becomes its number: one more for each halving of a long word."""
        return 1 if self.nodes <= 16 else max(2, (self.nodes - 1).bit_length() - 4)

    def keys(self, config: Config) -> Config:
        """The configuration with numbers for what it leaves to the error model."""
        return config.replace(
            history=self.history,
            stride=self.stride,
            band=max(1, self.band),
            max_events=self.slots,
            table_kinds=self.kinds,
            table_blocks=self.blocks,
        )

    def capacity(self, observables: int) -> Capacity:
        return Capacity(self.wiring.widest, max(1, observables), self.nodes, self)


def room_of(capacity: Capacity | None) -> Room | None:
    return capacity.own if capacity and isinstance(capacity.own, Room) else None


def tap_position(tap: tuple[int, int], width: int, held_at: int) -> int:
    """A tap's bit in a word of the latest rounds, each of `width` bits, that has the first round from `held_at`."""
    back, bit = tap
    return (held_at if back == FIRST_ROUND else back * width) + bit


def due_cycles(config: Config) -> Iterator[int]:
    """For each round, the first cycle that does not start before it is due."""
    period = Fraction(str(config.round_ns)) * Fraction(str(config.clock_mhz)) / 1000
    return (math.ceil(round_number * period) for round_number in itertools.count())
