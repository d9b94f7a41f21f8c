"""Every `^` part of every error of a model, read from Stim's own text of it with no loop over instructions."""

import re
from typing import NamedTuple

import numpy as np
import stim
from numpy.typing import NDArray

from detmatch.decoder.errors import InputError

NOWHERE = -1
_PART = np.dtype([("u", np.int64), ("v", np.int64), ("p", np.float64), ("flips", np.int64)])
#: The text becomes numbers. Each of these marks is followed by one operand, and any other number is a detector.
_ERROR, _NEXT_PART, _OBSERVABLE, _SHIFT, _REPEAT, _END = range(-6, 0)
_WORDS = {
    "error(": f"{_ERROR} ",
    "^": f"{_NEXT_PART} 0",
    "L": f"{_OBSERVABLE} ",
    "shift_detectors": str(_SHIFT),
    "repeat": str(_REPEAT),
    "}": f"{_END} 0",
}
_TAGS = re.compile(r"\[[^\]\n]*\]")
_DECLARATIONS = re.compile(r"\n *(?:detector|logical_observable)[^\n]*")
_COORDINATE_SHIFTS = re.compile(r"shift_detectors\([^)]*\)")
#: A shift this large has no detector after it, or the model would be past its limit.
_BEYOND = 1 << 31

Parts = NDArray[np.void]


class _Block(NamedTuple):
    """A repeat block that is being read, with the detector shift at its start."""

    repeats: int
    shift: int
    own: list[Parts]
    nested: list[Parts]


class _Brace(NamedTuple):
    """The start or the end of a repeat block, with the parts and the shift before it if every block counts once."""

    mark: int
    repeats: int
    parts_before: int
    shift: int


def _numbers(text: str) -> NDArray[np.float64]:
    """Stim writes a model's numbers in full, and NumPy rounds correctly, so each probability comes back as it was."""
    text = _TAGS.sub("", text)
    text = _DECLARATIONS.sub("", "\n" + text)
    text = _COORDINATE_SHIFTS.sub("shift_detectors", text)
    for word, mark in _WORDS.items():
        text = text.replace(word, mark)
    # A shift of 0 in front makes the first number a mark, even in an empty model.
    return np.fromstring(f"{_SHIFT} 0".encode() + text.encode().translate(None, b"D){"), sep=" ")


def _flip_sets(
    part: NDArray[np.int64], observable: NDArray[np.int64], parts: Parts, flip_bytes: int
) -> NDArray[np.uint8]:
    """Give each part the number of its observables among the distinct sets, and return those, bit-packed."""
    flipping, row = np.unique(part, return_inverse=True)
    rows = np.zeros((len(flipping) + 1, flip_bytes), np.uint8)
    np.bitwise_xor.at(rows, (row + 1, observable >> 3), (1 << (observable & 7)).astype(np.uint8))
    sets, number = distinct_rows(rows)
    parts["flips"][flipping] = number[1:]
    return sets


def distinct_rows(rows: NDArray[np.uint8]) -> tuple[NDArray[np.uint8], NDArray[np.int64]]:
    """The distinct rows in order, so that one of zeros comes first, and each row's number among them."""
    if not rows.size:
        return rows[:1], np.zeros(len(rows), np.int64)
    strings = np.ascontiguousarray(rows).view(f"V{rows.shape[1]}")[:, 0]
    _, first, number = np.unique(strings, return_index=True, return_inverse=True)
    return rows[first], number


def _set_ends(part: NDArray[np.int64], detector: NDArray[np.int64], parts: Parts) -> NDArray[np.int64]:
    """Give each part its first two detectors, once repeated ones have cancelled, and return how many it has."""
    keys, times = np.unique(part << 32 | detector, return_counts=True)
    keys = keys[times % 2 == 1]
    counts = np.bincount(keys >> 32, minlength=len(parts))
    # Two spare entries keep the reads below in range for a last part that has no detector.
    detector = np.append(keys & 0xFFFFFFFF, [0, 0])
    first = np.cumsum(counts) - counts
    parts["u"] = np.where(counts > 0, detector[first], NOWHERE)
    parts["v"] = np.where(counts > 1, detector[first + 1], NOWHERE)
    return counts


