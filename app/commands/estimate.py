"""`detmatch estimate`: the modelled cost of a design on a graph of a given size."""

import argparse

from detmatch.arch.devices import fitting_devices
from detmatch.arch.estimate import estimate, smallest_array, verification
from detmatch.arch.ledger import CAUSES
from detmatch.arguments import add_config, add_json, config_of, whole_number
from detmatch.decoder.errors import InputError
from detmatch.decoder.settings import MAX_VERTICES
from detmatch.terminal import note, output_of, progress

_VERIFICATION = {
    "checked": "checked against the RTL in this run, in outputs and cycles",
    "checkable": "not checked against the RTL in this run; --check does that",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--vertices", type=whole_number(2, MAX_VERTICES), required=True, metavar="N")
    deadline = parser.add_mutually_exclusive_group()
    deadline.add_argument(
        "--deadline_cycles", type=whole_number(1), metavar="C", help="find the smallest array that meets it"
    )
    deadline.add_argument("--deadline_ns", type=whole_number(1), metavar="T", help="the same, at the assumed clock_mhz")
    parser.add_argument("--check", action="store_true", help="run a graph of this size through the RTL as well")
    add_config(parser)
    add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    config, deadline, agreed = config_of(arguments), arguments.deadline_cycles, True
    if arguments.deadline_ns:
        deadline = int(arguments.deadline_ns * config.clock_mhz / 1000)
        if deadline < 1:
            raise InputError(f"--deadline_ns {arguments.deadline_ns} is less than one cycle. Raise it.")
    with output_of(arguments) as output:
        with progress("modelling"):
            found = (
                smallest_array(config, arguments.vertices, deadline)
                if deadline
                else estimate(config, arguments.vertices)
            )
            config, area, result = found.config, found.area, found.as_dict()
            if arguments.check:
                from detmatch.cosim.spot_check import check_size

                agreed = check_size(config, found.vertices, found.cycles)
        result |= {
            "nanoseconds": 1000 * found.cycles / config.clock_mhz,
            **area._asdict(),
            "fits": fitting_devices(area),
            "rtl": verification(config, checked=arguments.check) if agreed else "mismatch",
        }

        output.line(f"{arguments.config}: {found.subject} of {found.vertices} vertices (modelled)", "bold")
        if deadline:
            result |= {"deadline_cycles": deadline, "deadline_met": found.cycles <= deadline}
            output.line(
                f"The smallest array that meets {deadline:,} cycles: --set processors={found.built} "
                f"--set parallel_sets={config.groups}"
                if found.cycles <= deadline
                else f"No array of this schedule meets {deadline:,} cycles. This is the fastest."
            )
        output.line()
        output.facts([
            ("Cycles", f"{found.cycles:,} ({result['nanoseconds']:,.0f} ns at an assumed {config.clock_mhz:g} MHz)"),
            ("Depth", f"{result['depth']:,} ring operations, {result['gate_depth']:,} gate levels"),
            ("Work", f"{result['work']:,} ring operations"),
            ("Processors", f"{result['processors']:,} at most, of {found.built:,}; {result['utilisation']:.1%} busy"),
            ("Memory", f"{result['memory_bits']:,} bits, for up to {config.max_vertices} vertices"),
            ("Area", f"{area}, without path tables"),
            ("Fits", ", ".join(result["fits"]) or "no listed device"),
            ("RTL", _VERIFICATION.get(result["rtl"]) or config.why_no_rtl() or "DISAGREES with the model"),
        ])  # fmt: skip
        phases = result["cycles_by_phase"]
        causes = [cause for cause in CAUSES if any(cause in spent for spent in phases.values())]
        output.table(
            ["cycles", *causes], ([phase, *(spent.get(c, "") for c in causes)] for phase, spent in phases.items())
        )
        output.json(result, config)
    if not agreed:
        note("the RTL disagrees with the model. Run cosim with this configuration to see where.")
    return 0 if agreed else 1
