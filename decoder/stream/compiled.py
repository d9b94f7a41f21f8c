"""The sliding window as a kernel, on the compiled steps of `fast`. `reference.py` is its readable twin."""

from typing import NamedTuple, Self

import numpy as np

from detmatch.decoder.fast.compiled.events import EVENT_BITS, Work, add_event
from detmatch.decoder.fast.compiled.heap import pop, push
from detmatch.decoder.fast.compiled.near import ARC, WHOLE, Graph, Near, list_order, offset_of
from detmatch.decoder.fast.compiled.potentials import set_greedy_potentials
from detmatch.decoder.fast.compiled.shots import Model, match_loose
from detmatch.decoder.graph import NO_PATH
from detmatch.decoder.kernels.batch import Decoded
from detmatch.decoder.kernels.parameters import OK, TOO_LARGE, Parameters
from detmatch.decoder.kernels.words import Array, inner_inline, inner_kernel, lean_kernel, record
from detmatch.decoder.settings import Settings
from detmatch.decoder.stream.tables import FIRST_ROUND, LAST, NO_ENDING, Plan, future_weights

#: An event in the window. Its `number` counts from the start of the run.
_HELD = record(wide="number round_number kind node")
#: A run so far. `oldest` is the window's first round, and `held` counts its events. `wired` and `kind` are the newest
#: round's kinds in the wiring and in the band. The last three are the statistics of `fast`.
_RUN = record(wide="status rounds oldest held events weight wired kind largest pfaffians odd_sets")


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


def _without_edges(slots: int) -> tuple[Graph, Model]:
    """The engine's graph and model. A node is a slot here, and its paths come from the band with no search."""
    graph = Graph(np.zeros(slots + 1, np.int64), np.zeros(0, ARC), np.zeros(slots, np.int64))
    no_bits = np.zeros(0, np.uint64)
    model = Model(no_bits, no_bits, np.zeros(0, np.int64), np.full(slots, -1, np.int32), np.zeros((0, 0), np.uint8))
    return graph, model


class RunState(NamedTuple):
    """One run so far, and the engine's arrays.

    Attributes:
        held: The window's events, oldest first.
        flips: Those of the paths that have been committed.
        recent: The latest rounds' bits, a byte each, in a ring whose length is a power of two.
        first_round: The bits of the run's first round, a byte each.
        mates: Unless it is empty, each committed event's partner, by their numbers.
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
        graph, model = _without_edges(plan.slots)
        # The engine can hold the paths between all pairs, so it never fills up.
        all_pairs = (plan.slots + 1) ** 2 + 1
        ring_length = 1 << (plan.wiring.depth - 1).bit_length()
        return cls(
            run=np.zeros(1, _RUN),
            held=np.zeros(plan.slots, _HELD),
            flips=np.zeros(plan.band.flips.shape[3], np.uint8),
            recent=np.zeros((ring_length, plan.wiring.widest), np.uint8),
            first_round=np.zeros(plan.wiring.widest, np.uint8),
            mates=np.zeros(0, np.int64),
            work=Work.empty(plan.slots, all_pairs),
            near=Near.empty(graph, all_pairs),
            model=model,
        )


@inner_inline
def _between(state: RunState, arrays: Arrays, i: int, j: int) -> int:
    """The weight of the path between the events in two slots."""
    earlier = state.held[min(i, j)]
    later = state.held[max(i, j)]
    back = later.round_number - earlier.round_number
    if back >= arrays.blocks.shape[1]:
        return NO_PATH
    return arrays.weights[arrays.blocks[later.kind, back], earlier.node, later.node]


@inner_inline
def _list_near(state: RunState, arrays: Arrays, i: int, position: int) -> int:
    """Write from `position` the events that are no detour from event i, nearest first. Returns the next position."""
    queue, near = state.work.queue, state.near
    queue[0] = 0
    for j in range(state.run[0].held):
        distance = _between(state, arrays, i, j)
        if j != i and distance < min(near.graph.boundary[i] + near.graph.boundary[j], NO_PATH):
            push(queue, distance << EVENT_BITS | list_order(i, j))
    while queue[0]:
        key = pop(queue)
        near.entries[position].distance = key >> EVENT_BITS
        near.entries[position].offset = offset_of(i, key & (1 << EVENT_BITS) - 1)
        position += 1
    near.entries[position].distance = WHOLE
    near.entries[position].offset = 0
    return position + 1


@inner_inline
def _load_engine(state: RunState, arrays: Arrays) -> None:
    """Give the engine the window's events, each with its whole list of near ones."""
    work, near = state.work, state.near
    held = state.run[0].held
    for i in range(held):
        near.graph.boundary[i] = arrays.boundary[state.held[i].kind, state.held[i].node]
    position = 1
    for i in range(held):
        near.start[i] = position
        position = _list_near(state, arrays, i, position)
        add_event(work, near, i, i, near.graph.boundary[i])
    counts = work.state[0]
    counts.events = held
    counts.paths = counts.odd_sets = counts.largest = counts.pfaffians = 0


