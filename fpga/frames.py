"""The host's side of the streams: what is sent, and what comes back."""

import zlib
from dataclasses import dataclass
from typing import NamedTuple

from detmatch.rtl.shell.codes import BEAT_BITS


@dataclass(frozen=True)
class Frame:
    """The words of one input frame.

    Attributes:
        tables: `s_axis_tuser`.
        due: For a timed frame, the cycle in which its first word is due. The first of the frames that share a
            result is due at 0, and the result's cycles count from when the last is due.
    """

    words: tuple[int, ...]
    tables: bool = False
    due: int | None = None


class Result(NamedTuple):
    """An output word, unpacked. A field that the core does not have is None, and `others` has any more by name."""

    status: str
    weight: int | None = None
    partners: tuple[int, ...] | None = None
    determinant: int | None = None
    events: int | None = None
    flips: int | None = None
    proved: int | None = None
    others: tuple[tuple[str, int], ...] = ()
    rounds: int | None = None


def split(value: int, bits: int, width: int = BEAT_BITS) -> tuple[int, ...]:
    """A value of this many bits in at least one piece, lowest first."""
    mask = (1 << width) - 1
    return tuple((value >> position) & mask for position in range(0, max(1, bits), width))


def signature_of(meaning: tuple[object, ...]) -> int:
    """31 bits that stand for what a table's words mean. A core refuses a table frame that has another signature."""
    return zlib.crc32(repr(meaning).encode()) >> 1


def shot_frame(detectors: int, events: bytes) -> Frame:
    """One bit-packed shot."""
    return Frame(split(int.from_bytes(events, "little"), detectors))
