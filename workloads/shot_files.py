"""Stim's six shot formats, streamed in chunks. Shots are bit-packed rows, as Stim packs them."""

import contextlib
import io
import itertools
import re
import sys
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO, NoReturn, cast

import numpy as np
import stim
from numpy.typing import NDArray

from detmatch.decoder.errors import InputError, InputWarning
from detmatch.decoder.text import UNDECODED, open_binary, sniff_encoding

Bits = NDArray[np.uint8]
_CHUNK_BITS = 1 << 25
_HITS = re.compile(r"(\d{1,18}(,\d{1,18})*)?", re.ASCII)
_DETS = re.compile(r"shot( [DLM]\d{1,18})*", re.ASCII)
_TEXT_FORMATS, _BINARY_FORMATS = ("01", "hits", "dets"), ("b8", "r8", "ptb64")
_SNIFFED_BYTES = 4096
_CHECK_FORMAT = "Check the format flag, and that the file belongs to this model."


def as_words(bits: Bits) -> NDArray[np.uint64]:
    """Packed bits as 64-bit words, in a writable array."""
    padded = bits.tobytes() + bytes(-bits.size % 8)
    return np.frombuffer(bytearray(padded), "<u8").astype(np.uint64)


def unpack(shots: Bits, width: int) -> Bits:
    return np.unpackbits(shots, axis=1, count=width, bitorder="little")


def pack(bits: NDArray[np.bool_] | Bits) -> Bits:
    return np.packbits(bits, axis=1, bitorder="little")


def _text_format(head: bytes, suffix: str, width: int) -> str | None:
    """The text format that a file seems to be in, from its first bytes and its extension."""
    text = head.decode(sniff_encoding(head[:4]), "replace")
    # The last character may be cut short, or be the end-of-file mark of DOS.
    text = text.removesuffix(UNDECODED) if len(head) >= _SNIFFED_BYTES else text.removesuffix("\x1a")
    if not re.fullmatch(r"[0-9, \t\r\n\xa0shotDLM]+", text) or suffix in _BINARY_FORMATS:
        return None
    if suffix in _TEXT_FORMATS:
        return suffix
    words = text.split()
    if words[:1] == ["shot"]:
        return "dets"
    # A few binary bytes can be digits by chance, so a line's end or a whole shot must be there too.
    if words and not "".join(words).strip("01") and len(words[0]) >= min(max(2, width), 16):
        return "01"
    only_indices = re.fullmatch(r"[0-9,\s]*[0-9][0-9,\s]*", text)
    if only_indices and re.search(r"[0-9]\s*[,\r\n]", text):
        return "hits"
    return None


class _Prefixed(io.RawIOBase):
    """A stream with the bytes already taken from it put back in front."""

    def __init__(self, head: bytes, rest: BinaryIO) -> None:
        self._head, self._rest = head, rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: memoryview) -> int:  # type: ignore[override]
        data = self._head[: len(buffer)] or self._rest.read(len(buffer))
        self._head = self._head[len(data) :]
        buffer[: len(data)] = data
        return len(data)


