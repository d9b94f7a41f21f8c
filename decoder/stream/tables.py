"""What every level of `stream` is given: how a round's bits become events, and the paths between them."""

import functools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from detmatch.decoder.errors import InputError
from detmatch.decoder.graph import NO_PATH
from detmatch.decoder.settings import Settings

#: The kind of a run's last round. It also stands for the start of a run, which is what follows a last round.
LAST = 0
#: In place of a number of rounds back: the first round of the run, which has its sweep bits.
FIRST_ROUND = -1
#: In place of an ending, where the end of a run changes no path before its last round.
NO_ENDING = 0
#: The most events in a window.
MAX_SLOTS = 1024


class Succession(NamedTuple):
    """The order of a run's rounds. Rounds that are alike are of one kind.

    Attributes:
        following: For each kind, that of the next round; LAST if only the last can come.
        may_end: For each kind, whether the next round can be the last.
    """

    following: tuple[int, ...]
    may_end: tuple[bool, ...]

    @classmethod
    def of(cls, lead: int, period: int, rounds: int, shortest: int) -> Self:
        """`lead` rounds of a kind each, and then `period` kinds in a loop, which may be none.

        A run has `rounds` rounds, or whole periods more or fewer, but at least `shortest`.
        """
        places = range(lead + period + 1)
        ends = (
            (before + 1 - rounds) % period == 0 and before + 1 >= shortest if period else before == lead
            for before in places
        )
        return cls((*places[1:], lead + 1 if period else LAST), tuple(ends))

    @property
    def period(self) -> int:
        """0 if there is no loop."""
        return len(self.following) - self.following[-1] if self.following[-1] != LAST else 0

    def after(self, kind: int, last: bool) -> int:
        """The kind of the round after one of this kind."""
        if last and not self.may_end[kind]:
            raise InputError(
                "the model's runs cannot end at this round. Send more rounds, or make the decoder from a model of "
                "this length."
            )
        if not last and self.following[kind] == LAST:
            raise InputError("the model has only its last round left. Mark this one as the last.")
        return LAST if last else self.following[kind]

    def lengths(self, longest: int) -> Iterator[int]:
        """The numbers of rounds that a run may have, up to `longest`."""
        kind = LAST
        for rounds in range(1, longest + 1):
            if self.may_end[kind]:
                yield rounds
            if (kind := self.following[kind]) == LAST:
                return

    def kinds(self, rounds: int) -> Iterator[int]:
        """Those of a whole run."""
        kind = LAST
        for left in reversed(range(rounds)):
            yield (kind := self.after(kind, not left))


class RoundWiring(NamedTuple):
    """A kind of round of so many `bits`. Node n has an event if its `taps[n]` and bit n of `inverted` have odd parity.

    A tap is a number of rounds back, or FIRST_ROUND, and a bit of that round.
    """

    bits: int
    taps: tuple[tuple[tuple[int, int], ...], ...]
    inverted: int


class Wiring(NamedTuple):
    """From the bits that arrive to the events that are matched. `granted_flips` go with every result."""

    succession: Succession
    kinds: tuple[RoundWiring, ...]
    granted_flips: int

    @property
    def widest(self) -> int:
        return max(kind.bits for kind in self.kinds)

    @property
    def depth(self) -> int:
        """How many rounds the taps span, with the newest."""
        return 1 + max([0, *(back for kind in self.kinds for taps in kind.taps for back, _ in taps)])


class Placement(NamedTuple):
    """Where a core stores the first `rows` and `columns` of a block, which are all that is read of it."""

    whole_block: int
    top: int
    left: int
    rows: int
    columns: int


@dataclass(frozen=True, eq=False)
class Band:
    """The shortest paths between rounds that are near in time. Weights are NO_PATH where there is none.

    A round does not know how near the end of its run is. Where that matters, as with a boundary at the end of time,
    the final rounds change their kinds once the last has come. The new kinds are an *ending*: one for the last round,
    the next for the round before it, and so on for as many rounds as the band spans. They follow those of the
    succession.

    Attributes:
        endings: For each kind of the succession, the first kind of the ending if the next round is the last; or
        NO_ENDING.
        blocks: For each kind of round and each number of rounds back, its block of `weights` and `flips`.
        weights, flips: By block, the earlier node and the later one. Flips are bit-packed.
        placements: By block.
        boundary, boundary_flips: By kind and node.
        reach: The most rounds between two events that can limit each other's greedy potential.
    """

    succession: Succession
    endings: tuple[int, ...]
    blocks: NDArray[np.int64]
    weights: NDArray[np.int64]
    flips: NDArray[np.uint8]
    placements: tuple[Placement, ...]
    boundary: NDArray[np.int64]
    boundary_flips: NDArray[np.uint8]
    reach: int

    @functools.cached_property
    def whole_blocks(self) -> int:
        """How many blocks of the full size a core needs."""
        return 1 + max(placement.whole_block for placement in self.placements)

    def kind_at_end(self, ending: int, age: int, kind: int) -> int:
        """What becomes of the `kind` of the round that is `age` rounds before the last."""
        return ending + age if ending != NO_ENDING and age < self.blocks.shape[1] else kind

    def to_boundary(self, kind: int, node: int) -> tuple[int, int]:
        """A path's weight and flips."""
        return int(self.boundary[kind, node]), int.from_bytes(self.boundary_flips[kind, node].tobytes(), "little")

    def between(self, kind: int, back: int, earlier: int, later: int) -> tuple[int, int]:
        """The same, from a node of a round of this kind to one so many rounds `back`."""
        if back >= self.blocks.shape[1]:
            return NO_PATH, 0
        at = self.blocks[kind, back], earlier, later
        return int(self.weights[at]), int.from_bytes(self.flips[at].tobytes(), "little")


def heaviest_exit(settings: Settings) -> int:
    """The heaviest path to the boundary or the future that a core holds. Two such still fit in a weight."""
    return (16 << settings.high_precision) - 1


def future_step(settings: Settings) -> int:
    """The weight of a path to the future from the newest round, and what each round of age adds to it.

    It is half of a greedy potential's cap, so those potentials stay feasible.
    """
    return (settings.first_potential + 1) // 2


def future_weights(settings: Settings, rounds: int) -> tuple[int, ...]:
    """The weight of a path to the future from each round of a full window, oldest first."""
    return tuple(min(heaviest_exit(settings), future_step(settings) * (rounds - place)) for place in range(rounds))


class RunLengths(NamedTuple):
    """The numbers of rounds that a run may have: those `listed`, and the last of them plus any multiple of `step`."""

    listed: tuple[int, ...]
    step: int


class Plan(NamedTuple):
    """One model's tables, and the window: `history + stride` rounds with at most `slots` events."""

    wiring: Wiring
    band: Band
    history: int
    stride: int
    slots: int

    def run_lengths(self) -> RunLengths:
        """Those that both the wiring and the band allow."""
        wiring, band = self.wiring.succession, self.band.succession
        step = math.lcm(wiring.period, band.period)
        # Past both leads, each stretch of `step` rounds has one length that is allowed.
        longest = max(len(wiring.following), len(band.following)) + step
        listed = sorted(set(wiring.lengths(longest)) & set(band.lengths(longest)))
        while len(listed) > 1 and listed[-1] - listed[-2] == step:
            listed.pop()
        return RunLengths(tuple(listed), step)
