"""Makes MyHDL's elaboration several times quicker."""

import contextlib
import functools
import inspect
import sys
from collections.abc import Iterator
from typing import Any
from unittest import mock


def _bare_stack() -> list[tuple[Any, ...]]:
    frames, frame = list[tuple[Any, ...]](), sys._getframe(1)
    while frame and len(frames) < 8:
        frames.append((frame, frame.f_code.co_filename, frame.f_lineno, frame.f_code.co_name))
        frame = frame.f_back  # type: ignore[assignment]
    return frames


@contextlib.contextmanager
def quick_inspection() -> Iterator[None]:
    """For every process it makes, MyHDL reads the source of each frame on the stack, and parses its own again."""
    source_lines = functools.cache(inspect.getsourcelines)

    def remembered(function: Any) -> tuple[list[str], int]:
        return source_lines(getattr(inspect.unwrap(function), "__code__", function))

    with mock.patch("inspect.stack", _bare_stack), mock.patch("inspect.getsourcelines", remembered):
        yield
