"""The clock at which to run a `stream` core: the one it was routed at, wherever there is one."""

import math
from typing import NamedTuple

from detmatch.arch.config import Config
from detmatch.reports.measuring.clocks import routed_clock
from detmatch.workloads.detector_graph import DetectorGraph


class StreamClock(NamedTuple):
    """`part` is None if the clock is assumed."""

    mhz: float
    part: str | None = None

    def __str__(self) -> str:
        return f"{self.mhz:g} MHz, routed on an {self.part}" if self.part else f"an assumed {self.mhz:g} MHz"


def stream_clock(config: Config, graph: DetectorGraph) -> StreamClock:
    """A routed clock is rounded down to whole MHz. One that the user has set is kept, and routed if it is met."""
    found = routed_clock(config, graph)
    if found is None:
        return StreamClock(config.clock_mhz)
    if config.clock_mhz == Config().clock_mhz:
        return StreamClock(math.floor(found.fmax_mhz), found.part)
    return StreamClock(config.clock_mhz, found.part if config.clock_mhz <= found.fmax_mhz else None)
