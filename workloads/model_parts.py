"""Every `^` part of every error of a model, read from Stim's own text of it."""

import re
from typing import NamedTuple

import numpy as np
import stim
from numpy.typing import NDArray

from detmatch.decoder.errors import InputError
from detmatch.decoder.kernels.model_text import BEYOND, END, NOWHERE, ModelScan, scan_model

#: A part `opens` its error if it is the first. The others follow it.
_PART = np.dtype([("u", np.int64), ("v", np.int64), ("p", np.float64), ("flips", np.int64), ("opens", np.int64)])

Parts = NDArray[np.void]


class _Block(NamedTuple):
    """A repeat block that is being read, with the detector shift at its start."""

    repeats: int
    shift: int
    own: list[Parts]
    nested: list[Parts]


def _flip_sets(
    part: NDArray[np.int64], observable: NDArray[np.int64], parts: Parts, flip_bytes: int
) -> NDArray[np.uint8]:
    """Give each part the number of its observables among the distinct sets, and return those, bit-packed."""
    # The parts come in order. Each has a row, after one of zeros for those that flip nothing.
    is_first = np.diff(part, prepend=-1) > 0
    flipping = part[is_first]
    rows = np.zeros((len(flipping) + 1, flip_bytes), np.uint8)
    np.bitwise_xor.at(rows, (np.cumsum(is_first), observable >> 3), (1 << (observable & 7)).astype(np.uint8))
    sets, number = distinct_rows(rows)
    parts["flips"][flipping] = number[1:]
    return sets


def distinct_rows(rows: NDArray[np.uint8]) -> tuple[NDArray[np.uint8], NDArray[np.int64]]:
    """The distinct rows in order, so that one of zeros comes first, and each row's number among them."""
    if not rows.size:
        return rows[:1], np.zeros(len(rows), np.int64)
    # Single bytes sort much sooner as numbers.
    strings = rows[:, 0] if rows.shape[1] == 1 else np.ascontiguousarray(rows).view(f"V{rows.shape[1]}")[:, 0]
    _, first, number = np.unique(strings, return_index=True, return_inverse=True)
    return rows[first], number


def _shifted(parts: Parts, shift: int | NDArray[np.int64]) -> Parts:
    for end in ("u", "v"):
        parts[end] += np.where(parts[end] == NOWHERE, 0, shift)
    return parts


def _unrolled(parts: Parts, braces: list[tuple[int, int, int]]) -> Parts:
    """Tile the repeat blocks. A block's own parts come before those of the blocks within it."""
    if not braces:
        return parts
    whole_model = _Block(repeats=1, shift=0, own=[], nested=[])
    blocks = [whole_model]
    done = 0  # The parts that are in a block by now.
    repeated = 0  # The shift that the further turns of the closed blocks add.
    for repeats, before, shift in braces:
        blocks[-1].own.append(_shifted(parts[done:before], min(repeated, BEYOND)))
        done = before
        if repeats != END:
            blocks.append(_Block(repeats, shift + repeated, [], []))
            continue
        block = blocks.pop()
        body = np.concatenate(block.own + block.nested)
        stride = shift + repeated - block.shift
        if len(body):
            offsets = np.repeat(min(stride, BEYOND) * np.arange(block.repeats), len(body))
            blocks[-1].nested.append(_shifted(np.tile(body, block.repeats), offsets))
        repeated += (block.repeats - 1) * stride
    rest = _shifted(parts[done:], min(repeated, BEYOND))
    return np.concatenate([*whole_model.own, rest, *whole_model.nested])


def _refuse_wide_parts(text: str, found: NDArray[np.void], p: NDArray[np.float64]) -> None:
    wide_parts = found[(found["detectors"] > 2) & (p > 0)]
    if not len(wide_parts):
        return
    wide = wide_parts[0]
    errors = re.findall(r"^ *(error.*)", text, re.MULTILINE)
    line = str(stim.DetectorErrorModel(errors[wide["error"]])[0])
    raise InputError(
        f"'{line[:80]}' flips {wide['detectors']} detectors at once, and an edge has two. Make the model with "
        "decompose_errors=True."
    )


def read_parts(text: str, flip_bytes: int) -> tuple[Parts, NDArray[np.uint8]]:
    """The parts in `str(model)`, for a model within the size limits, and the sets of observables that they name."""
    letters = np.frombuffer(f"{text}\n".encode(), np.uint8)
    scan = ModelScan.sized_for(letters)
    scan_model(letters, scan)
    counts = scan.counts[0]
    found = scan.parts[: counts.parts]
    # Stim writes a model's numbers in full, and NumPy rounds correctly, so each probability comes back as it was.
    probabilities = np.fromstring(scan.spellings[: counts.letters].tobytes(), sep=" ")

    parts = np.zeros(len(found), _PART)
    parts["u"] = found["u"]
    parts["v"] = found["v"]
    parts["p"] = probabilities[found["spelling"]]
    parts["opens"] = np.diff(found["error"], prepend=-1)
    _refuse_wide_parts(text, found, parts["p"])
    named = scan.flips[: counts.flips]
    flips = _flip_sets(named["part"], named["observable"], parts, flip_bytes)
    return _unrolled(parts, scan.braces[: counts.braces].tolist()), flips
