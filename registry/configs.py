"""Configurations that are checked against the core and the schedule that they name."""

from collections.abc import Mapping
from typing import Any

from detmatch.arch.config import Config, ConfigSource, read_config
from detmatch.arch.paper.schedules import SCHEDULES, schedule_of
from detmatch.decoder.errors import InputError
from detmatch.registry.cores import architecture_of, core_of


def schedule_names() -> list[str]:
    """The values of the key `schedule`."""
    return list(SCHEDULES)


def check_config(config: Config) -> None:
    """Refuse keys that cannot go together, or that name no core or schedule."""
    schedule_of(config)
    if not config.reduce and config.finish in ("exact", "none"):
        raise InputError(f"finish = {config.finish} goes with reduce = true. Use --config fast, or leave finish out.")
    if config.correlated and not (core_of(config).name == "fast" and config.exact):
        raise InputError(
            "correlated matching needs the exact matcher, on whole shots. Use --config fast, and leave finish at auto."
        )
    architecture_of(config).check()


def load_config(source: ConfigSource, overrides: Mapping[str, Any] | None = None) -> Config:
    """Resolve a preset's name, a TOML file, a dict of such a file's keys or a `Config`, then apply `overrides`."""
    config = read_config(source, check_config)
    if overrides:
        config = config.replace(**overrides)
    check_config(config)
    return config
