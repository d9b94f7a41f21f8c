"""Route `fast` on the fastest ECP5, and record its clock and area in reports/measuring/routed.json.

    python benchmarks/route_fast.py [DISTANCE...]

Each distance takes up to a quarter of an hour. Run it after any change to the core's HDL.
"""

import argparse

from detmatch.arch.devices import Resources
from detmatch.cosim.cache import cached_synthesis
from detmatch.registry.configs import load_config
from detmatch.registry.cores import rig_of
from detmatch.reports.measuring.routed import record
from detmatch.workloads.workload import Workload

PART = "LFE5UM5G-85F-8"


def route(distance: int) -> None:
    name = f"fast, d={distance}"
    hardware = rig_of(Workload.generated(distance).graph, load_config("fast")).hardware
    found = cached_synthesis(hardware, "ecp5", part=PART)
    assert found and found.fmax_mhz and found.routed_area
    record(hardware, name, found.fmax_mhz, PART, found.routed_area)
    print(f"{name}: {found.fmax_mhz:.1f} MHz and {Resources(*found.routed_area)}, routed on an {PART}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("distances", nargs="*", type=int, default=[5, 9], help="(default: 5 9)")
    for distance in parser.parse_args().distances:
        route(distance)


if __name__ == "__main__":
    main()
