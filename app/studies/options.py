"""Checks and resolves the arguments that the studies share. Each is named as its flag."""

import functools
import inspect
import numbers
import os
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar

import stim

from detmatch.arch.config import Config, ConfigSource, load_config, parse_overrides
from detmatch.arch.registry import core_of
from detmatch.arguments import DEFAULT_SHOTS, FORMATS
from detmatch.decoder.errors import InputError, suggest

if TYPE_CHECKING:
    from detmatch.workloads.workload import Shots, Workload

FilePath = str | os.PathLike[str]
WorkloadSource = stim.Circuit | stim.DetectorErrorModel | FilePath
#: True for the raw measurements of the workload's own circuit, or else the circuit.
Measurements = bool | stim.Circuit | FilePath
Overrides = Mapping[str, Any] | Sequence[str] | None
_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")
_SUFFIXES = {".stim": "circuit", ".dem": "dem"}
_OTHER_CALLS = {".toml": "detmatch.sweep for a study, or config= for a configuration", ".json": "cosimulate(graph=...)"}
_INSTEAD = {
    "json": "The result's as_dict() is the JSON.",
    "strict": "The result's failures count the shots that were not ok.",
    "in": "Write in_.",
    "input": "Write in_.",
}


def explains_keywords(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Answer a keyword that the function does not have with the way to say it."""
    known = inspect.signature(function).parameters

    @functools.wraps(function)
    def checked(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
        for name in keywords.keys() - known.keys():
            remedy = _INSTEAD.get(name) or suggest(name, known)
            if name in Config().as_dict() and "set" in known:
                remedy = f"It is a configuration key, so write set={{'{name}': {keywords[name]!r}}}."
            raise TypeError(f"detmatch.{function.__name__} has no argument '{name}'. {remedy}")
        return function(*arguments, **keywords)

    return checked


def kind_of(value: object) -> str:
    if isinstance(value, stim.Circuit | stim.DetectorErrorModel):
        return f"a stim.{type(value).__name__}"
    return repr(value) if isinstance(value, str | numbers.Number | None) else f"of type {type(value).__name__}"


def refuse_workload(name: str, value: object, wanted: str) -> None:
    """For the first argument of a function that takes no workload."""
    named = isinstance(value, str | os.PathLike) and os.path.splitext(value)[1] in _SUFFIXES
    if named or isinstance(value, stim.Circuit | stim.DetectorErrorModel):
        raise InputError(f"{name} is a workload. Give {wanted}, or use detmatch.cosimulate for a workload's cycles.")


def whole(name: str, value: Any, least: int, most: int = 10**15) -> int:
    """It takes 1e6 and NumPy's numbers too."""
    number: Any = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not (number and least <= value <= most and value == int(value)):
        raise InputError(f"{name} is {kind_of(value)}. Give a whole number from {least:,} to {most:,}.")
    return int(value)


def whole_or_none(name: str, value: Any, least: int, most: int = 10**15) -> int | None:
    return None if value is None else whole(name, value, least, most)


def seed_from(value: object) -> int:
    return whole("seed", value, 0, 2**64 - 1)


def probability(value: object) -> float:
    if not isinstance(value, numbers.Real) or isinstance(value, bool):
        raise InputError(f"p is {kind_of(value)}. Give one probability, or use detmatch.sweep for several.")
    return float(value)


def one_of(name: str, value: object, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} is {kind_of(value)}. {suggest(str(value), choices)}")
    return value


def path_from(name: str, value: object) -> str:
    if not isinstance(value, str | os.PathLike):
        raise InputError(f"{name} is {kind_of(value)}. Give a path.")
    return os.fspath(value)


def _overrides(changes: Overrides) -> dict[str, Any]:
    if changes is None or isinstance(changes, Mapping):
        return {str(key): value for key, value in (changes or {}).items()}
    pairs = [changes] if isinstance(changes, str) else changes
    if not isinstance(pairs, Sequence) or not all(isinstance(pair, str) for pair in pairs):
        raise InputError(f"set is {kind_of(changes)}. Give a dict, as in set={{'word_bits': 256}}.")
    return parse_overrides(list(pairs))


def config_from(source: ConfigSource, changes: Overrides) -> Config:
    return load_config(source, _overrides(changes))


def design_name(source: ConfigSource) -> str:
    return os.fspath(source) if isinstance(source, str | os.PathLike) else "the given configuration"


def overrides_in_words(changes: Overrides) -> list[str]:
    if isinstance(changes, Mapping):
        return [f"{key}={value}" for key, value in changes.items()]
    return [changes] if isinstance(changes, str) else list(changes or ())


def workers_from(workers: object, scheduler: object) -> tuple[int | None, str | None]:
    if not isinstance(scheduler, str | None):
        raise InputError(f"scheduler is {kind_of(scheduler)}. Give its address, such as client.scheduler.address.")
    if workers is not None and scheduler is not None:
        raise InputError("workers counts local processes, and scheduler replaces them. Leave one out.")
    return whole_or_none("workers", workers, 1, 4096), scheduler


def _key_for(workload: object) -> str:
    if isinstance(workload, stim.Circuit | stim.DetectorErrorModel):
        return "circuit" if isinstance(workload, stim.Circuit) else "dem"
    if not isinstance(workload, str | os.PathLike):
        raise InputError(
            f"the workload is {kind_of(workload)}. Give a stim.Circuit, a stim.DetectorErrorModel or a path, or "
            "write distance=D for a surface code."
        )
    suffix = os.path.splitext(workload)[1].lower()
    if suffix not in _SUFFIXES:
        remedy = _OTHER_CALLS.get(suffix, "circuit= or dem= for a file of another name, and config= for a preset")
        raise InputError(f"the workload {str(workload)[:80]!r} ends in neither .stim nor .dem. Use {remedy}.")
    return _SUFFIXES[suffix]


def workload_from(
    config: Config, workload: object, distance: object, rounds: object, p: object, circuit: object, dem: object,
    measurements: object = False, sweep: object = None,
) -> "Workload | None":  # fmt: skip
    """The workload that is given first or under a keyword, if there is one."""
    named = {"workload": workload, "distance": distance, "circuit": circuit, "dem": dem}
    given = {key: value for key, value in named.items() if value is not None}
    if len(given) > 1:
        raise InputError(f"{' and '.join(given)} each name a workload. Give one.")
    if distance is None and (rounds is not None or p is not None):
        raise InputError("--rounds and --p shape a generated code. Add --distance, or leave them out.")
    if not given and measurements is not False:
        raise InputError("--measurements are those of a workload. Add --distance D, --circuit F or --dem F.")
    if not given:
        return None
    workloads, [(key, value)] = core_of(config).software.workloads, given.items()
    key = _key_for(value) if key == "workload" else key
    if key == "distance":
        shape = {"rounds": whole_or_none("rounds", rounds, 1), "p": None if p is None else probability(p)}
        found = workloads.from_source({key: whole(key, value, 2), **shape})
    elif not isinstance(value, stim.Circuit | stim.DetectorErrorModel):
        found = workloads.from_source({key: path_from(key, value)})
    elif key != _key_for(value):
        raise InputError(f"{key} is {kind_of(value)}. Give it as the first argument, or as {_key_for(value)}=.")
    else:
        found = workloads.of(value)
    return found.taking(measurements, None if sweep is None else path_from("sweep", sweep))


def shots_from(
    workload: "Workload", shots: int | None, seed: int, path: object, format: str | None, appended: bool, start: int = 0
) -> Iterator["Shots"]:
    """Sampled shots, from number `start` on; or with a `path` the first `shots` recorded ones."""
    if path is None:
        if format or appended:
            raise InputError("the --in_ flags describe recorded shots. Add --in FILE, or leave them out.")
        return workload.sample(shots or DEFAULT_SHOTS, seed, start=start)
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"in_ is {kind_of(path)}. Give a file, such as stim.write_shot_data_file writes.")
    format = format or os.path.splitext(path)[1][1:]
    if format not in FORMATS:
        raise InputError(f"{path}: its format is not known. Add --in_format, one of {', '.join(FORMATS)}.")
    return workload.recorded(os.fspath(path), format, limit=shots, appended=appended)