class ShotReader:
    """Reads records of `detectors` bits followed by `observables` bits. `-` is standard input.

    Records are framed and checked here, so that an error can name its shot, and Stim decodes them.
    Shots are numbered from 0. Any text would read as some binary shots, so what looks like text is refused if
    the format is only `assumed`, and otherwise warned of. If the bits are `measured`, as measurements and sweep bits
    are, the format `dets` names them with M in place of D.
    """

    def __init__(
        self,
        path: str,
        format: str,
        *,
        detectors: int = 0,
        observables: int = 0,
        assumed: bool = False,
        measured: bool = False,
    ) -> None:
        self._path, self._format, self._assumed = path, format, assumed
        self._name = "standard input" if path == "-" else path
        self._detectors, self._observables = detectors, observables
        self._width, self._measured = detectors + observables, measured
        # A chunk is whole groups of 64 shots, as ptb64 stores them.
        groups = _CHUNK_BITS // 64 // max(1, self._width)
        self._chunk = 64 * min(1024, max(1, groups))
        self._done = 0

    def chunks(self, limit: int | None = None) -> Iterator[Bits]:
        """Yield the first `limit` shots, or all. What lies beyond them is not checked."""
        self._done = 0
        stdin = contextlib.nullcontext(sys.stdin.buffer)
        with stdin if self._path == "-" else open_binary(self._path) as file:
            if self._format in _BINARY_FORMATS:
                self._check_binary(cast(io.BufferedReader, file).peek(_SNIFFED_BYTES)[:_SNIFFED_BYTES])
            read = {"b8": self._b8, "r8": self._r8, "ptb64": self._ptb64}.get(self._format, self._text)
            for shots in read(file, sys.maxsize if limit is None else limit):
                self._done += len(shots)
                yield shots

    def _check_binary(self, head: bytes) -> None:
        suffix = Path(self._path).suffix[1:].lower()
        if seeming := _text_format(head, suffix, self._width):
            cause = f"{self._name} looks like {seeming} text, and"
            if self._assumed:
                raise InputError(
                    f"{cause} the default format is {self._format}. Add --in_format {seeming}, or --in_format "
                    f"{self._format} if it is binary."
                )
            flag = "--in_format" if self._detectors else "--obs_in_format"
            warnings.warn(f"{cause} is read as {self._format}. Check {flag}.", InputWarning, stacklevel=1)
        elif self._assumed and suffix in _BINARY_FORMATS and suffix != self._format:
            message = (
                f"{self._name} is read as {self._format}, the default. If it is {suffix}, add --in_format {suffix}."
            )
            warnings.warn(message, InputWarning, stacklevel=1)

    def _refuse(self, offset: int, cause: str, remedy: str = _CHECK_FORMAT, *, line: int = 0) -> NoReturn:
        place = f"shot {self._done + offset}" + (f" (line {line})" if line else "")
        raise InputError(f"{self._name}, {place}: {cause}. {remedy}")

    def _wanted(self, limit: int) -> int:
        return min(self._chunk, limit - self._done)

    def _decode(self, data: bytes) -> Bits:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "shots"
            path.write_bytes(data)
            return stim.read_shot_data_file(
                path=str(path),
                format=self._format,
                num_detectors=self._detectors,
                num_observables=self._observables,
                bit_packed=True,
            )

    def _records(self, file: BinaryIO, size: int, shots_each: int, limit: int) -> Iterator[bytes]:
        """Whole records of `size` bytes."""
        if size == 0 and file.read(1):
            self._refuse(0, "the file holds data, and a shot of this model has no bits")
        while data := file.read(size * -(-self._wanted(limit) // shots_each)):
            if len(data) % size:
                cause = f"the file ends {len(data) % size} bytes into a record of {size}"
                self._refuse(len(data) // size * shots_each, cause)
            yield data

    def _b8(self, file: BinaryIO, limit: int) -> Iterator[Bits]:
        size = (self._width + 7) // 8
        for data in self._records(file, size, 1, limit):
            shots = np.frombuffer(data, np.uint8).reshape(-1, size)
            if self._width % 8 and len(bad := np.flatnonzero(shots[:, -1] >> self._width % 8)):
                self._refuse(int(bad[0]), f"a padding bit is set after the {self._width} bits of a shot")
            yield shots

    def _ptb64(self, file: BinaryIO, limit: int) -> Iterator[Bits]:
        for data in self._records(file, 8 * self._width, 64, limit):
            yield self._decode(data)[: limit - self._done]

    def _r8(self, file: BinaryIO, limit: int) -> Iterator[Bits]:
        # A byte is a run of zeros and then a one (255: no one). A shot ends with a one just past its end.
        period = self._width + 1
        data = b""
        while self._done < limit:
            data += file.read(max(0, self._chunk + period - len(data)))
            if not data:
                return
            runs = np.frombuffer(data, np.uint8).astype(np.int64)
            position = np.cumsum(runs + (runs != 255))
            ends = np.flatnonzero((position % period == 0) & (runs != 255))
            in_step = position[ends] == period * np.arange(1, len(ends) + 1)
            # The shots before the first that is out of step.
            whole = min(int(np.cumprod(in_step).sum()), self._wanted(limit))
            if whole == 0 and position[-1] < period:
                self._refuse(0, "the file ends in the middle of a record")
            if whole == 0:
                self._refuse(0, f"a run passes the end of the {self._width} bits of a shot")
            used = ends[whole - 1] + 1
            yield self._decode(data[:used])
            data = data[used:]

    def _text(self, file: BinaryIO, limit: int) -> Iterator[Bits]:
        head = file.read(4)
        stream = io.TextIOWrapper(io.BufferedReader(_Prefixed(head, file)), sniff_encoding(head), "replace")
        longest = 16 * self._width + 4096
        lines = enumerate(iter(lambda: stream.readline(longest), ""), 1)
        blank_is_a_shot = self._format == "hits" or (self._format == "01" and not self._width)
        records = ((n, line) for n, line in lines if blank_is_a_shot or line.strip())
        clean = {"01": self._clean_01, "hits": self._clean_hits, "dets": self._clean_dets}[self._format]
        while chunk := list(itertools.islice(records, self._wanted(limit))):
            cleaned = []
            for offset, (number, line) in enumerate(chunk):
                try:
                    if len(line) == longest:
                        raise ValueError(f"the line is too long for a shot of {self._width} bits")
                    cleaned.append(clean(line.strip()))
                except ValueError as error:
                    self._refuse(offset, *error.args, line=number)
            yield self._decode(("\n".join(cleaned) + "\n").encode())

    def _clean_01(self, line: str) -> str:
        if stray := line.strip("01"):
            raise ValueError(f"{stray[0]!r} is neither 0 nor 1")
        if len(line) != self._width:
            raise ValueError(f"{len(line)} bits where {self._width} are expected")
        return line

    def _clean_hits(self, line: str) -> str:
        line = ",".join(index.strip() for index in line.split(","))
        if not _HITS.fullmatch(line):
            raise ValueError(f"{line[:30]!r} is not a list of indices with commas between")
        if line and (largest := max(map(int, line.split(",")))) >= self._width:
            raise ValueError(f"index {largest} is out of range for {self._width} bits")
        return line

    def _clean_dets(self, line: str) -> str:
        words = line.split()
        if not _DETS.fullmatch(line := " ".join(words)):
            raise ValueError(f"{line[:30]!r} is not 'shot' followed by targets such as D0 and L0")
        letter = "M" if self._measured else "D"
        counts = {"D": 0, "M": 0, "L": self._observables, letter: self._detectors}
        for word in words[1:]:
            if self._measured and word[0] != letter:
                raise ValueError(f"{word} is no measurement", "Write M for each, or leave out --measurements.")
            if word[0] == "L" and not self._observables:
                raise ValueError(f"{word} is an observable", "Add --in_includes_appended_observables.")
            if int(word[1:]) >= counts[word[0]]:
                raise ValueError(f"{word} is out of range for {counts[word[0]]} {word[0]} bits")
        return line.replace(letter, "D")


class ObservableWriter:
    """Writes predictions in any of the formats. Call `finish` after the last."""

    def __init__(self, file: BinaryIO, format: str, observables: int) -> None:
        self._file, self._format, self._observables = file, format, observables
        self._waiting = np.zeros((0, (observables + 7) // 8), np.uint8)

    def write(self, shots: Bits) -> None:
        if self._format == "ptb64":
            shots = np.concatenate([self._waiting, shots])
            shots, self._waiting = np.split(shots, [len(shots) // 64 * 64])
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "shots"
            stim.write_shot_data_file(
                data=shots, path=str(path), format=self._format, num_observables=self._observables
            )
            self._file.write(path.read_bytes())

    def finish(self) -> None:
        if len(self._waiting):
            raise InputError(
                f"ptb64 holds shots in groups of 64, and {len(self._waiting)} are left over. Use another --out_format."
            )
