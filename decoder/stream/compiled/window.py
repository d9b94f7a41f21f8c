"""Rounds come into the window, and its commit region goes out."""

from detmatch.decoder.exact.compiled.work import ExactWork
from detmatch.decoder.kernels.batch import LARGEST, ODD_SETS, PFAFFIANS, Decoded
from detmatch.decoder.kernels.parameters import OK, TOO_LARGE, Parameters
from detmatch.decoder.kernels.words import Array, inner_inline, lean_kernel
from detmatch.decoder.stream.compiled.engines import Walks, match_by_walks, match_exactly
from detmatch.decoder.stream.compiled.state import Arrays, RunState, between
from detmatch.decoder.stream.tables import FIRST_ROUND, LAST, NO_ENDING


@inner_inline
def _commit_path(state: RunState, arrays: Arrays, i: int, j: int) -> None:
    """Add the path from event i to a later one, or if `j == i` to the boundary."""
    run = state.run[0]
    earlier, later = state.held[i], state.held[j]
    if len(state.mates):
        state.mates[earlier.number] = later.number
        state.mates[later.number] = earlier.number
    if j == i:
        if earlier.exit < earlier.boundary:
            # It went to the future, which cannot be committed.
            run.status = TOO_LARGE
        run.weight += earlier.exit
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
    run, held = state.run[0], state.held
    old_events = 0
    for i in range(run.held):
        old_events += held[i].round_number < before
        # A detour is two paths to the boundary, and either may be committed without the other.
        j = held[i].partner
        if between(state, arrays, i, j) >= held[i].exit + held[j].exit:
            held[i].partner = i

    for i in range(old_events):
        if held[i].partner >= i:
            _commit_path(state, arrays, i, held[i].partner)

    survivors = 0
    for i in range(old_events, run.held):
        if held[i].partner >= old_events:
            held[survivors].number = held[i].number
            held[survivors].round_number = held[i].round_number
            held[survivors].kind = held[i].kind
            held[survivors].node = held[i].node
            survivors += 1
    run.held = survivors
    run.oldest = before


@inner_inline
def _find_exits(state: RunState, arrays: Arrays, future_open: bool) -> None:
    run = state.run[0]
    for slot in range(run.held):
        event = state.held[slot]
        event.boundary = event.exit = arrays.boundary[event.kind, event.node]
        if future_open:
            event.exit = min(event.boundary, arrays.future_weights[event.round_number - run.oldest])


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
    decoded.statistics[row, LARGEST] = run.largest
    decoded.statistics[row, PFAFFIANS] = run.pfaffians
    decoded.statistics[row, ODD_SETS] = run.odd_sets


@inner_inline
def _start_next_run(state: RunState) -> None:
    run = state.run[0]
    for byte in range(len(state.flips)):
        state.flips[byte] = 0
    run.status = run.rounds = run.oldest = run.held = run.events = run.weight = 0
    run.largest = run.pfaffians = run.odd_sets = 0


@inner_inline
def _take_round(state: RunState, arrays: Arrays, records: Array, last: bool) -> bool:
    """Put the next round in the window, and say whether that is to be solved now."""
    run, progress = state.run[0], state.progress[0]
    ending = arrays.endings[run.kind]
    run.wired = LAST if last else arrays.wired_following[run.wired]
    run.kind = LAST if last else arrays.following[run.kind]
    _read_bits(state, records, progress.row, progress.bits, arrays.bits[run.wired])
    progress.bits += arrays.bits[run.wired]
    if run.status == OK:
        _file_events(state, arrays)
    run.rounds += 1
    if last and ending != NO_ENDING:
        _see_the_end(state, arrays, ending)
    window_is_full = run.rounds - run.oldest == len(arrays.future_weights)
    return run.status == OK and (last or window_is_full)


@lean_kernel
def decode_rounds(
    state: RunState,
    arrays: Arrays,
    parameters: Parameters,
    walks: Walks | None,
    exact: ExactWork | None,
    records: Array,
    decoded: Decoded,
    rounds: int,
    ends: bool,
) -> None:
    """Take so many `rounds` from each row of bits, and give the result so far. If the run `ends`, the next starts.

    One engine is given, and only it is compiled. If it fills its workspace, the same call goes on from that solve.
    """
    run, progress = state.run[0], state.progress[0]
    while progress.row < len(records):
        while progress.rounds < rounds:
            last = ends and progress.rounds == rounds - 1
            if progress.solving or _take_round(state, arrays, records, last):
                progress.solving = True
                _find_exits(state, arrays, not last)
                if walks is not None:
                    run.status = match_by_walks(state, arrays, parameters, walks)
                if exact is not None:
                    run.status = match_exactly(state, arrays, exact)
                if run.status == OK:
                    _commit(state, arrays, run.rounds if last else run.oldest + arrays.stride)
                progress.solving = False
            progress.rounds += 1
        _write_result(state, arrays, decoded, progress.row)
        if ends:
            _start_next_run(state)
        progress.rounds = progress.bits = 0
        progress.row += 1
    progress.row = 0
