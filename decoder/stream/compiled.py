"""The sliding window as a kernel, on the compiled steps of `fast`."""

from typing import NamedTuple, Self

import numpy as np

from detmatch.decoder.fast.compiled.events import EVENT_BITS, Work, add_event
from detmatch.decoder.fast.compiled.heap import pop, push
from detmatch.decoder.fast.compiled.near import ARC, WHOLE, Graph, Near
from detmatch.decoder.fast.compiled.potentials import set_greedy_potentials
from detmatch.decoder.fast.compiled.shots import Model, match_loose
from detmatch.decoder.graph import NO_PATH
from detmatch.decoder.kernels.batch import Decoded
from detmatch.decoder.kernels.parameters import OK, TOO_LARGE, Parameters
from detmatch.decoder.kernels.words import Array, inner_inline, inner_kernel, lean_kernel, record
from detmatch.decoder.settings import Settings
from detmatch.decoder.stream.tables import FIRST_ROUND, LAST, NO_ENDING, Plan, future_weights

_HELD = record(wide="number round kind node")
_RUN = record(wide="status rounds oldest held events weight wired kind largest pfaffians cycles")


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
        (succession, kinds, granted), band = plan.wiring, plan.band
        nodes, flip_bytes = band.flips.shape[2:]
        tap_starts = np.cumsum([0, *(len(own) for kind in kinds for own in kind.taps)])
        return cls(
            wired_following=np.array(succession.following),
            bits=np.array([kind.bits for kind in kinds]),
            first_tap=tap_starts[nodes * np.arange(len(kinds))[:, None] + np.arange(nodes + 1)],
            taps=np.array([tap for kind in kinds for own in kind.taps for tap in own], np.int64).reshape(-1, 2),
            inverted=np.array([[kind.inverted >> node & 1 for node in range(nodes)] for kind in kinds], np.uint8),
            granted_flips=np.array(list(granted.to_bytes(flip_bytes, "little")), np.uint8),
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
    """One run so far, and the engine's arrays. A node of the engine's is a slot here.

    Attributes:
        recent: The latest rounds' bits, a byte each, in a ring whose length is a power of two.
        first_round: The bits of the run's first round, a byte each.
        mates: If it has room, each committed event's partner by their numbers.
    """

    run: Array
    held: Array
    flips: Array
    recent: Array
    first_round: Array
    mates: Array
    work: Work
    near: Near
    model: Model

    @classmethod
    def empty(cls, plan: Plan) -> Self:
        """The engine has room for the paths between all pairs, so it never runs out."""
        slots, none, room = plan.slots, np.zeros(0, np.uint64), (plan.slots + 1) ** 2 + 1
        graph = Graph(np.zeros(slots + 1, np.int64), np.zeros(0, ARC), np.zeros(slots, np.int64))
        model = Model(none, none, np.zeros(0, np.int64), np.full(slots, -1, np.int32), np.zeros((0, 0), np.uint8))
        recent = np.zeros((1 << (plan.wiring.depth - 1).bit_length(), plan.wiring.widest), np.uint8)
        return cls(
            run=np.zeros(1, _RUN),
            held=np.zeros(slots, _HELD),
            flips=np.zeros(plan.band.flips.shape[3], np.uint8),
            recent=recent,
            first_round=np.zeros(plan.wiring.widest, np.uint8),
            mates=np.zeros(0, np.int64),
            work=Work.empty(slots, room),
            near=Near.empty(graph, room),
            model=model,
        )


@inner_inline
def _between(state: RunState, arrays: Arrays, i: int, j: int) -> int:
    first, second = state.held[min(i, j)], state.held[max(i, j)]
    back = second.round - first.round
    if back >= arrays.blocks.shape[1]:
        return NO_PATH
    return arrays.weights[arrays.blocks[second.kind, back], first.node, second.node]


@inner_inline
def _list_paths(state: RunState, arrays: Arrays, k: int) -> None:
    """Give the engine the window's events, each with a whole list of the others that are no detour."""
    work, near, place = state.work, state.near, 1
    for i in range(k):
        near.graph.boundary[i] = arrays.boundary[state.held[i].kind, state.held[i].node]
    for i in range(k):
        near.start[i], work.queue[0] = place, 0
        for j in range(k):
            distance = _between(state, arrays, i, j)
            if j != i and distance < min(near.graph.boundary[i] + near.graph.boundary[j], NO_PATH):
                push(work.queue, distance << EVENT_BITS | (i - j if j < i else j))
        while work.queue[0]:
            key, entry = pop(work.queue), near.entries[place]
            order = key & (1 << EVENT_BITS) - 1
            entry.distance, entry.offset, place = key >> EVENT_BITS, order - i if order > i else -order, place + 1
        near.entries[place].distance, near.entries[place].offset, place = WHOLE, 0, place + 1
        add_event(work, near, i, i, near.graph.boundary[i])
    counts = work.state[0]
    counts.events, counts.paths, counts.odd_sets, counts.largest, counts.pfaffians = k, 0, 0, 0, 0


@inner_inline
def _commit_path(state: RunState, arrays: Arrays, i: int, j: int) -> None:
    run, first, second, event = state.run[0], state.held[i], state.held[j], state.work.events[i]
    if len(state.mates):
        state.mates[first.number], state.mates[second.number] = second.number, first.number
    if j == i:
        if event.boundary < state.near.graph.boundary[i]:
            run.status = TOO_LARGE
        run.weight += event.boundary
        for byte in range(len(state.flips)):
            state.flips[byte] ^= arrays.boundary_flips[first.kind, first.node, byte]
    else:
        block = arrays.blocks[second.kind, second.round - first.round]
        run.weight += arrays.weights[block, first.node, second.node]
        for byte in range(len(state.flips)):
            state.flips[byte] ^= arrays.flips[block, first.node, second.node, byte]


@inner_inline
def _commit(state: RunState, arrays: Arrays, before: int) -> None:
    """Commit the events of the rounds `before` one, with their partners. A detour is two paths to the boundary."""
    run, held, events, olds, kept = state.run[0], state.held, state.work.events, 0, 0
    for i in range(run.held):
        j, own = events[i].partner, held[i]
        alone = j == i or _between(state, arrays, i, j) >= events[i].boundary + events[j].boundary
        olds, events[i].mate = olds + (own.round < before), i if alone else j
    for i in range(olds):
        if events[i].mate >= i:
            _commit_path(state, arrays, i, events[i].mate)
    for i in range(olds, run.held):
        if events[i].mate >= olds:
            to, young = held[kept], held[i]
            to.number, to.round, to.kind, to.node = young.number, young.round, young.kind, young.node
            kept += 1
    run.held, run.oldest = kept, before


@inner_kernel
def _solve(state: RunState, arrays: Arrays, parameters: Parameters, last: bool) -> None:
    run, work, near, k = state.run[0], state.work, state.near, state.run[0].held
    _list_paths(state, arrays, k)
    loose = set_greedy_potentials(work, near, 0, k, parameters.first_potential * parameters.potentials)
    for slot in range(0 if last else k):
        event = work.events[slot]
        event.boundary = min(event.boundary, arrays.future_weights[state.held[slot].round - run.oldest])
    if loose:
        status, _ = match_loose(work, near, state.model, parameters, k)
        run.status = status
    counts = work.state[0]
    run.largest, run.pfaffians = max(run.largest, counts.largest), run.pfaffians + counts.pfaffians
    run.cycles += counts.odd_sets
    if run.status == OK:
        _commit(state, arrays, run.rounds if last else run.oldest + arrays.stride)


@inner_inline
def _file_events(state: RunState, arrays: Arrays) -> None:
    run, ring = state.run[0], len(state.recent) - 1
    for node in range(arrays.inverted.shape[1]):
        parity = arrays.inverted[run.wired, node]
        for tap in range(arrays.first_tap[run.wired, node], arrays.first_tap[run.wired, node + 1]):
            back, bit = arrays.taps[tap, 0], arrays.taps[tap, 1]
            parity ^= state.first_round[bit] if back == FIRST_ROUND else state.recent[run.rounds - back & ring, bit]
        if parity and run.held == len(state.held):
            run.status = TOO_LARGE
        elif parity:
            event = state.held[run.held]
            event.number, event.round, event.kind, event.node = run.events, run.rounds, run.kind, node
            run.held, run.events = run.held + 1, run.events + 1


@inner_inline
def _see_the_end(state: RunState, arrays: Arrays, ending: int) -> None:
    """Give the window's events the paths of a run that ends with the newest round."""
    run = state.run[0]
    for slot in range(run.held):
        event = state.held[slot]
        age = run.rounds - 1 - event.round
        if age < arrays.blocks.shape[1]:
            event.kind = ending + age


@lean_kernel
def decode_rounds(
    state: RunState, arrays: Arrays, parameters: Parameters, records: Array, decoded: Decoded, rounds: int, ends: bool
) -> None:
    """Take so many `rounds` from each row of bits, and give the result so far. If the run `ends`, the next starts."""
    run = state.run[0]
    for row in range(len(records)):
        start = 0
        for left in range(rounds - 1, -1, -1):
            last, newest = ends and not left, run.rounds & len(state.recent) - 1
            ending = arrays.endings[run.kind]
            run.wired = LAST if last else arrays.wired_following[run.wired]
            run.kind = LAST if last else arrays.following[run.kind]
            for bit in range(arrays.bits[run.wired]):
                state.recent[newest, bit] = records[row, start + bit >> 3] >> (start + bit & 7) & 1
                if not run.rounds:
                    state.first_round[bit] = state.recent[newest, bit]
            start += arrays.bits[run.wired]
            if run.status == OK:
                _file_events(state, arrays)
            run.rounds += 1
            if last and ending != NO_ENDING:
                _see_the_end(state, arrays, ending)
            if run.status == OK and (last or run.rounds - run.oldest == len(arrays.future_weights)):
                _solve(state, arrays, parameters, last)
        for byte in range(len(state.flips)):
            decoded.flips[row, byte] = arrays.granted_flips[byte] ^ (state.flips[byte] if run.status == OK else 0)
            state.flips[byte] = 0 if ends else state.flips[byte]
        decoded.status[row], decoded.weight[row] = run.status, run.weight if run.status == OK else -1
        counts = decoded.statistics
        counts[row, 0], counts[row, 1], counts[row, 2] = run.largest, run.pfaffians, run.cycles
        if ends:
            run.status = run.rounds = run.oldest = run.held = run.events = run.weight = 0
            run.largest = run.pfaffians = run.cycles = 0
