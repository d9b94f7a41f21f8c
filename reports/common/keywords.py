"""The keywords that several studies take, each defined once. They are named as the flags are."""

import functools
import inspect
import os
import textwrap
import typing
from collections.abc import Callable, Mapping, Sequence
from typing import Any, ParamSpec, TypedDict, TypeVar

import stim

from detmatch.arch.config import Config, ConfigSource
from detmatch.decoder.errors import suggest

FilePath = str | os.PathLike[str]
WorkloadSource = stim.Circuit | stim.DetectorErrorModel | FilePath
Overrides = Mapping[str, Any] | Sequence[str] | None
_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


class DesignKeywords(TypedDict, total=False):
    config: ConfigSource
    set: Overrides


class WorkloadKeywords(DesignKeywords, total=False):
    distance: int | None
    rounds: int | None
    p: float | None
    circuit: stim.Circuit | FilePath | None
    dem: stim.DetectorErrorModel | FilePath | None
    measurements: bool | stim.Circuit | FilePath


class ShotKeywords(WorkloadKeywords, total=False):
    sweep: FilePath | None
    seed: int
    in_: FilePath | None
    in_format: str | None
    in_includes_appended_observables: bool


#: Every other default is None.
_DEFAULTS = {"config": "paper", "measurements": False, "seed": 0, "in_includes_appended_observables": False}
#: What a docstring says of some keywords, under the first of them.
_MEANINGS = {
    "config": "config, set: A preset, a file, a dict or a `Config`; and a dict of keys to change.",
    "distance": "distance, rounds, p: A generated surface code, in place of `workload`.",
    "circuit": "circuit, dem: The same as `workload`, for a file of any name.",
    "measurements": "measurements: Take the raw measurements of this circuit, or if True of the workload's own.",
    "sweep": "sweep: The file of the sweep bits that go with recorded measurements.",
    "seed": "seed: Names the sampled shots.",
    "in_": "in_, in_format, in_includes_appended_observables: A file of recorded shots, in place of sampled ones.",
}
#: For flags that have no keyword, or one of another name.
_INSTEAD = {
    "json": "The result's as_dict() is the JSON.",
    "strict": "The result's failures count the shots that were not ok.",
    "in": "Write in_.",
    "input": "Write in_.",
}


def _shared_parameters(parameter: inspect.Parameter) -> list[inspect.Parameter]:
    """Those that a `**shared: Unpack[...]` stands for."""
    [keywords] = typing.get_args(parameter.annotation)
    return [
        inspect.Parameter(name, parameter.KEYWORD_ONLY, default=_DEFAULTS.get(name), annotation=annotation)
        for name, annotation in keywords.__annotations__.items()
    ]


def _remedy(name: str, value: object, known: Mapping[str, object]) -> str:
    if name in Config().as_dict() and "set" in known:
        return f"It is a configuration key, so write set={{'{name}': {value!r}}}."
    return _INSTEAD.get(name) or suggest(name, known)


def study(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Make a public function of one that may end in `**shared: Unpack[...]`.

    The function gets every shared keyword, with its default if it was left out. Its signature lists them, and its
    docstring, which must end with its `Args`, explains them. A keyword that it lacks is answered with a remedy.
    """
    signature = inspect.signature(function)
    own = list(signature.parameters.values())
    shared = []
    if own[-1].kind == inspect.Parameter.VAR_KEYWORD:
        shared = _shared_parameters(own.pop())
    signature = signature.replace(parameters=[*own, *shared])
    defaults = {parameter.name: parameter.default for parameter in shared}

    @functools.wraps(function)
    def checked(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
        for name in keywords.keys() - signature.parameters.keys():
            remedy = _remedy(name, keywords[name], signature.parameters)
            raise TypeError(f"detmatch.{function.__name__} has no argument '{name}'. {remedy}")
        for name, default in defaults.items():
            keywords.setdefault(name, default)
        return function(*arguments, **keywords)

    meanings = "\n".join(meaning for name, meaning in _MEANINGS.items() if name in defaults)
    checked.__doc__ = f"{inspect.getdoc(function)}\n{textwrap.indent(meanings, '    ')}"
    checked.__signature__ = signature  # type: ignore[attr-defined]
    return checked