def _shifted(parts: Parts, shift: int | NDArray[np.int64]) -> Parts:
    for end in ("u", "v"):
        parts[end] += np.where(parts[end] == NOWHERE, 0, shift)
    return parts


def _unrolled(parts: Parts, braces: list[_Brace]) -> Parts:
    """Tile the repeat blocks. A block's own parts come before those of the blocks within it."""
    whole_model = _Block(repeats=1, shift=0, own=[], nested=[])
    blocks = [whole_model]
    done = 0  # The parts that are in a block by now.
    repeated = 0  # The shift that the further turns of the closed blocks add.
    for mark, repeats, before, shift in braces:
        blocks[-1].own.append(_shifted(parts[done:before], min(repeated, _BEYOND)))
        done = before
        if mark == _REPEAT:
            blocks.append(_Block(repeats, shift + repeated, [], []))
            continue
        block = blocks.pop()
        body = np.concatenate(block.own + block.nested)
        stride = shift + repeated - block.shift
        if len(body):
            offsets = np.repeat(min(stride, _BEYOND) * np.arange(block.repeats), len(body))
            blocks[-1].nested.append(_shifted(np.tile(body, block.repeats), offsets))
        repeated += (block.repeats - 1) * stride
    rest = _shifted(parts[done:], min(repeated, _BEYOND))
    return np.concatenate([*whole_model.own, rest, *whole_model.nested])


def _refuse_wide_parts(text: str, parts: Parts, counts: NDArray[np.int64], error_of_part: NDArray[np.int64]) -> None:
    """`counts` has the number of each part's detectors."""
    wide_parts = np.flatnonzero((counts > 2) & (parts["p"] > 0))
    if not len(wide_parts):
        return
    wide = wide_parts[0]
    errors = re.findall(r"^ *(error.*)", text, re.MULTILINE)
    line = str(stim.DetectorErrorModel(errors[error_of_part[wide]])[0])
    raise InputError(
        f"'{line[:80]}' flips {counts[wide]} detectors at once, and an edge has two. Make the model with "
        "decompose_errors=True."
    )


def read_parts(text: str, flip_bytes: int) -> tuple[Parts, NDArray[np.uint8]]:
    """The parts in `str(model)`, for a model within the size limits, and the sets of observables that they name."""
    numbers = _numbers(text)
    places = np.flatnonzero(numbers < 0)
    marks = numbers[places].astype(np.int64)
    operands = numbers[places + 1]
    whole_operands = np.minimum(operands, _BEYOND).astype(np.int64)

    # At each mark: the part that it lies in, and the detector shift so far.
    opens_part = (marks == _ERROR) | (marks == _NEXT_PART)
    part = np.cumsum(opens_part) - 1
    shift = np.cumsum(whole_operands * (marks == _SHIFT))

    error_of_part = (np.cumsum(marks == _ERROR) - 1)[opens_part]
    parts = np.zeros(len(error_of_part), _PART)
    parts["p"] = operands[marks == _ERROR][error_of_part]

    # The numbers between a mark's operand and the next mark are detectors.
    detectors_after_mark = np.diff(places, append=len(numbers)) - 2
    mark_of_detector = np.repeat(np.arange(len(marks)), detectors_after_mark)
    detectors = np.delete(numbers, np.concatenate([places, places + 1]))
    counts = _set_ends(part[mark_of_detector], np.minimum(detectors, _BEYOND).astype(np.int64), parts)
    _refuse_wide_parts(text, parts, counts, error_of_part)

    is_observable = marks == _OBSERVABLE
    flips = _flip_sets(part[is_observable], whole_operands[is_observable], parts, flip_bytes)

    is_brace = (marks == _REPEAT) | (marks == _END)
    columns = [column[is_brace].tolist() for column in (marks, whole_operands, part + 1, shift)]
    braces = [_Brace(*row) for row in zip(*columns, strict=True)]
    return _unrolled(_shifted(parts, shift[opens_part]), braces), flips
