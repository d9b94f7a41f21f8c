"""A what-if study: its TOML file, and the points that it asks for."""

import itertools
import math
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from detmatch.arch.config import PRESETS, Config, read_toml
from detmatch.arch.devices import device_named
from detmatch.decoder.errors import InputError, check_format, suggest

FORMAT = 1
MAX_POINTS = 100_000
WORKLOAD_KEYS = ("distance", "rounds", "p", "circuit", "dem", "vertices")
_OPTIONS: dict[str, tuple[type, Any]] = {
    "title": (str, ""),
    "shots": (int, 1000),
    "seed": (int, 0),
    "device": (str, "ZU28DR"),
    "check": (bool, False),
    "time_pymatching": (bool, False),
    "extrapolate_to": (list, []),
    "plot": (str, ""),
}
_KINDS = {str: "a text in quotes", int: "a whole number", bool: "true or false", list: "a list of distances"}
_EXAMPLE = "Write [grid] and under it, say, distance = 5 and processors = [8, 32]."


@dataclass(frozen=True)
class Study:
    """Each point maps `name`, `config`, workload keys and configuration keys to one value each."""

    folder: Path
    points: list[dict[str, Any]]
    title: str
    shots: int
    seed: int
    device: str
    check: bool
    time_pymatching: bool
    extrapolate_to: list[int]
    plot: str

    def locate(self, name: str) -> str:
        """Files are named relative to the study."""
        return name if name in PRESETS else str(self.folder / name)


def _check_workload(key: str, value: Any) -> None:
    fits, wanted = type(value) is int, "a whole number"
    if key in ("name", "config", "circuit", "dem"):
        fits, wanted = isinstance(value, str), "a name in quotes"
    elif key == "p":
        fits, wanted = type(value) in (int, float) and math.isfinite(value), "a probability"
    elif key == "vertices":
        fits, wanted = fits or value == "mean", 'an even number or "mean"'
    if not fits:
        raise InputError(f"{key} = {value!r} is not allowed. Use {wanted}.")


def _points(grid: Any) -> list[dict[str, Any]]:
    if not isinstance(grid, dict):
        raise InputError(f"grid is not a table. {_EXAMPLE}")
    known = ["name", "config", *WORKLOAD_KEYS, *Config().as_dict()]
    axes = {key: values if isinstance(values, list) else [values] for key, values in grid.items()}
    for key, values in axes.items():
        if key in _OPTIONS:
            raise InputError(f"{key} belongs to the whole study. Move it above the first [grid].")
        if key not in known:
            raise InputError(f"unknown key '{key}' in [grid]. {suggest(key, known)}")
        if not values or not all(isinstance(value, str | int | float) for value in values):
            raise InputError(f"{key} = {grid[key]!r} is not allowed. Use one value, or a list of at least one.")
        if key in ("name", "config", *WORKLOAD_KEYS):
            for value in values:
                _check_workload(key, value)
    sources = [key for key in ("distance", "circuit", "dem") if key in axes]
    sized_graph = "vertices" in axes and "mean" not in axes["vertices"]
    if len(sources) > 1 or not (sources or sized_graph):
        raise InputError("each [grid] needs one workload. Give distance, circuit, dem, or a number of vertices.")
    if "needed" in axes.get("word_bits", ()) and not sources:
        raise InputError('word_bits = "needed" is found from shots. Add distance, circuit or dem to that [grid].')
    if "distance" not in axes and ("rounds" in axes or "p" in axes):
        raise InputError("rounds and p shape a generated code. Add distance to that [grid], or leave them out.")
    if (count := math.prod(map(len, axes.values()))) > MAX_POINTS:
        raise InputError(f"{count:,} points, over the limit of {MAX_POINTS:,}. Shorten some lists.")
    return [{"config": "paper"} | dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values())]


def _options(table: dict[str, Any], default_title: str) -> dict[str, Any]:
    """The keys of the whole study, checked, and with their defaults."""
    options = {key: default for key, (_, default) in _OPTIONS.items()}
    options["title"] = default_title
    for key, value in table.items():
        if key in ("config", *WORKLOAD_KEYS, *Config().as_dict()):
            raise InputError(f"{key} belongs to a point. Move it under [grid].")
        if key not in _OPTIONS:
            raise InputError(f"unknown key '{key}'. {suggest(key, [*_OPTIONS, 'grid'])}")
        kind, _ = _OPTIONS[key]
        # TOML reads 1e6 as a float.
        if kind is int and isinstance(value, float) and value.is_integer():
            value = int(value)
        if type(value) is not kind:
            raise InputError(f"{key} = {value!r} is not allowed. Use {_KINDS[kind]}.")
        options[key] = value
    if not 1 <= options["shots"] <= 10**9 or options["seed"] < 0:
        raise InputError("shots or seed is out of range. Use 1 to 1,000,000,000 shots and a seed of 0 or more.")
    if not all(type(distance) is int and 2 <= distance <= 10_000 for distance in options["extrapolate_to"]):
        raise InputError("extrapolate_to is not a list of distances. Write, say, [31, 51].")
    return options


def _parse(table: dict[str, Any], path: Path) -> Study:
    grids = table.pop("grid", None)
    options = _options(table, default_title=path.stem)
    if not grids:
        raise InputError(f"there is no [grid]. {_EXAMPLE}")
    points: list[dict[str, Any]] = []
    for grid in grids if isinstance(grids, list) else [grids]:
        points += _points(grid)
        if len(points) > MAX_POINTS:
            raise InputError(f"over the limit of {MAX_POINTS:,} points. Split the study.")
    options["device"] = device_named(options["device"])
    numeric = list(dict.fromkeys(k for point in points for k, v in point.items() if type(v) in (int, float)))
    if options["plot"] and options["plot"] not in numeric:
        raise InputError(f"plot = '{options['plot']}' is no key with numbers. {suggest(options['plot'], numeric)}")
    return Study(path.parent, points, **options)


def study_of(table: dict[str, Any]) -> Study:
    """From a file's keys. The files that they name are in the working directory."""
    check_format(table.pop("format", FORMAT), FORMAT)
    return _parse(table, Path("Study"))


def read_study(path: str | os.PathLike[str]) -> Study:
    table = read_toml(path, version=FORMAT)
    try:
        return _parse(table, Path(path))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