@inner_inline
def _commit_path(state: RunState, arrays: Arrays, i: int, j: int) -> None:
    """Add the path from event i to a later one, or if `j == i` to the boundary."""
    run = state.run[0]
    earlier, later = state.held[i], state.held[j]
    if len(state.mates):
        state.mates[earlier.number] = later.number
        state.mates[later.number] = earlier.number
    if j == i:
        exit_weight = state.work.events[i].boundary
        if exit_weight < state.near.graph.boundary[i]:
            # It went to the future, which cannot be committed.
            run.status = TOO_LARGE
        run.weight += exit_weight
        for byte in range(len(state.flips)):
            state.flips[byte] ^= arrays.boundary_flips[earlier.kind, earlier.node, byte]
    else:
        block = arrays.blocks[later.kind, later.round_number - earlier.round_number]
        run.weight += arrays.weights[block, earlier.node, later.node]
        for byte in range(len(state.flips)):
            state.flips[byte] ^= arrays.flips[block, earlier.node, later.node, byte]


@inner_inline
def _commit(state: RunState, arrays: Arrays, before: int) -> None:
    """Commit the events of the rounds `before` one, with their partners, and move the others down."""
    run, held, events = state.run[0], state.held, state.work.events
    old_events = 0
    for i in range(run.held):
        old_events += held[i].round_number < before
        # A detour is two paths to the boundary, and either may be committed without the other.
        j = events[i].partner
        alone = j == i or _between(state, arrays, i, j) >= events[i].boundary + events[j].boundary
        events[i].mate = i if alone else j

    for i in range(old_events):
        if events[i].mate >= i:
            _commit_path(state, arrays, i, events[i].mate)

    survivors = 0
    for i in range(old_events, run.held):
        if events[i].mate >= old_events:
            held[survivors].number = held[i].number
            held[survivors].round_number = held[i].round_number
            held[survivors].kind = held[i].kind
            held[survivors].node = held[i].node
            survivors += 1
    run.held = survivors
    run.oldest = before


@inner_inline
def _open_the_future(state: RunState, arrays: Arrays) -> None:
    run = state.run[0]
    for slot in range(run.held):
        event = state.work.events[slot]
        event.boundary = min(event.boundary, arrays.future_weights[state.held[slot].round_number - run.oldest])


@inner_kernel
def _solve(state: RunState, arrays: Arrays, parameters: Parameters, last: bool) -> None:
    """Match the window, and commit its commit region; after the `last` round, all of it."""
    run, work, near = state.run[0], state.work, state.near
    _load_engine(state, arrays)
    any_loose = set_greedy_potentials(work, near, 0, run.held, parameters.first_potential * parameters.potentials)
    # The core finds greedy potentials as events arrive, so they do not see the future.
    if not last:
        _open_the_future(state, arrays)
    if any_loose:
        status, _ = match_loose(work, near, state.model, parameters, run.held)
        run.status = status
    counts = work.state[0]
    run.largest = max(run.largest, counts.largest)
    run.pfaffians += counts.pfaffians
    run.odd_sets += counts.odd_sets
    if run.status == OK:
        _commit(state, arrays, run.rounds if last else run.oldest + arrays.stride)


