"""The clock that a core has been routed at, for times that would otherwise rest on an assumed one."""

import contextlib
from typing import NamedTuple

from detmatch.arch.config import Config
from detmatch.cosim.cache import cached_synthesis
from detmatch.decoder.errors import InputError
from detmatch.fpga.synthesis import PARTS
from detmatch.registry.cores import capacity_for, core_of, hardware_of, rig_of
from detmatch.reports.measuring.routed import recorded_route
from detmatch.workloads.detector_graph import DetectorGraph


class RoutedClock(NamedTuple):
    """`mhz` turns cycles into times.

    The cycles of a core with timed frames hold only at `clock_mhz`. For such a core `mhz` is that, if the routed
    design meets it, and else None.
    """

    fmax_mhz: float
    part: str
    mhz: float | None

    def __str__(self) -> str:
        routed = f"{self.fmax_mhz:.1f} MHz, routed on an {self.part}"
        return routed if self.mhz in (None, self.fmax_mhz) else f"{self.mhz:g} MHz, within the {routed}"

    def why_unused(self) -> str:
        return f"This core reaches only {self}, and its cycles depend on the clock. Set clock_mhz={int(self.fmax_mhz)}."


def _has_timed_frames(config: Config, graph: DetectorGraph) -> bool:
    """Whether the core takes rounds as they arrive, so that its cycles depend on the clock."""
    rig = rig_of(graph, config)
    if core_of(config).software.streams:
        return True
    empty_shot = bytes(-(-rig.graph.detectors // 8))
    return rig.frames(empty_shot)[-1].due is not None


def clock_of(config: Config, graph: DetectorGraph | None, fmax_mhz: float, part: str) -> RoutedClock:
    if not graph or not _has_timed_frames(config, graph):
        return RoutedClock(fmax_mhz, part, fmax_mhz)
    met = config.clock_mhz <= fmax_mhz
    return RoutedClock(fmax_mhz, part, config.clock_mhz if met else None)


def recorded_clock(config: Config, graph: DetectorGraph | None) -> RoutedClock | None:
    """The clock in the package's record for exactly this core. It is the same on every machine."""
    # A design without RTL has none to look for.
    with contextlib.suppress(InputError):
        capacity = capacity_for(graph, config) if graph else None
        if route := recorded_route(hardware_of(config, capacity)):
            return clock_of(config, graph, route.fmax_mhz, route.part)
    return None


def _cached_clock(config: Config, graph: DetectorGraph | None) -> RoutedClock | None:
    """The fastest that `synth --route` has left in the cache for exactly this core."""
    routed = []
    # A design without RTL, or a machine without nextpnr, has none to look for.
    with contextlib.suppress(InputError):
        capacity = capacity_for(graph, config) if graph else None
        # The assumed clock is no part of the design.
        for assumed in {config.clock_mhz, Config().clock_mhz}:
            hardware = hardware_of(config.replace(clock_mhz=assumed), capacity)
            found = {part: cached_synthesis(hardware, "ecp5", part=part, run=False) for part in PARTS}
            routed += [(result.fmax_mhz, part) for part, result in found.items() if result and result.fmax_mhz]
    if not routed:
        return None
    fmax_mhz, part = max(routed)
    return clock_of(config, graph, fmax_mhz, part)


def routed_clock(config: Config, graph: DetectorGraph | None) -> RoutedClock | None:
    """The faster of this core's recorded clock and its cached one. Nothing is routed here."""
    found = recorded_clock(config, graph), _cached_clock(config, graph)
    return max(filter(None, found), key=lambda clock: clock.fmax_mhz, default=None)
