"""Signals, bundles of signals, and the mark for blocks that only wire other blocks together."""

import copy
from collections.abc import Callable, Iterator
from typing import Any, Self, TypeVar

from myhdl import Constant, Signal, SignalType, block, modbv

#: MyHDL has no static types. These names say what is meant.
Wire = Any
Instances = Any
Function = TypeVar("Function", bound=Callable[..., Any])

STRUCTURES: set[Callable[..., Any]] = set()


def bit() -> Wire:
    return Signal(False)


def bits(width: int) -> Wire:
    return Signal(modbv(0)[width:])


def constant(value: int, width: int) -> Wire:
    """A value tied to a port, so that instances that differ only in it share one HDL module."""
    return Constant(modbv(value)[width:])


def width_for(largest: int) -> int:
    """The bits needed to count from 0 to `largest`."""
    return max(1, largest.bit_length())


def like(port: Any) -> Any:
    """A new signal or bundle of the same shape."""
    if isinstance(port, Bundle):
        return port.twin()
    return bit() if isinstance(port.val, bool) else bits(len(port))


def structure(function: Function) -> Function:
    """Declare a block that holds no logic. It becomes an HDL module that instantiates its parts."""
    STRUCTURES.add(function)
    return block(function)


class Bundle:
    """Signals that travel together. In HDL, field `f` of port `p` is the port `p_f`."""

    def twin(self) -> Self:
        other = copy.copy(self)
        vars(other).update({name: like(field) for name, field in vars(self).items()})
        return other


def named_signals(name: str, value: object) -> Iterator[tuple[str, Wire]]:
    """The signals within a signal, bundle or list, under their HDL names."""
    if isinstance(value, SignalType):
        yield name, value
    elif isinstance(value, Bundle):
        for field, inner in vars(value).items():
            yield from named_signals(f"{name}_{field}", inner)
    elif isinstance(value, list):
        for index, inner in enumerate(value):
            yield from named_signals(f"{name}{index}", inner)