@inner_inline
def _read_bits(state: RunState, records: Array, row: int, start: int, count: int) -> None:
    """Put the newest round's bits in the ring."""
    run = state.run[0]
    newest = run.rounds & len(state.recent) - 1
    for bit in range(count):
        position = start + bit
        state.recent[newest, bit] = records[row, position >> 3] >> (position & 7) & 1
        if not run.rounds:
            state.first_round[bit] = state.recent[newest, bit]


@inner_inline
def _has_event(state: RunState, arrays: Arrays, node: int) -> int:
    run = state.run[0]
    ring_mask = len(state.recent) - 1
    parity = arrays.inverted[run.wired, node]
    for tap in range(arrays.first_tap[run.wired, node], arrays.first_tap[run.wired, node + 1]):
        back, bit = arrays.taps[tap, 0], arrays.taps[tap, 1]
        if back == FIRST_ROUND:
            parity ^= state.first_round[bit]
        else:
            parity ^= state.recent[run.rounds - back & ring_mask, bit]
    return parity


@inner_inline
def _file_events(state: RunState, arrays: Arrays) -> None:
    run = state.run[0]
    for node in range(arrays.inverted.shape[1]):
        if not _has_event(state, arrays, node):
            continue
        if run.held == len(state.held):
            run.status = TOO_LARGE
            continue
        event = state.held[run.held]
        event.number = run.events
        event.round_number = run.rounds
        event.kind = run.kind
        event.node = node
        run.held += 1
        run.events += 1


@inner_inline
def _see_the_end(state: RunState, arrays: Arrays, ending: int) -> None:
    """Give the window's events the paths of a run that ends with the newest round."""
    run = state.run[0]
    for slot in range(run.held):
        event = state.held[slot]
        age = run.rounds - 1 - event.round_number
        if age < arrays.blocks.shape[1]:
            event.kind = ending + age


@inner_inline
def _write_result(state: RunState, arrays: Arrays, decoded: Decoded, row: int) -> None:
    run = state.run[0]
    ok = run.status == OK
    for byte in range(len(state.flips)):
        decoded.flips[row, byte] = arrays.granted_flips[byte] ^ (state.flips[byte] if ok else 0)
    decoded.status[row] = run.status
    decoded.weight[row] = run.weight if ok else -1
    decoded.statistics[row, 0] = run.largest
    decoded.statistics[row, 1] = run.pfaffians
    decoded.statistics[row, 2] = run.odd_sets


@inner_inline
def _start_next_run(state: RunState) -> None:
    run = state.run[0]
    for byte in range(len(state.flips)):
        state.flips[byte] = 0
    run.status = run.rounds = run.oldest = run.held = run.events = run.weight = 0
    run.largest = run.pfaffians = run.odd_sets = 0


@lean_kernel
def decode_rounds(
    state: RunState, arrays: Arrays, parameters: Parameters, records: Array, decoded: Decoded, rounds: int, ends: bool
) -> None:
    """Take so many `rounds` from each row of bits, and give the result so far. If the run `ends`, the next starts."""
    run = state.run[0]
    for row in range(len(records)):
        start = 0
        for taken in range(rounds):
            last = ends and taken == rounds - 1
            ending = arrays.endings[run.kind]
            run.wired = LAST if last else arrays.wired_following[run.wired]
            run.kind = LAST if last else arrays.following[run.kind]
            _read_bits(state, records, row, start, arrays.bits[run.wired])
            start += arrays.bits[run.wired]
            if run.status == OK:
                _file_events(state, arrays)
            run.rounds += 1
            if last and ending != NO_ENDING:
                _see_the_end(state, arrays, ending)
            window_is_full = run.rounds - run.oldest == len(arrays.future_weights)
            if run.status == OK and (last or window_is_full):
                _solve(state, arrays, parameters, last)
        _write_result(state, arrays, decoded, row)
        if ends:
            _start_next_run(state)
