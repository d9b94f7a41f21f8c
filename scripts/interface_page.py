"""Writes the manual's page on ports, frames and registers, and its picture.

python scripts/interface_page.py FOLDER, where FOLDER is docs.
"""

import contextlib
import sys

from detmatch.decoder.errors import InputError
from detmatch.fpga.data_sheet import interface_page
from detmatch.fpga.timing_diagram import DIAGRAM, timing_diagram
from detmatch.registry.configs import load_config
from detmatch.registry.cores import CORES, hardware_of, rig_of
from detmatch.workloads.output import write_files
from detmatch.workloads.workload import Workload

DISTANCE = 5


def pages() -> dict[str, str]:
    graph, configs = Workload.generated(DISTANCE).graph, {name: load_config(name, {}) for name in CORES}
    cores = {f"`{name}`": rig_of(graph, config).hardware for name, config in configs.items()}
    for name, config in configs.items():
        with contextlib.suppress(InputError):
            cores[f"`{name}` without a workload"] = hardware_of(config)
    return {"interface.md": interface_page(cores, DISTANCE), DIAGRAM: timing_diagram()}


if __name__ == "__main__":
    write_files(sys.argv[1], pages())
