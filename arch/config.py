"""A design point: the algorithm's settings and the array that runs it.

A `Config` is data, and checks each key alone. What the keys mean together is for its core's `Architecture` to say,
and `registry.configs.load_config` asks it.
"""

import dataclasses
import functools
import json
import os
import tomllib
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, Self

from detmatch.decoder.errors import InputError, InputWarning, check_format, suggest
from detmatch.decoder.settings import (
    MAX_BIDS,
    MAX_NARROWING,
    MAX_SETS,
    MAX_SHIFT,
    VANISHING_WORTH,
    Auto,
    Settings,
    name_setting,
    setting,
)
from detmatch.decoder.text import UNDECODED, read_text

__all__ = [
    "MAX_BIDS",
    "MAX_NARROWING",
    "MAX_SHIFT",
    "PRESETS",
    "VANISHING_WORTH",
    "Config",
    "InputError",
    "parse_overrides",
    "read_config",
    "read_toml",
]

FORMAT = 1
PRESETS: dict[str, dict[str, Any]] = tomllib.loads(Path(__file__).with_name("presets.toml").read_text())


@dataclass(frozen=True, kw_only=True)
class Config(Settings):
    """Every key of a configuration. `docs/configuration.md` explains each."""

    core: str = name_setting("auto")
    schedule: str = name_setting("work_saving")
    processors: int | Auto | Literal["unlimited"] = setting("auto", span=(1, 10**18), words=("auto", "unlimited"))
    parallel_sets: int | Auto = setting("auto", span=(1, MAX_SETS), words=("auto",))
    pipeline_depth: int = setting(2, span=(1, 16))
    link_latency: int = setting(1, span=(1, 64))
    memory_ports: int = setting(2, span=(1, 2))
    digit_bits: int | Auto = setting("auto", span=(1, 1 << 22), words=("auto",))
    skip_zeros: bool = setting(True)
    proof_search: bool = setting(True)
    edges_per_cycle: int | Literal["unlimited"] = setting(1, span=(1, 1 << 20), words=("unlimited",))
    clock_mhz: float = setting(200.0, span=(0.001, 100_000))
    axis_clock_mhz: float = setting(0.0, span=(0, 100_000))
    round_ns: float = setting(1000.0, span=(0.001, 1e9))
    fifo_rounds: int = setting(500, span=(1, 1 << 16))
    table_kinds: int | Auto = setting("auto", span=(1, 1 << 24), words=("auto",))
    table_blocks: int | Auto = setting("auto", span=(1, 1 << 26), words=("auto",))

    def replace(self, **changes: Any) -> Self:
        """Return a copy with some keys changed."""
        known = self.as_dict()
        for key in changes:
            if key not in known:
                raise InputError(f"unknown configuration key '{key}'. {suggest(key, known)}")
        return type(self)(**(known | changes))

    def as_dict(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}

    def as_toml(self) -> str:
        """A file that `load_config` reads back as this configuration."""
        pairs = {"format": FORMAT} | self.as_dict()
        return "".join(f"{key} = {json.dumps(value)}\n" for key, value in pairs.items())


def read_toml(path: str | os.PathLike[str], *, version: int) -> dict[str, Any]:
    """Read a user's TOML file whose optional `format` key may be at most `version`."""
    text = read_text(path, limit=1 << 20)
    try:
        table = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        remedy = "Correct the file there" + (", or save it as UTF-8" if UNDECODED in text else "")
        raise InputError(f"{path}: not valid TOML: {error}. {remedy}.") from None
    if not table:
        raise InputError(f"{path}: holds no key. Check that the file was saved.")
    if UNDECODED in repr(table):
        warnings.warn(f"{path}: a text in it is not UTF-8, and lost some letters.", InputWarning, stacklevel=2)
    try:
        check_format(table.pop("format", version), version)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return table


@functools.cache
def _config_of(*pairs: tuple[str, Any]) -> Config:
    """To check every key takes as long as to make a small decoder."""
    return Config(**dict(pairs))


def _preset(name: object) -> Config:
    if not isinstance(name, str) or name not in PRESETS:
        raise InputError(f"'{name}' is neither a preset nor a file. {suggest(str(name), PRESETS)}")
    return _config_of(*PRESETS[name].items())


ConfigSource = str | os.PathLike[str] | Mapping[str, Any] | Config


def _is_from_first_stream_export(table: Mapping[str, Any]) -> bool:
    """The first release of `stream` wrote every key that it had, with a number for `history` and none for `band`."""
    resolved = isinstance(table.get("history"), int) and table.get("band") == "auto"
    has_every_key = table.keys() >= {"arithmetic", "perturbation_seed", "fifo_rounds"}
    return resolved and has_every_key and not table.keys() & {"preset", "table_version"}


def _from_keys(keys: Mapping[str, Any]) -> Config:
    table = {str(key): value for key, value in keys.items()}
    check_format(table.pop("format", FORMAT), FORMAT)
    if _is_from_first_stream_export(table):
        # Its core must go on taking the table frames that were made for it.
        table = {"table_version": 1, "time_axis": -1} | table
    return _preset(table.pop("preset", "paper")).replace(**table)


def read_config(source: ConfigSource, check_file: Callable[[Config], None]) -> Config:
    """From a preset's name, a TOML file or a dict of such a file's keys. What `check_file` refuses names the file."""
    if isinstance(source, Config):
        return source
    if isinstance(source, Mapping):
        return _from_keys(source)
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"the configuration is a {type(source).__name__}. Give a preset's name, a TOML file, a dict of keys, or "
            "what load_config returns."
        )
    if source in PRESETS or not (os.path.exists(source) or str(source).endswith(".toml")):
        return _preset(str(source))
    table = read_toml(source, version=FORMAT)
    try:
        stored = _from_keys(table)
        check_file(stored)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    return stored


def parse_overrides(pairs: list[str]) -> dict[str, Any]:
    """Turn `KEY=VALUE` strings into typed values. A value that is not TOML is a bare word."""
    overrides = {}
    for pair in pairs:
        key, equals, text = (part.strip() for part in pair.partition("="))
        if not equals or not text:
            raise InputError(f"--set {pair}: no value. Write KEY=VALUE, as in word_bits=256.")
        try:
            overrides[key] = tomllib.loads(f"value = {text}")["value"]
        except tomllib.TOMLDecodeError:
            overrides[key] = {"true": True, "false": False}.get(text.lower(), text)
    return overrides
