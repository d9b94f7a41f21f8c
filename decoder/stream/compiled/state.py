"""The arrays of the kernel: the tables of a plan, and one run so far."""

from typing import NamedTuple, Self

import numpy as np

from detmatch.decoder.graph import NO_PATH
from detmatch.decoder.kernels.words import Array, inner_inline, record
from detmatch.decoder.settings import Settings
from detmatch.decoder.stream.tables import Plan, future_weights

#: An event in the window. Its `number` counts from the start of the run. For a solve it has the weight of its path
#: to the `boundary`; its `exit`, which is that or a lighter path to the future; and then the slot of its `partner`.
_HELD = record(wide="number round_number kind node boundary exit partner")
#: A run so far. `oldest` is the window's first round, and `held` counts its events. `wired` and `kind` are the newest
#: round's kinds in the wiring and in the band. The last three are the statistics of `fast`.
_RUN = record(wide="status rounds oldest held events weight wired kind largest pfaffians odd_sets")
#: How far a call of the kernel has come: its row, the rounds and bits taken from that, and whether a solve is due.
_PROGRESS = record(wide="row rounds bits solving")


class Arrays(NamedTuple):
    """A `Plan`. The taps of node n in a round of kind k are `taps[first_tap[k, n] : first_tap[k, n + 1]]`."""

    wired_following: Array
    bits: Array
    first_tap: Array
    taps: Array
    inverted: Array
    granted_flips: Array
    following: Array
    endings: Array
    blocks: Array
    weights: Array
    flips: Array
    boundary: Array
    boundary_flips: Array
    future_weights: Array
    stride: int

    @classmethod
    def of(cls, plan: Plan, settings: Settings) -> Self:
        wiring, band = plan.wiring, plan.band
        kinds = wiring.kinds
        nodes, flip_bytes = band.flips.shape[2:]
        tap_starts = np.cumsum([0, *(len(own) for kind in kinds for own in kind.taps)])
        return cls(
            wired_following=np.array(wiring.succession.following),
            bits=np.array([kind.bits for kind in kinds]),
            first_tap=tap_starts[nodes * np.arange(len(kinds))[:, None] + np.arange(nodes + 1)],
            taps=np.array([tap for kind in kinds for own in kind.taps for tap in own], np.int64).reshape(-1, 2),
            inverted=np.array([[kind.inverted >> node & 1 for node in range(nodes)] for kind in kinds], np.uint8),
            granted_flips=np.array(list(wiring.granted_flips.to_bytes(flip_bytes, "little")), np.uint8),
            following=np.array(band.succession.following),
            endings=np.array(band.endings),
            blocks=band.blocks,
            weights=band.weights,
            flips=band.flips,
            boundary=band.boundary,
            boundary_flips=band.boundary_flips,
            future_weights=np.array(future_weights(settings, plan.history + plan.stride)),
            stride=plan.stride,
        )


class RunState(NamedTuple):
    """One run so far.

    Attributes:
        held: The window's events, oldest first.
        flips: Those of the paths that have been committed.
        recent: The latest rounds' bits, a byte each, in a ring whose length is a power of two.
        first_round: The bits of the run's first round, a byte each.
        mates: Unless it is empty, each committed event's partner, by their numbers.
        queue: A heap, for putting an event's paths in order.
    """

    run: Array
    held: Array
    flips: Array
    recent: Array
    first_round: Array
    mates: Array
    queue: Array
    progress: Array

    @classmethod
    def empty(cls, plan: Plan) -> Self:
        ring_length = 1 << (plan.wiring.depth - 1).bit_length()
        return cls(
            run=np.zeros(1, _RUN),
            held=np.zeros(plan.slots, _HELD),
            flips=np.zeros(plan.band.flips.shape[3], np.uint8),
            recent=np.zeros((ring_length, plan.wiring.widest), np.uint8),
            first_round=np.zeros(plan.wiring.widest, np.uint8),
            mates=np.zeros(0, np.int64),
            queue=np.zeros(plan.slots + 2, np.int64),
            progress=np.zeros(1, _PROGRESS),
        )


@inner_inline
def between(state: RunState, arrays: Arrays, i: int, j: int) -> int:
    """The weight of the path between the events in two slots."""
    earlier = state.held[min(i, j)]
    later = state.held[max(i, j)]
    back = later.round_number - earlier.round_number
    if back >= arrays.blocks.shape[1]:
        return NO_PATH
    return arrays.weights[arrays.blocks[later.kind, back], earlier.node, later.node]
