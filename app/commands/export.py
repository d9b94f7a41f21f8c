"""`detmatch export`: a core for a vendor project."""

import argparse

from detmatch.arguments import add_config, add_json, add_workload, keywords_of
from detmatch.fpga.board.boards import BOARDS
from detmatch.reports.export.study import LANGUAGES, export
from detmatch.terminal import output_of


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--hdl", choices=LANGUAGES, default="vhdl", help="(default vhdl)")
    parser.add_argument("--out", required=True, metavar="DIR", help="the folder to write")
    parser.add_argument("--route", action="store_true", help="as synth does, for the data sheet's clock")
    parser.add_argument("--part", help="with --route, as for synth")
    parser.add_argument("--board", metavar="NAME", help=f"also build a bitstream for {' or '.join(BOARDS)}")
    add_workload(parser)
    add_config(parser)
    add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    with output_of(arguments) as output:
        result = export(**keywords_of(arguments))
        output.line(f"{result.title}\n", "bold")
        output.facts(result.facts())
        output.record(result.as_dict())
    return 0
