"""A core that takes whole shots has one kind of latency report, and a core that takes rounds has another."""

from typing import Any

from detmatch.arch.config import Config
from detmatch.registry.cores import core_of
from detmatch.reports.latency import page as shots_page
from detmatch.reports.latency.stream import page as rounds_page


def pages_of(config: Config) -> Any:
    """The module that makes this core's report. Both have the same `__all__`."""
    return rounds_page if core_of(config).software.streams else shots_page
