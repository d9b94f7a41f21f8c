"""Whole shots: from their bits to their flips."""

from detmatch.decoder.exact.compiled.matching import match_events
from detmatch.decoder.exact.compiled.model import Changes, ExactModel, apply_changes
from detmatch.decoder.exact.compiled.work import ExactWork, forget_shot, place_event
from detmatch.decoder.kernels.batch import ODD_SETS, Decoded, shot_word
from detmatch.decoder.kernels.parameters import OK, TOO_LARGE
from detmatch.decoder.kernels.pointers import as_pointers
from detmatch.decoder.kernels.words import ONE, Array, lean_kernel, pasted, trailing_zeros, widen


@pasted
def add_events(work: ExactWork, model: ExactModel, shots: Array, shot: int) -> int:
    """Put a shot's events in the place of the last shot's, and return their number."""
    forget_shot(work)
    fired = model.fired
    # Where the events lie cannot be foreseen, so neither loop branches on that. The first lists the words with any.
    count = 0
    for index in range(model.sizes[0].words):
        bits = (shot_word(shots, shot, index) ^ model.granted_events[index]) & model.kept_mask[index]
        fired[count].bits = bits
        fired[count].first_node = 64 * index
        count += bits != 0
    index = 0
    events = 0
    while index < count:
        word = fired[index]
        events += 1
        place_event(work, events, word.first_node + widen(trailing_zeros(word.bits)))
        word.bits &= word.bits - ONE
        index += word.bits == 0
    work.state[0].regions = work.state[0].covers = events + 1
    return events


@pasted
def _add_up_flips(work: ExactWork, model: ExactModel, flips: Array, shot: int) -> None:
    width = model.sizes[0].flip_bytes
    if width == 1:
        # This is the usual case, and a loop over bytes would take longer to start than to run.
        flipped = model.granted_flips[0]
        for index in range(work.state[0].edges):
            flipped ^= model.flips[work.edges[index]]
        flips[shot, 0] = flipped
        return
    for byte in range(width):
        flips[shot, byte] = model.granted_flips[byte]
    for index in range(work.state[0].edges):
        row = widen(work.edges[index]) * width
        for byte in range(width):
            flips[shot, byte] ^= model.flips[row + byte]


@lean_kernel
def decode_shots(
    work_arrays: ExactWork, model_arrays: ExactModel, shots: Array, changes: Changes, decoded: Decoded
) -> None:
    """`decoded.statistics` starts as zeros. If it fills the workspace, `state` names the shot to go on from."""
    work = as_pointers(work_arrays)
    model = as_pointers(model_arrays)
    state = work.state[0]
    sizes = model.sizes[0]
    for shot in range(len(shots)):
        state.shot = shot
        apply_changes(work, model, changes, shot, False)
        events = add_events(work, model, shots, shot)
        status = OK
        if events:
            status = match_events(work, events, False) if events <= sizes.event_limit else TOO_LARGE
        _add_up_flips(work, model, decoded.flips, shot)
        decoded.weight[shot] = (state.length >> 1) - sizes.granted_weight if status == OK else -1
        decoded.status[shot] = status
        decoded.proved[shot] = status == OK and state.length == state.bound
        if state.blossoms:
            decoded.statistics[shot, ODD_SETS] = state.blossoms
        apply_changes(work, model, changes, shot, True)
