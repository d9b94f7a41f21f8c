"""Surface-code matching decoders, primal-dual and by determinants.

The public Python interface is the names in `__all__`. The subpackages are internal.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from detmatch.api import Decoder, FailedShotsWarning
    from detmatch.arch.config import Config, ConfigSource
    from detmatch.decoder.errors import InputError, InputWarning
    from detmatch.decoder.graph import Status
    from detmatch.registry.configs import load_config
    from detmatch.reports.cosimulate.study import cosimulate
    from detmatch.reports.estimate.study import estimate
    from detmatch.reports.explain.study import explain
    from detmatch.reports.export.study import export
    from detmatch.reports.latency.study import latency_report
    from detmatch.reports.sweep.study import sweep
    from detmatch.reports.synthesise.study import synthesise
    from detmatch.reports.tradeoff.study import tradeoff

__all__ = [
    "Config", "Decoder", "FailedShotsWarning", "InputError", "InputWarning", "Status", "cosimulate", "estimate",
    "explain", "export", "latency_report", "load_config", "sinter_decoders", "sweep", "synthesise", "tradeoff",
]  # fmt: skip

# Loaded on first use, so that a command does not wait for libraries that it does not need.
_HOMES = {
    "Config": "arch.config",
    "Decoder": "api",
    "FailedShotsWarning": "api",
    "InputError": "decoder.errors",
    "InputWarning": "decoder.errors",
    "Status": "decoder.graph",
    "cosimulate": "reports.cosimulate.study",
    "estimate": "reports.estimate.study",
    "explain": "reports.explain.study",
    "export": "reports.export.study",
    "latency_report": "reports.latency.study",
    "load_config": "registry.configs",
    "sweep": "reports.sweep.study",
    "synthesise": "reports.synthesise.study",
    "tradeoff": "reports.tradeoff.study",
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return importlib.import_module("importlib.metadata").version("detmatch")
    if name not in _HOMES:
        raise AttributeError(f"module 'detmatch' has no attribute '{name}'")
    return getattr(importlib.import_module(f"detmatch.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


def sinter_decoders(config: "ConfigSource | None" = None, *, gaps: bool = False) -> dict[str, Any]:
    """The decoders for `sinter collect --custom_decoders_module_function detmatch:sinter_decoders`.

    With a `config`, as `Decoder` takes it, there is one decoder, named after its preset and the keys that differ.
    With `gaps` there is one too, which counts its shots and errors by their complementary gap.
    """
    from detmatch.sinter_plugin import SinterDecoder

    if config is not None or gaps:
        decoder = SinterDecoder("fast" if config is None else config, gaps)
        return {decoder.name: decoder}
    return {
        "detmatch": SinterDecoder("fast"),
        "detmatch-paper": SinterDecoder("paper"),
        "detmatch-correlated": SinterDecoder({"correlated": True}),
        "detmatch-gaps": SinterDecoder("fast", gaps=True),
    }
