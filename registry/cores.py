"""The cores, and the part of the right one for a configuration.

A core names each of its parts as `module:attribute`. A part is imported when it is first asked for, so that decoding
in software loads no HDL.
"""

from __future__ import annotations

import functools
import pkgutil
from dataclasses import dataclass
from typing import TYPE_CHECKING

from detmatch.arch.config import Config
from detmatch.decoder.errors import InputError, suggest

if TYPE_CHECKING:
    from detmatch.arch.architecture import Architecture
    from detmatch.arch.area import Capacity
    from detmatch.cosim.rig import Rig
    from detmatch.fpga.hardware import Hardware
    from detmatch.software.base import Software
    from detmatch.workloads.detector_graph import DetectorGraph

_load = functools.cache(pkgutil.resolve_name)


@dataclass(frozen=True)
class Core:
    """A decoder at every level. `reduces` is the value of the key `reduce` that goes with it."""

    name: str
    reduces: bool
    software_at: str
    architecture_at: str
    rig_at: str

    @property
    def software(self) -> type[Software]:
        """The readable reference and the compiled decoder, with their weights and tables."""
        return _load(self.software_at)

    @property
    def architecture(self) -> type[Architecture]:
        """Limits, area terms and estimates."""
        return _load(self.architecture_at)

    @property
    def rig(self) -> type[Rig]:
        """The model of a shot, and the trials that set it beside the reference and the hardware."""
        return _load(self.rig_at)


CORES: dict[str, Core] = {}


def register(core: Core) -> None:
    """Make its name a value of the key `core`."""
    if core.name in CORES:
        raise ValueError(f"'{core.name}' is registered already")
    CORES[core.name] = core


def core_of(config: Config) -> Core:
    if config.core == "auto":
        return CORES["fast" if config.reduce else "paper"]
    if config.core not in CORES:
        raise InputError(f"core = {config.core!r} is unknown. {suggest(config.core, ['auto', *CORES])}")
    core = CORES[config.core]
    if config.reduce != core.reduces:
        wanted = str(core.reduces).lower()
        raise InputError(f"core = {config.core} goes with reduce = {wanted}. Set that, or leave core out.")
    return core


def streaming(config: Config) -> Config:
    """The same keys for the core that takes a round at a time."""
    if not config.reduce:
        raise InputError("the paper's decoder takes whole shots. To stream rounds, use config='stream'.")
    if config.correlated:
        raise InputError("correlated matching takes whole shots. To stream rounds, leave correlated out.")
    stream_config = config.replace(core="stream")
    architecture_of(stream_config).check()
    return stream_config


def architecture_of(config: Config) -> Architecture:
    return core_of(config).architecture(config)


def software_of(graph: DetectorGraph, config: Config) -> Software:
    return core_of(config).software.of(graph, config)


def hardware_of(config: Config, capacity: Capacity | None = None) -> Hardware:
    return core_of(config).rig.hardware_type(config, capacity)


def capacity_for(graph: DetectorGraph, config: Config) -> Capacity:
    """What a core must hold for this error model."""
    return core_of(config).rig.capacity(graph, config)


def rig_of(graph: DetectorGraph, config: Config, *, roomy: bool = False) -> Rig:
    return core_of(config).rig(graph, config, roomy=roomy)


register(
    Core(
        "paper",
        reduces=False,
        software_at="detmatch.software.paper.software:PaperSoftware",
        architecture_at="detmatch.arch.paper.architecture:PaperArchitecture",
        rig_at="detmatch.cosim.paper.rig:PaperRig",
    )
)
register(
    Core(
        "fast",
        reduces=True,
        software_at="detmatch.software.fast.software:FastSoftware",
        architecture_at="detmatch.arch.fast.architecture:FastArchitecture",
        rig_at="detmatch.cosim.fast.rig:FastRig",
    )
)
register(
    Core(
        "stream",
        reduces=True,
        software_at="detmatch.software.stream.software:StreamSoftware",
        architecture_at="detmatch.arch.stream.architecture:StreamArchitecture",
        rig_at="detmatch.cosim.stream.rig:StreamRig",
    )
)
