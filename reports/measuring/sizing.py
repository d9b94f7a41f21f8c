"""The area of a whole core: synthesised where `synth` has been run on it, and modelled otherwise."""

import contextlib
from typing import Any

from detmatch.arch.config import Config
from detmatch.arch.devices import fitting_devices
from detmatch.cosim.cache import cached_synthesis
from detmatch.decoder.errors import InputError
from detmatch.registry.cores import architecture_of, capacity_for, hardware_of
from detmatch.workloads.detector_graph import DetectorGraph


def area_columns(config: Config, graph: DetectorGraph | None, *, look_for_synthesis: bool = False) -> dict[str, Any]:
    capacity = capacity_for(graph, config) if graph else None
    area: tuple[float, float, float] = architecture_of(config).modelled_area(capacity)
    source = "modelled"
    # A design without RTL, or a machine without Yosys, has no synthesis to look for.
    with contextlib.suppress(InputError):
        if look_for_synthesis and (found := cached_synthesis(hardware_of(config, capacity), "xcup", run=False)):
            area, source = found.area, "synthesised"
    luts, ffs, brams = area
    fits = "; ".join(fitting_devices(area))
    return {"luts": round(luts), "ffs": round(ffs), "brams": brams, "area_source": source, "fits": fits}
