"""A design point: the algorithm's settings and the array that runs it.

This is all that the SimPy model and the RTL share.
"""

import dataclasses
import json
import os
import tomllib
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, Self

from detmatch.decoder.errors import InputError, InputWarning, check_format, suggest
from detmatch.decoder.settings import MAX_SETS, MAX_SHIFT, SHORT_WORD_VERTICES, VANISHING_WORTH, Auto, Settings, setting
from detmatch.decoder.text import UNDECODED, read_text

__all__ = [
    "MAX_SHIFT",
    "PRESETS",
    "VANISHING_WORTH",
    "Config",
    "InputError",
    "load_config",
    "parse_overrides",
    "read_toml",
]

FORMAT = 1
PRESETS: dict[str, dict[str, Any]] = tomllib.loads(Path(__file__).with_name("presets.toml").read_text())
SCHEDULES = ("work_saving", "log_depth", "log_depth_adjugate")

RTL_MAX_WORD_BITS = 16384
RTL_MAX_VERTICES = 128
RTL_MAX_PROCESSORS = 512
RTL_MAX_DETECTORS = 4096
RTL_MAX_EVENTS = 256
LOG_DEPTH_RTL_MAX_VERTICES = 8
LOG_DEPTH_RTL_MAX_WORD_BITS = 128

_DEFAULT_PROCESSORS = 32
_PREFERRED_LANES = 4
_REDUCED_PROCESSORS = 24
_REDUCED_EVENTS = 64
_STEPS = ("potentials", "split", "fold", "rescale", "early_stop")


