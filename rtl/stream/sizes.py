"""The parameters of the stream shell's blocks."""

from dataclasses import dataclass
from typing import NamedTuple

from detmatch.rtl.shell.codes import BEAT_BITS, STATUS_NAMES
from detmatch.rtl.signals import width_for

STREAM_STATUS_NAMES = (*STATUS_NAMES, "overrun")
OVERRUN = STREAM_STATUS_NAMES.index("overrun")
STATUS_BITS = 4
#: A result counts its run's rounds in the bits between its status and its events.
ROUNDS_BITS = 12

#: A round's frame opens with a byte of flags, of which these bits are used.
FLAG_BITS = 8
LAST_FLAG, PATIENT_FLAG = range(2)

#: A word of a table frame has its data lowest, then an address, and then one of these memories.
SUCCESSION, POINTERS, BOUNDARIES, ENTRIES = range(4)
ADDRESS_AT, MEMORY_AT = 32, 60

#: The fields of a kind's word of the succession: the next round may be the last; the reach; and the next round's kind.
MAY_END_AT, REACH_AT, FOLLOWING_AT = 0, 1, 3
#: The highest reach stands for the whole window.
ANY_REACH = 3
#: In a table frame, that word's top bits are the first kind of its ending. In the memory, they come above the next
#: kind.
ENDING_AT, ENDING_BITS = 21, 11

#: The FIFO keeps this many places beyond its limit, for last rounds and for those on their way in.
FIFO_SPARE = 8


class Network(NamedTuple):
    """A kind of round. Each node's event is the parity of its `taps`, which count bits from the newest round back."""

    bits: int
    taps: tuple[tuple[int, ...], ...]
    inverted: int


@dataclass(frozen=True)
class Former:
    """What is wired in: the kinds of round, which can follow each, and how many rounds the taps span.

    The taps from `held_at` on read the run's first round, however long ago that was.
    """

    networks: tuple[Network, ...]
    following: tuple[int, ...]
    may_end: tuple[int, ...]
    depth: int

    @property
    def widest(self) -> int:
        return max(1, *(network.bits for network in self.networks))

    @property
    def held_at(self) -> int:
        return held_at(self.depth, self.widest)

    @property
    def holds_first_round(self) -> bool:
        return any(tap >= self.held_at for network in self.networks for own in network.taps for tap in own)


def held_at(depth: int, widest: int) -> int:
    """The bits of the latest rounds that are kept for taps of this depth, which are two rounds at least."""
    return max(2, depth) * widest


def frame_words(round_bits: int) -> int:
    return -(-(FLAG_BITS + round_bits) // BEAT_BITS)


class Depths(NamedTuple):
    """The depth of each memory that a table frame can name."""

    succession: int
    pointers: int
    boundaries: int
    entries: int


@dataclass(frozen=True)
class BandSizes:
    """The room in the tables.

    Attributes:
        nodes, kinds, band: The nodes of a round, the kinds of round, and the most rounds that a path can span.
        banks: The entries in each bank.
        offset_bits: The width of an address within a bank. The bank's number is above it.
        high_bits, observables: The widths of a path's weight and of its flips.
        signature: Opens a table frame, so that tables made for another core are refused.
    """

    nodes: int
    kinds: int
    band: int
    banks: tuple[int, ...]
    offset_bits: int
    high_bits: int
    observables: int
    signature: int

    @property
    def node_bits(self) -> int:
        return width_for(self.nodes - 1)

    @property
    def kind_bits(self) -> int:
        return width_for(self.kinds - 1)

    @property
    def ending_bits(self) -> int:
        return min(self.kind_bits, ENDING_BITS)

    @property
    def kind_words(self) -> int:
        """The writes for each kind of round in a table frame: its succession, its pointers and its boundaries."""
        return 1 + (1 << self.back_bits) + (1 << self.node_bits)

    @property
    def back_bits(self) -> int:
        return width_for(self.band)

    @property
    def pointer_bits(self) -> int:
        return self.offset_bits + width_for(len(self.banks) - 1)

    @property
    def no_path(self) -> int:
        return (1 << self.high_bits) - 1

    @property
    def path_bits(self) -> int:
        """A weight, all ones for no path, and the flips above it."""
        return self.high_bits + self.observables

    @property
    def depths(self) -> Depths:
        last_bank_at = len(self.banks) - 1 << self.offset_bits
        return Depths(
            succession=self.kinds,
            pointers=self.kinds << self.back_bits,
            boundaries=self.kinds << self.node_bits,
            entries=last_bank_at + self.banks[-1],
        )


@dataclass(frozen=True)
class WindowSizes:
    """The window, and what is before it.

    Attributes:
        future_weights: For each round of a full window, the weight of a path to the future.
        stride: The rounds of the commit region.
        fifo_rounds: A round that finds this many waiting is an overrun.
        encode_latency: The cycles that it takes to number an event.
        granted_flips: What goes with every result.
    """

    future_weights: tuple[int, ...]
    stride: int
    fifo_rounds: int
    encode_latency: int
    granted_flips: int

    @property
    def place_bits(self) -> int:
        return width_for(len(self.future_weights) - 1)


class BandContents(NamedTuple):
    """What the memories hold for one error model."""

    succession: tuple[int, ...] = ()
    pointers: tuple[int, ...] = ()
    boundaries: tuple[int, ...] = ()
    banks: tuple[tuple[int, ...], ...] = ()
