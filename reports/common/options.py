"""Checks and resolves the arguments that the studies share. Each is named as its flag."""

import numbers
import os
from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import stim

from detmatch.arch.config import Config, parse_overrides
from detmatch.decoder.errors import InputError, suggest
from detmatch.registry.configs import load_config
from detmatch.registry.cores import core_of
from detmatch.reports.common.defaults import DEFAULT_SHOTS, FORMATS
from detmatch.reports.common.keywords import DesignKeywords, Overrides, ShotKeywords, WorkloadKeywords
from detmatch.workloads.output import make_folder

if TYPE_CHECKING:
    from detmatch.workloads.workload import Shots, Workload

_SUFFIXES = {".stim": "circuit", ".dem": "dem"}
_OTHER_CALLS = {".toml": "detmatch.sweep for a study, or config= for a configuration", ".json": "cosimulate(graph=...)"}


def kind_of(value: object) -> str:
    """What an error message calls a wrong argument, after "is"."""
    if isinstance(value, stim.Circuit | stim.DetectorErrorModel):
        return f"a stim.{type(value).__name__}"
    if isinstance(value, str | numbers.Number | None):
        return repr(value)
    return f"of type {type(value).__name__}"


def _suffix(path: str | os.PathLike[str]) -> str:
    _, suffix = os.path.splitext(path)
    return suffix


def refuse_workload(name: str, value: object, wanted: str) -> None:
    """For the first argument of a function that takes no workload."""
    named = isinstance(value, str | os.PathLike) and _suffix(value) in _SUFFIXES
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


def folder_from(out: object) -> Path | None:
    """Make the folder that `out` names, if it is given."""
    return None if out is None else make_folder(path_from("out", out))


def _overrides(changes: Overrides) -> dict[str, Any]:
    if changes is None or isinstance(changes, Mapping):
        return {str(key): value for key, value in (changes or {}).items()}
    pairs = [changes] if isinstance(changes, str) else changes
    if not isinstance(pairs, Sequence) or not all(isinstance(pair, str) for pair in pairs):
        raise InputError(f"set is {kind_of(changes)}. Give a dict, as in set={{'word_bits': 256}}.")
    return parse_overrides(list(pairs))


def config_from(shared: DesignKeywords) -> Config:
    return load_config(shared["config"], _overrides(shared["set"]))


def stated_clock(config: Config, shared: DesignKeywords) -> float | None:
    """`clock_mhz`, if the user has chosen it. Every saved configuration has the default, so only `set` chooses that."""
    stated = config.clock_mhz != Config().clock_mhz or "clock_mhz" in _overrides(shared["set"])
    return config.clock_mhz if stated else None


def design_name(shared: DesignKeywords) -> str:
    source = shared["config"]
    return os.fspath(source) if isinstance(source, str | os.PathLike) else "the given configuration"


def overrides_in_words(shared: DesignKeywords) -> list[str]:
    changes = shared["set"]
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
    """The keyword, `circuit` or `dem`, that a first argument stands for."""
    if isinstance(workload, stim.Circuit | stim.DetectorErrorModel):
        return "circuit" if isinstance(workload, stim.Circuit) else "dem"
    if not isinstance(workload, str | os.PathLike):
        raise InputError(
            f"the workload is {kind_of(workload)}. Give a stim.Circuit, a stim.DetectorErrorModel or a path, or "
            "write distance=D for a surface code."
        )
    suffix = _suffix(workload).lower()
    if suffix not in _SUFFIXES:
        remedy = _OTHER_CALLS.get(suffix, "circuit= or dem= for a file of another name, and config= for a preset")
        raise InputError(f"the workload {str(workload)[:80]!r} ends in neither .stim nor .dem. Use {remedy}.")
    return _SUFFIXES[suffix]


def _named_workload(workloads: type["Workload"], key: str, value: object, shared: WorkloadKeywords) -> "Workload":
    """From the one argument that names it."""
    if key == "workload":
        key = _key_for(value)
    if key == "distance":
        rounds = whole_or_none("rounds", shared["rounds"], 1)
        p = None if shared["p"] is None else probability(shared["p"])
        return workloads.from_source({"distance": whole(key, value, 2), "rounds": rounds, "p": p})
    if not isinstance(value, stim.Circuit | stim.DetectorErrorModel):
        return workloads.from_source({key: path_from(key, value)})
    if key != _key_for(value):
        raise InputError(f"{key} is {kind_of(value)}. Give it as the first argument, or as {_key_for(value)}=.")
    return workloads.of(value)


def workload_from(config: Config, workload: object, shared: WorkloadKeywords) -> "Workload | None":
    """The workload that is given first or under a keyword, if there is one."""
    named = {"workload": workload, "distance": shared["distance"], "circuit": shared["circuit"], "dem": shared["dem"]}
    given = {key: value for key, value in named.items() if value is not None}
    if len(given) > 1:
        raise InputError(f"{' and '.join(given)} each name a workload. Give one.")
    if shared["distance"] is None and (shared["rounds"] is not None or shared["p"] is not None):
        raise InputError("--rounds and --p shape a generated code. Add --distance, or leave them out.")
    if not given and shared["measurements"] is not False:
        raise InputError("--measurements are those of a workload. Add --distance D, --circuit F or --dem F.")
    if not given:
        return None
    [(key, value)] = given.items()
    found = _named_workload(core_of(config).software.workloads, key, value, shared)
    # Only the studies that read shots have sweep bits.
    sweep = shared.get("sweep")
    return found.taking(shared["measurements"], None if sweep is None else path_from("sweep", sweep))


def shots_from(workload: "Workload", shots: int | None, shared: ShotKeywords, start: int = 0) -> Iterator["Shots"]:
    """Sampled shots, from number `start` on; or with `in_` the first `shots` recorded ones."""
    path = shared["in_"]
    appended = shared["in_includes_appended_observables"]
    if path is None:
        if shared["in_format"] or appended:
            raise InputError("the --in_ flags describe recorded shots. Add --in FILE, or leave them out.")
        return workload.sample(shots or DEFAULT_SHOTS, seed_from(shared["seed"]), start=start)
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"in_ is {kind_of(path)}. Give a file, such as stim.write_shot_data_file writes.")
    format = shared["in_format"] or _suffix(path).removeprefix(".")
    if format not in FORMATS:
        raise InputError(f"{path}: its format is not known. Add --in_format, one of {', '.join(FORMATS)}.")
    return workload.recorded(os.fspath(path), format, limit=shots, appended=appended)