@dataclass(frozen=True, kw_only=True)
class Config(Settings):
    """Every key of a configuration. `docs/configuration.md` explains each."""

    schedule: str = setting("work_saving", words=SCHEDULES)
    processors: int | Auto | Literal["unlimited"] = setting("auto", span=(1, 10**18), words=("auto", "unlimited"))
    parallel_sets: int | Auto = setting("auto", span=(1, MAX_SETS), words=("auto",))
    pipeline_depth: int = setting(2, span=(1, 16))
    link_latency: int = setting(1, span=(1, 64))
    memory_ports: int = setting(2, span=(1, 2))
    digit_bits: int | Auto = setting("auto", span=(1, 1 << 22), words=("auto",))
    clock_mhz: float = setting(200.0, span=(0.001, 100_000))

    def __post_init__(self) -> None:
        super().__post_init__()
        budget = self.processor_budget
        if budget is not None and self.parallel_sets != "auto" and self.parallel_sets > budget:
            raise InputError(
                f"parallel_sets = {self.parallel_sets} needs a processor for each set, and there are "
                f"{budget}. Raise processors or lower parallel_sets."
            )

    @property
    def processor_budget(self) -> int | None:
        """The number of processors that the array may use; None for as many as it can."""
        if self.processors == "auto" and self.reduce:
            return _REDUCED_PROCESSORS
        if self.processors == "auto":
            return _DEFAULT_PROCESSORS if self.schedule == "work_saving" else None
        return None if self.processors == "unlimited" else self.processors

    @property
    def groups(self) -> int:
        """The number of perturbation sets that the array works on at once."""
        most, budget = self.set_count(self.max_vertices), self.processor_budget
        if self.reduce:
            return 1
        if self.parallel_sets != "auto":
            return min(self.parallel_sets, most)
        if budget is None or self.schedule != "work_saving":
            return most
        return min(max(1, budget // _PREFERRED_LANES), most)

    @property
    def lanes(self) -> int:
        """In the work-saving array, the processors of one group. Each takes one matrix row at a time."""
        budget = self.processor_budget
        return self.max_vertices if budget is None else min(budget // self.groups, self.max_vertices)

    def on_hardware(self) -> Self:
        """This configuration with the limits of its core. Only the reduced decoder has others in software."""
        if not self.reduce:
            return self
        events = _REDUCED_EVENTS if self.max_events == "auto" else self.max_events
        return self.replace(max_vertices=max(2, self.lanes // 2 * 2), max_events=events)

    def why_no_model(self) -> str | None:
        """Why this design point is software only, with the remedy; None if the SimPy model can run it."""
        if self.arithmetic == "integer":
            return "integer arithmetic is software only. Use --config amplified for its ring twin."
        if self.reduce and (off := [step for step in _STEPS if not getattr(self, step)]):
            return f"{off[0]} = false is software only. Use --set {off[0]}=true."
        if self.reduce and (self.schedule != "work_saving" or self.parallel_sets not in ("auto", 1)):
            return "the reduced core has one schedule and one set at a time. Leave schedule and parallel_sets."
        if self.reduce and self.lanes < 4:
            return "the reduced core needs 4 processors and 4 vertices at least. Raise processors or max_vertices."
        return None

    def _why_no_reduced_rtl(self) -> str | None:
        core = self.on_hardware()
        if core.max_vertices > SHORT_WORD_VERTICES or core.event_limit > RTL_MAX_EVENTS or self.word_bits > 1024:
            return (
                f"the reduced RTL is limited to {SHORT_WORD_VERTICES} processors, {RTL_MAX_EVENTS} events and "
                "1,024-bit words. Lower processors, max_events or word_bits."
            )
        if "auto" in (self.sets, self.perturbation_range):
            return "the reduced RTL needs numbers for sets and perturbation_range. Start from --config fast."
        if self.link_latency != 1:
            return "a longer link is model-only in the reduced core. Use --set link_latency=1."
        return None

    def why_no_rtl(self) -> str | None:
        """Why this design point has no RTL, with the remedy; None if that can be built."""
        if self.reduce or self.why_no_model():
            return self.why_no_model() or self._why_no_reduced_rtl()
        work_saving = self.schedule == "work_saving"
        word_limit = RTL_MAX_WORD_BITS if work_saving else LOG_DEPTH_RTL_MAX_WORD_BITS
        vertex_limit = RTL_MAX_VERTICES if work_saving else LOG_DEPTH_RTL_MAX_VERTICES
        if self.schedule == "log_depth_adjugate":
            return "schedule log_depth_adjugate is model-only. Use work_saving or log_depth."
        if self.word_bits > word_limit or self.max_vertices > vertex_limit:
            return (
                f"the {self.schedule} RTL is limited to {word_limit:,}-bit words and {vertex_limit} vertices. "
                f"Use --set word_bits={min(self.word_bits, word_limit)} "
                f"--set max_vertices={min(self.max_vertices, vertex_limit)}, or less."
            )
        if self.memory_ports != 2:
            return "single-port memories are model-only. Use --set memory_ports=2."
        if work_saving and self.groups * self.lanes > RTL_MAX_PROCESSORS:
            return f"the RTL is limited to {RTL_MAX_PROCESSORS} processors. Use --set processors=32, say."
        if not work_saving and self.processor_budget is not None:
            return "the log_depth RTL gives each operation its own processor. Use --set processors=auto."
        if not work_saving and self.digit_bits != "auto" and self.digit_bits < self.word_bits:
            return "the log_depth RTL multiplies whole words. Use --set digit_bits=auto."
        return None

    def require_model(self) -> None:
        reason = self.why_no_model()
        if reason is not None:
            raise InputError(f"no model for this configuration: {reason}")

    def require_rtl(self) -> None:
        reason = self.why_no_rtl()
        if reason is not None:
            raise InputError(f"no RTL for this configuration: {reason}")

    def replace(self, **changes: Any) -> Self:
        """Return a copy with some keys changed."""
        known = self.as_dict()
        for key in changes:
            if key not in known:
                raise InputError(f"unknown configuration key '{key}'. {suggest(key, known)}")
        return type(self)(**(known | changes))

    def as_dict(self) -> dict[str, Any]:
        return dataclasses.asdict(self)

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
        remedy = "Correct the file there" + ", or save it as UTF-8" * (UNDECODED in text)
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


def _preset(name: object) -> Config:
    if not isinstance(name, str) or name not in PRESETS:
        raise InputError(f"'{name}' is neither a preset nor a file. {suggest(str(name), PRESETS)}")
    return Config(**PRESETS[name])


ConfigSource = str | os.PathLike[str] | Mapping[str, Any] | Config


def _from_keys(keys: Mapping[str, Any]) -> Config:
    table = {str(key): value for key, value in keys.items()}
    check_format(table.pop("format", FORMAT), FORMAT)
    return _preset(table.pop("preset", "paper")).replace(**table)


def load_config(source: ConfigSource, overrides: Mapping[str, Any] | None = None) -> Config:
    """Resolve a preset's name, a TOML file, a dict of such a file's keys or a `Config`, then apply `overrides`."""
    overrides = overrides or {}
    if isinstance(source, Config):
        return source.replace(**overrides)
    if isinstance(source, Mapping):
        return _from_keys(source).replace(**overrides)
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"the configuration is a {type(source).__name__}. Give a preset's name, a TOML file, a dict of keys, or "
            "what load_config returns."
        )
    if source in PRESETS or not (os.path.exists(source) or str(source).endswith(".toml")):
        return _preset(str(source)).replace(**overrides)
    table = read_toml(source, version=FORMAT)
    try:
        stored = _from_keys(table)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    return stored.replace(**overrides)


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
