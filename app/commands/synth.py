"""`detmatch synth`: area from Yosys, and a routed clock from nextpnr."""

import argparse

from detmatch.arch.devices import Resources, fitting_devices
from detmatch.arguments import add_config, add_json, add_workload, config_of, workload_of
from detmatch.cosim.cache import cached_synthesis
from detmatch.cosim.rig import capacity_for
from detmatch.decoder.errors import InputError
from detmatch.fpga.hardware import hardware_of
from detmatch.fpga.synthesis import DEFAULT_PART, FAMILIES, PARTS, part_named
from detmatch.terminal import output_of, progress

_BLOCKS_SHOWN = 12


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_workload(parser)
    parser.add_argument("--family", choices=FAMILIES, help="UltraScale+ or ECP5 (default xcup, or ecp5 with --route)")
    parser.add_argument("--route", action="store_true", help="place and route on an ECP5-85F")
    parser.add_argument("--part", help=f"with --route: {', '.join(PARTS)} (default {DEFAULT_PART})")
    add_config(parser)
    add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    config, workload = config_of(arguments), workload_of(arguments)
    family = arguments.family or ("ecp5" if arguments.route else "xcup")
    if arguments.route and family != "ecp5":
        raise InputError("--route needs nextpnr, which has no UltraScale+ back end here. Use --family ecp5.")
    if arguments.part and not arguments.route:
        raise InputError("--part names what to route for. Add --route, or leave it out.")
    part = part_named(arguments.part or DEFAULT_PART)
    hardware = hardware_of(config, capacity_for(workload.graph, config) if workload else None)
    with output_of(arguments) as output:
        with progress("synthesising (once for each design)"):
            found = cached_synthesis(hardware, family)
        assert found is not None
        area, fits = Resources(*found.area), fitting_devices(found.area, family)
        if arguments.route and not fits:
            raise InputError(f"{area} do not fit the ECP5-85F. Lower processors, word_bits or the distance.")
        if arguments.route:
            with progress("routing (minutes, once for each design)"):
                found = cached_synthesis(hardware, family, part=part) or found

        output.line(
            f"{arguments.config}, {workload.name if workload else 'path-graph core'}, synthesised for {family}\n",
            "bold",
        )
        rows = [
            ("Area", f"{area}; no DSP"),
            ("Fits", ", ".join(fits) or "no listed device"),
        ]
        if found.fmax_mhz:
            rows.append(("Clock", f"{found.fmax_mhz:.1f} MHz, routed by nextpnr on an {part}"))
            rows.append(("Critical path", "\n".join(found.critical_path)))
        else:
            rows.append(("Critical path", "needs a placed design: add --family ecp5 --route"))
        output.facts(rows)
        largest = list(found.blocks.items())[:_BLOCKS_SHOWN]
        cells = ([name, count, round(own.luts), round(own.ffs), f"{own.brams:g}"] for name, (count, own) in largest)
        output.table(["largest blocks", "instances", "LUTs", "flip-flops", "block RAMs"], cells)
        result = {
            "workload": workload and workload.source,
            "family": family,
            "luts": round(area.luts),
            "ffs": round(area.ffs),
            "brams": area.brams,
            "fits": fits,
            "blocks": {name: {"instances": count, **own._asdict()} for name, (count, own) in found.blocks.items()},
        }
        routed = {"fmax_mhz": found.fmax_mhz, "part": part, "critical_path": found.critical_path}
        output.json(result | routed if found.fmax_mhz else result, hardware.config)
    return 0
