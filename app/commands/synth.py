"""`detmatch synth`: area from Yosys, and a routed clock and area from nextpnr."""

import argparse

from detmatch.arguments import add_config, add_json, add_workload, keywords_of
from detmatch.fpga.synthesis import DEFAULT_PART, FAMILIES, PARTS
from detmatch.reports.synthesise.study import synthesise
from detmatch.terminal import output_of


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_workload(parser)
    parser.add_argument("--family", choices=FAMILIES, help="UltraScale+ or ECP5 (default xcup, or ecp5 with --route)")
    parser.add_argument("--route", action="store_true", help="place and route on an ECP5-85F")
    parser.add_argument("--part", help=f"with --route: {', '.join(PARTS)} (default {DEFAULT_PART})")
    add_config(parser)
    add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    with output_of(arguments) as output:
        result = synthesise(**keywords_of(arguments))
        output.line(f"{result.title}\n", "bold")
        output.facts(result.facts())
        output.table(*result.table())
        output.record(result.as_dict())
    return 0
