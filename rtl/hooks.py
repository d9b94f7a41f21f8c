"""Every use of MyHDL's private parts. They are those of one release, so any other is refused."""

import functools
import inspect
import sys
import types
from collections.abc import Iterator
from typing import Any

import myhdl

KNOWN_RELEASE = "0.11.52"
if myhdl.__version__ != KNOWN_RELEASE:
    raise ImportError(f"MyHDL is {myhdl.__version__}. Run: pip install myhdl=={KNOWN_RELEASE}.")

_blocks = sys.modules["myhdl._block"]


class Elaborator(_blocks.block_decorator):  # type: ignore[name-defined]
    """MyHDL's `block`, with a say in each call.

    MyHDL finds a block's caller by counting stack frames, so a plain wrapper round its decorator cannot work.
    """

    calls: int

    def intercept(self, positional: tuple[Any, ...], named: dict[str, Any], scope: dict[str, Any]) -> Any:
        """The positional and keyword arguments to elaborate with, as a tuple; or what to return in their place."""
        raise NotImplementedError

    def __call__(self, /, *positional: Any, **named: Any) -> Any:
        outcome = self.intercept(positional, named, sys._getframe(1).f_locals)
        if not isinstance(outcome, tuple):
            return outcome
        name = _blocks._uniqueify_name(f"{self.func.__name__}{self.calls}")
        self.calls += 1
        ports, parameters = outcome
        instance = _blocks._Block(self.func, self, name, self.srcfile, self.srcline, False, *ports, **parameters)
        instance.declaration = self
        return instance


def parts_of(instance: Any) -> list[Any]:
    """The blocks directly within an elaborated block."""
    return [part for part in instance.subs if isinstance(part, _blocks._Block)]


def assigned_by(instance: Any) -> Iterator[Any]:
    """The signals and lists of signals that an elaborated block's own processes assign."""
    for process in instance.subs:
        if not isinstance(process, _blocks._Block):
            yield from (process.symdict[name] for name in process.outputs | process.inouts)


def _bare_stack() -> list[tuple[Any, ...]]:
    """The top of `inspect.stack()`, which is all that MyHDL looks at, without its lines of source."""
    frames = list[tuple[Any, ...]]()
    frame = sys._getframe(1)
    while frame and len(frames) < 8:
        frames.append((frame, frame.f_code.co_filename, frame.f_lineno, frame.f_code.co_name))
        frame = frame.f_back  # type: ignore[assignment]
    return frames


_code_lines = functools.cache(inspect.getsourcelines)


def _source_lines(function: Any) -> tuple[list[str], int]:
    return _code_lines(getattr(inspect.unwrap(function), "__code__", function))


def _source(function: Any) -> str:
    lines, _ = _source_lines(function)
    return "".join(lines)


def _quicken() -> None:
    """For every process it makes, MyHDL reads the source of each frame on the stack, and parses its own again.

    Its modules get an `inspect` of their own that does neither, which makes elaboration several times quicker.
    """
    quick = {"stack": _bare_stack, "getsourcelines": _source_lines, "getsource": _source}
    for name in ("_block", "_instance", "_util", "_Waiter"):
        vars(sys.modules[f"myhdl.{name}"])["inspect"] = types.SimpleNamespace(**vars(inspect) | quick)
    # It also tokenises a process's source for every instance, to take off the indent.
    utilities = vars(sys.modules["myhdl._util"])
    utilities["_dedent"] = functools.cache(utilities["_dedent"])


_quicken()
