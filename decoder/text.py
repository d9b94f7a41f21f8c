"""The one place where users' text is decoded. It sits here because every layer reads some."""

import codecs
import os
from typing import BinaryIO

from detmatch.decoder.errors import InputError

#: What a byte of a legacy code page reads as.
UNDECODED = "\N{REPLACEMENT CHARACTER}"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def sniff_encoding(head: bytes) -> str:
    """Name the encoding of a text that starts with the (four or more) bytes `head`.

    Every format read here is ASCII outside comments and tags. A legacy code page therefore needs no
    guess: it is read as UTF-8, and what does not decode is replaced.
    """
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if len(head) >= 2 and head[0] and not head[1]:
        return "utf-16-le"
    if len(head) >= 2 and head[1] and not head[0]:
        return "utf-16-be"
    return "utf-8-sig"


def open_binary(path: str | os.PathLike[str]) -> BinaryIO:
    """Open a user's file for reading, or say why that cannot be done."""
    try:
        return open(path, "rb")
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None


def read_text(path: str | os.PathLike[str], *, limit: int) -> str:
    """Return a file of at most `limit` bytes as text, with plain newlines and plain spaces."""
    with open_binary(path) as file:
        too_large = os.fstat(file.fileno()).st_size > limit
        data = b"" if too_large else file.read(limit + 1)
    if too_large or len(data) > limit:
        raise InputError(f"{path}: larger than the limit of {limit >> 20} MiB. Use a smaller file.")
    text = data.decode(sniff_encoding(data[:4]), errors="replace")
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ").rstrip("\x1a")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{path}, line {line}: holds binary data. Give a text file.")
    return text
