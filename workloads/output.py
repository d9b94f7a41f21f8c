"""Output files that appear whole or not at all."""

import contextlib
import os
import secrets
import shutil
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import BinaryIO

from detmatch.decoder.errors import InputError


def _unwritable(path: str | os.PathLike[str], error: OSError) -> InputError:
    return InputError(f"{path}: cannot be written ({error.strerror}). Choose another place.")


@contextlib.contextmanager
def open_output(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Write to `path`, which takes the content only if the block ends normally. `-` is standard output."""
    if path == "-":
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    # A device or a pipe cannot be replaced, so it is written in place.
    in_place = os.path.exists(path) and not os.path.isfile(path)
    target = Path(path) if in_place else Path(path).resolve()
    scratch = target if in_place else target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}.part")
    try:
        file = open(scratch, "wb")  # noqa: SIM115
    except OSError as error:
        raise _unwritable(path, error) from None
    try:
        with file:
            yield file
        if not in_place:
            if target.exists():
                shutil.copymode(target, scratch)
            scratch.replace(target)
    finally:
        if not in_place:
            scratch.unlink(missing_ok=True)


def make_folder(path: str | os.PathLike[str]) -> Path:
    try:
        Path(path).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise _unwritable(path, error) from None
    return Path(path)


def write_files(folder: str | os.PathLike[str], files: Mapping[str, str]) -> None:
    """Write texts under their relative paths. Shell scripts become executable."""
    for name, text in files.items():
        path = Path(folder) / name
        make_folder(path.parent)
        with open_output(path) as file:
            file.write(text.encode())
        if name.endswith(".sh"):
            path.chmod(0o755)
