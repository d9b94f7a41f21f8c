"""The registry of cores, and of the schedules of `paper`. Nothing else knows which there are.

A core has a part at each level, which it names as `module:attribute`. A part is imported when it is first asked
for, so that decoding in software loads no HDL, and each level asks only for its own part or a lower one.
"""

import functools
import pkgutil
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from detmatch.decoder.errors import InputError

if TYPE_CHECKING:
    from detmatch.arch.architecture import Architecture
    from detmatch.arch.config import Config
    from detmatch.arch.paper.schedule import ScheduleModel
    from detmatch.cosim.rig import Rig
    from detmatch.fpga.hardware import Hardware
    from detmatch.rtl.paper.sizes import ArrayChoice
    from detmatch.workloads.detector_graph import DetectorGraph
    from detmatch.workloads.software import Software

_load = functools.cache(pkgutil.resolve_name)


@dataclass(frozen=True)
class Core:
    """A decoder at every level. `reduces` is the value of the key `reduce` that goes with it."""

    name: str
    reduces: bool
    software_at: str
    architecture_at: str
    hardware_at: str
    rig_at: str
    report_at: str = "detmatch.reports.latency_page"

    @property
    def software(self) -> "type[Software]":
        """The readable reference and the compiled decoder, with their weights and tables."""
        return _load(self.software_at)

    @property
    def architecture(self) -> "type[Architecture]":
        """Limits, area terms and estimates."""
        return _load(self.architecture_at)

    @property
    def hardware(self) -> "type[Hardware]":
        """The top block, the layouts of frames, tables and results, and the data sheet's text."""
        return _load(self.hardware_at)

    @property
    def rig(self) -> "type[Rig]":
        """The model of a shot, and the trials that set it beside the reference and the hardware."""
        return _load(self.rig_at)

    @property
    def report(self) -> Any:
        """The module that measures and writes its latency report. It has the `__all__` of the default one."""
        return _load(self.report_at)


@dataclass(frozen=True)
class Schedule:
    """An order in which `paper` does its ring operations, and the array that does them."""

    name: str
    model_at: str
    array_at: str

    @property
    def model(self) -> "type[ScheduleModel]":
        """Limits, area terms and the SimPy model of the array."""
        return _load(self.model_at)

    @property
    def array(self) -> "Callable[[Config], ArrayChoice]":
        """Gives the array's block, with its parameters."""
        return _load(self.array_at)


CORES: dict[str, Core] = {}
SCHEDULES: dict[str, Schedule] = {}


def register(entry: Core | Schedule) -> None:
    """Make its name a value of the key `core` or `schedule`."""
    if entry.name in (CORES if isinstance(entry, Core) else SCHEDULES):
        raise ValueError(f"'{entry.name}' is registered already")
    if isinstance(entry, Core):
        CORES[entry.name] = entry
    else:
        SCHEDULES[entry.name] = entry


def core_of(config: "Config") -> Core:
    if config.core == "auto":
        return CORES["fast" if config.reduce else "paper"]
    return CORES[config.core]


def why_mismatched(config: "Config") -> str | None:
    if config.reduce == (reduces := core_of(config).reduces):
        return None
    return f"core = {config.core} goes with reduce = {str(reduces).lower()}. Set that, or leave core out."


def streaming(config: "Config") -> "Config":
    """The same keys for the core that takes a round at a time."""
    if not config.reduce:
        raise InputError("the paper's decoder takes whole shots. To stream rounds, use config='stream'.")
    return config.replace(core="stream")


def architecture_of(config: "Config") -> "Architecture":
    return core_of(config).architecture(config)


def software_of(graph: "DetectorGraph", config: "Config") -> "Software":
    return core_of(config).software(graph, config)


def schedule_of(config: "Config") -> "ScheduleModel":
    return SCHEDULES[config.schedule].model(config)


def outside_modules() -> list[str]:
    """The modules that registered parts come from, other than detmatch's own."""
    entries = [*CORES.values(), *SCHEDULES.values()]
    homes = {home.partition(":")[0] for entry in entries for key, home in vars(entry).items() if key.endswith("_at")}
    return sorted(home for home in homes if not home.startswith("detmatch."))


register(
    Core(
        "paper",
        reduces=False,
        software_at="detmatch.workloads.paper.software:PaperSoftware",
        architecture_at="detmatch.arch.paper.architecture:PaperArchitecture",
        hardware_at="detmatch.fpga.paper.hardware:PaperHardware",
        rig_at="detmatch.cosim.paper.rig:PaperRig",
    )
)
register(
    Core(
        "fast",
        reduces=True,
        software_at="detmatch.workloads.fast.software:FastSoftware",
        architecture_at="detmatch.arch.fast.architecture:FastArchitecture",
        hardware_at="detmatch.fpga.fast.hardware:FastHardware",
        rig_at="detmatch.cosim.fast.rig:FastRig",
    )
)
register(
    Core(
        "stream",
        reduces=True,
        software_at="detmatch.workloads.stream.software:StreamSoftware",
        architecture_at="detmatch.arch.stream.architecture:StreamArchitecture",
        hardware_at="detmatch.fpga.stream.hardware:StreamHardware",
        rig_at="detmatch.cosim.stream.rig:StreamRig",
        report_at="detmatch.reports.stream.page",
    )
)
register(
    Schedule(
        "work_saving",
        model_at="detmatch.arch.paper.work_saving.schedule:WorkSaving",
        array_at="detmatch.fpga.paper.arrays:work_saving",
    )
)
register(
    Schedule(
        "log_depth",
        model_at="detmatch.arch.paper.log_depth.schedule:LogDepth",
        array_at="detmatch.fpga.paper.arrays:log_depth",
    )
)
register(
    Schedule(
        "log_depth_adjugate",
        model_at="detmatch.arch.paper.log_depth.schedule:LogDepthAdjugate",
        array_at="detmatch.fpga.paper.arrays:log_depth",
    )
)
