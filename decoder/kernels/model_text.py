"""Scans Stim's own text of an error model. `workloads` makes the graph of what it finds."""

from typing import NamedTuple, Self

import numpy as np

from detmatch.decoder.kernels.words import Array, inner_inline, lean_kernel, record, widen

NOWHERE = -1
#: A shift this large has no detector after it, or the model would be past its limit.
BEYOND = 1 << 31
#: In the place of a repeat count, at the end of a block.
END = -1
_NEWLINE, _SPACE, _OPEN, _CLOSE, _OPEN_TAG, _CLOSE_TAG, _NEXT_PART, _CLOSE_BLOCK = b"\n ()[]^}"
_ERROR, _SHIFT, _REPEAT, _DETECTOR, _OBSERVABLE, _ZERO, _NINE = b"esrDL09"
_SPELLING_SLOTS = 1 << 12

# One `^` part of an error: its first two detectors, how many it has, and the numbers of its error and its probability.
_PART = record(wide="u v", narrow="detectors error spelling")
_FLIP = record(wide="part observable")
# The start or the end of a repeat block, with the parts and the shift before it if every block counts once.
_BRACE = record(wide="repeats parts shift")
# A probability's text in `spellings`, and its number among those.
_SLOT = record(wide="start stop number")
_COUNTS = record(wide="parts flips braces letters spellings")


class ModelScan(NamedTuple):
    """What a model's text holds. `counts` says how much of each array is filled.

    Attributes:
        flips: Each observable that a part names.
        spellings: The probabilities as they are written, each with a space after it. Most that recur stand only once.
        slots: The latest spelling with each hash.
        detectors: Those of the part in hand.
    """

    parts: Array
    flips: Array
    braces: Array
    spellings: Array
    slots: Array
    detectors: Array
    counts: Array

    @classmethod
    def sized_for(cls, text: Array) -> Self:
        def count(*letters: int) -> int:
            return sum(int(np.count_nonzero(text == letter)) for letter in letters)

        return cls(
            parts=np.empty(count(_NEWLINE, _NEXT_PART), _PART),
            flips=np.empty(count(_OBSERVABLE), _FLIP),
            braces=np.empty(2 * count(_CLOSE_BLOCK), _BRACE),
            spellings=np.empty(len(text), np.uint8),
            slots=np.zeros(_SPELLING_SLOTS, _SLOT),
            detectors=np.empty(count(_DETECTOR), np.int64),
            counts=np.zeros(1, _COUNTS),
        )


@inner_inline
def _find(text: Array, place: int, letter: int) -> int:
    while text[np.uint64(place)] != letter:
        place += 1
    return place


@inner_inline
def _number(text: Array, place: int) -> tuple[int, int]:
    """The whole number that starts here, but at most BEYOND, and the place after it."""
    value = 0
    while _ZERO <= text[np.uint64(place)] <= _NINE:
        value = min(10 * value + widen(text[np.uint64(place)]) - _ZERO, BEYOND)
        place += 1
    return value, place


@inner_inline
def _spelling(text: Array, start: int, stop: int, scan: ModelScan) -> int:
    """The number of the probability that is written here. To read one is slow, and a model has few that differ."""
    counts = scan.counts[0]
    digest = 0
    for place in range(start, stop):
        digest = (31 * digest + widen(text[np.uint64(place)])) & (_SPELLING_SLOTS - 1)
    slot = scan.slots[digest]
    known = slot.stop - slot.start == stop - start
    for offset in range(stop - start if known else 0):
        known &= scan.spellings[np.uint64(slot.start + offset)] == text[np.uint64(start + offset)]
    if not known:
        slot.start = counts.letters
        slot.stop = slot.start + stop - start
        slot.number = counts.spellings
        for offset in range(stop - start):
            scan.spellings[slot.start + offset] = text[start + offset]
        scan.spellings[slot.stop] = _SPACE
        counts.letters = slot.stop + 1
        counts.spellings += 1
    return slot.number


@inner_inline
def _toggle(detectors: Array, count: int, detector: int) -> int:
    """Add a detector to the first `count`, or cancel it there. Returns the new count."""
    for index in range(count):
        if detectors[index] == detector:
            detectors[index] = detectors[count - 1]
            return count - 1
    detectors[count] = detector
    return count + 1


@inner_inline
def _scan_targets(text: Array, place: int, scan: ModelScan, shift: int, error: int, spelling: int) -> int:
    """Note the parts of one error, and return the end of its line."""
    counts, detectors = scan.counts[0], scan.detectors
    count = 0
    while True:
        letter = text[np.uint64(place)]
        value, place = _number(text, place + 1) if letter != _NEWLINE else (0, place)
        if letter == _DETECTOR:
            count = _toggle(detectors, count, shift + value)
        elif letter == _OBSERVABLE:
            scan.flips[counts.flips].part = counts.parts
            scan.flips[counts.flips].observable = value
            counts.flips += 1
        elif letter != _SPACE:
            part = scan.parts[counts.parts]
            part.u = detectors[0] if count else NOWHERE
            part.v = NOWHERE
            if count > 1:
                part.u = min(detectors[0], detectors[1])
                part.v = max(detectors[0], detectors[1])
            part.detectors = count
            part.error = error
            part.spelling = spelling
            counts.parts += 1
            count = 0
            if letter == _NEWLINE:
                return place


@lean_kernel
def scan_model(text: Array, scan: ModelScan) -> None:
    """`text` is what Stim writes, with a newline after it. Each repeat block is read once."""
    counts = scan.counts[0]
    place = shift = errors = 0
    while place < len(text):
        while text[place] == _SPACE:
            place += 1
        # An instruction is known by its first letter. Its name may be followed by a tag, and then by arguments.
        instruction = text[place]
        while text[place] not in (_SPACE, _OPEN, _OPEN_TAG, _NEWLINE):
            place += 1
        if text[place] == _OPEN_TAG:
            place = _find(text, place, _CLOSE_TAG) + 1
        arguments = place + 1
        if text[place] == _OPEN:
            place = _find(text, place, _CLOSE) + 1

        if instruction == _ERROR:
            place = _scan_targets(text, place, scan, shift, errors, _spelling(text, arguments, place - 1, scan))
            errors += 1
        elif instruction == _SHIFT:
            shift += _number(text, place + 1)[0]
        elif instruction in (_REPEAT, _CLOSE_BLOCK):
            brace = scan.braces[counts.braces]
            brace.repeats = _number(text, place + 1)[0] if instruction == _REPEAT else END
            brace.parts = counts.parts
            brace.shift = shift
            counts.braces += 1
        place = _find(text, place, _NEWLINE) + 1
