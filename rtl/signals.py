"""Signals, bundles of signals, and the directions of ports."""

import copy
from collections.abc import Iterator
from typing import Annotated, Any, ClassVar, Self, TypeVar

from myhdl import Constant, Signal, SignalType, modbv

#: MyHDL has no static types. These names say what is meant.
Wire = Any
Instances = Any

Carried = TypeVar("Carried")
#: A port's direction. Bare, each stands for one signal; `In[Write]` is a bundle, and `In[list[Wire]]` a list.
In = Annotated[Carried, "in"]
Out = Annotated[Carried, "out"]
Watch = Annotated[Carried, "watch"]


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
    """A new signal, bundle or list of the same shape."""
    if isinstance(port, Bundle):
        return port.twin()
    if isinstance(port, list):
        return [like(inner) for inner in port]
    return bit() if isinstance(port.val, bool) else bits(len(port))


class Bundle:
    """Signals that travel together. In HDL, field `f` of port `p` is the port `p_f`."""

    #: The fields that run against the direction of the port.
    REVERSED: ClassVar[tuple[str, ...]] = ()

    def twin(self) -> Self:
        other = copy.copy(self)
        vars(other).update({name: like(field) for name, field in vars(self).items()})
        return other


def tied_low(port: Any) -> Any:
    """A signal or a bundle of the same shape, whose every bit is the constant 0."""
    if isinstance(port, Bundle):
        other = copy.copy(port)
        vars(other).update({name: tied_low(field) for name, field in vars(port).items()})
        return other
    return Constant(False) if isinstance(port.val, bool) else constant(0, len(port))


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


def reversed_flags(value: object, flipped: bool = False) -> Iterator[bool]:
    """For each of `named_signals`, whether it runs against the direction of its port."""
    if isinstance(value, SignalType):
        yield flipped
    elif isinstance(value, Bundle):
        for field, inner in vars(value).items():
            yield from reversed_flags(inner, flipped != (field in value.REVERSED))
    elif isinstance(value, list):
        for inner in value:
            yield from reversed_flags(inner, flipped)
