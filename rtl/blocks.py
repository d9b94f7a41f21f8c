"""The decorators that declare a block, and the check of its logic against its ports' directions."""

import contextvars
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar, cast

from detmatch.rtl.hooks import Elaborator, assigned_by, parts_of
from detmatch.rtl.signals import Wire, named_signals, reversed_flags

Function = TypeVar("Function", bound=Callable[..., Any])
#: While this is set, calling a block gives a `Call` and elaborates nothing.
_outlining = contextvars.ContextVar("outlining", default=False)


class WiringError(TypeError):
    """A block is declared or connected against the conventions in `detmatch.rtl`."""


class Pin(NamedTuple):
    """One signal of a port, under its HDL name."""

    name: str
    signal: Wire
    output: bool


class Block(Elaborator):
    """A declared block. Calling it with its ports and parameters, all by keyword, elaborates an instance."""

    def __init__(self, function: Callable[..., Any], *, is_structure: bool) -> None:
        super().__init__(function)
        self.is_structure = is_structure
        self.directions = dict[str, str]()
        for name, argument in inspect.signature(function).parameters.items():
            marks = getattr(argument.annotation, "__metadata__", ())
            is_parameter = argument.kind is argument.KEYWORD_ONLY
            if bool(marks) == is_parameter:
                raise WiringError(
                    f"{self.name}: `{name}` is misdeclared. Ports come before the * and are In, Out or Watch; "
                    "parameters come after it."
                )
            if marks:
                self.directions[name] = marks[0]

    def __reduce__(self) -> str:
        """A block is pickled by its name, as a function is."""
        return self.func.__qualname__

    def __repr__(self) -> str:
        """The same in every process, so that parameters that hold a block have one digest."""
        return f"<block {self.func.__module__}.{self.func.__qualname__}>"

    def intercept(self, positional: tuple[Any, ...], named: dict[str, Any], scope: dict[str, Any]) -> Any:
        if positional:
            raise WiringError(f"{self.name}: connect its ports by keyword: {', '.join(self.directions)}.")
        if missing := [name for name in self.directions if name not in named]:
            raise WiringError(f"{self.name}: connect its ports {', '.join(missing)} too.")
        ports = {name: named.pop(name) for name in self.directions}
        if _outlining.get():
            return Call(self, ports, named, scope)
        return tuple(ports.values()), named

    def pins(self, ports: dict[str, Any]) -> list[Pin]:
        """Every signal of the ports. A reversed field runs against its port, and a watched one is never an output."""
        pins = []
        for port, direction in self.directions.items():
            signals = named_signals(port, ports[port])
            for (name, signal), flipped in zip(signals, reversed_flags(ports[port]), strict=True):
                is_output = direction == ("in" if flipped else "out")
                pins.append(Pin(name, signal, is_output))
        return pins


@dataclass(frozen=True)
class Call:
    """A block with its arguments, not yet elaborated. `scope` holds its caller's local variables."""

    block: Block
    ports: dict[str, Any]
    parameters: dict[str, Any]
    scope: dict[str, Any]

    @property
    def pins(self) -> list[Pin]:
        return self.block.pins(self.ports)

    def outline(self) -> list["Call"]:
        """A structure's parts. None is elaborated, so that a part that is repeated costs nothing."""
        token = _outlining.set(True)
        try:
            return self.block.func(**self.ports, **self.parameters)
        finally:
            _outlining.reset(token)


def block(function: Function) -> Function:
    """Declare a block that holds logic. It becomes one HDL module, with any blocks inside it flattened."""
    return cast(Function, Block(function, is_structure=False))


def structure(function: Function) -> Function:
    """Declare a block that holds no logic. It becomes an HDL module that instantiates its parts."""
    return cast(Function, Block(function, is_structure=True))


def check_pins(name: str, pins: list[Pin], driven: set[int]) -> None:
    """Refuse a block unless the pins that it drives, given by `id`, are those that it declares as outputs."""
    for pin in pins:
        if pin.output and id(pin.signal) not in driven:
            raise WiringError(f"{name}: `{pin.name}` is declared an output, and nothing in the block drives it.")
        if not pin.output and id(pin.signal) in driven:
            raise WiringError(f"{name}: `{pin.name}` is declared an input, and the block drives it.")


def check_directions(instance: Any) -> set[int]:
    """Check an elaborated block and every block within it. Returns the `id` of each signal that they drive."""
    driven = {id(signal) for target in assigned_by(instance) for _, signal in named_signals("", target)}
    driven = driven.union(*map(check_directions, parts_of(instance)))
    declared: Block = instance.declaration
    ports = dict(zip(declared.directions, instance.args, strict=True))
    check_pins(declared.name, declared.pins(ports), driven)
    return driven
